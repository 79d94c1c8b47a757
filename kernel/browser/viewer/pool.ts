/** Keeps what the graphics card holds from one frame to the next, and frees what a frame no longer uses. */

export class Pool {
  private used = new Map<string, { dispose(): void }>();
  private spare = new Map<string, { dispose(): void }>();

  /** The thing of this key from the last frame, or else a new one. */
  take<T extends { dispose(): void }>(key: string, make: () => T): T {
    const thing = this.used.get(key) ?? this.spare.get(key) ?? make();
    this.spare.delete(key);
    this.used.set(key, thing);
    return thing as T;
  }

  /** Ends a frame. */
  sweep(): void {
    for (const thing of this.spare.values()) thing.dispose();
    [this.spare, this.used] = [this.used, new Map()];
  }
}
