/** Makes calls take turns, so that a target gives the same results with and without `await`. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  get idle(): boolean {
    return this.waiting === 0;
  }

  /** Starts `work` once all earlier work has succeeded or failed. */
  add<T>(work: () => Promise<T>): Promise<T> {
    this.waiting++;
    const done = this.last.then(work).finally(() => this.waiting--);
    this.last = done.catch(() => {});
    // A promise of its own, so that a failure that the caller ignores is still reported.
    return done.then();
  }
}
