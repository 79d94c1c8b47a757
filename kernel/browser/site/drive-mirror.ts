/** Keeps a worker's files in step with the file browser. It sends URLs, so only what is read is loaded. */
import type { Contents } from "@jupyterlab/services";
import type { DriveChange } from "../contract.js";

export class DriveMirror {
  /** What the worker has been told of, by path. */
  readonly #sent = new Map<string, { stamp: string; url?: string }>();
  #isStale = true;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(private readonly contents: Contents.IManager) {
    contents.fileChanged.connect(this.#noteChange, this);
  }

  /** What has changed since the last call. */
  async changes(): Promise<DriveChange[]> {
    await this.#saving;
    if (!this.#isStale) return [];
    this.#isStale = false;
    const present = new Map((await this.#list("")).map((entry) => [entry.path, entry]));
    const changes: DriveChange[] = [];
    for (const [path, { stamp }] of this.#sent) {
      const entry = present.get(path);
      if (entry && stampOf(entry) === stamp) continue;
      this.#drop(path);
      changes.push({ kind: "gone", path });
    }
    for (const [path, entry] of present) {
      if (this.#sent.has(path)) continue;
      const url =
        entry.type === "directory" ? undefined : await this.contents.getDownloadUrl(escape(path));
      this.#sent.set(path, { stamp: stampOf(entry), url });
      changes.push(url ? { kind: "file", path, url } : { kind: "folder", path });
    }
    return changes;
  }

  /** Stores a file that a cell has written. */
  save(path: string, bytes: Uint8Array): Promise<unknown> {
    const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const saved = this.#saving.then(() =>
      this.contents.save(escape(path), { type: "file", format: "base64", content }),
    );
    this.#saving = saved.catch(() => {});
    return saved;
  }

  /** For a new worker, which knows of no file. */
  forget(): void {
    for (const path of this.#sent.keys()) this.#drop(path);
    this.#isStale = true;
  }

  dispose(): void {
    this.contents.fileChanged.disconnect(this.#noteChange, this);
    this.forget();
  }

  #noteChange(): void {
    this.#isStale = true;
  }

  #drop(path: string): void {
    URL.revokeObjectURL(this.#sent.get(path)?.url ?? "");
    this.#sent.delete(path);
  }

  async #list(folder: string): Promise<Contents.IModel[]> {
    const { content } = await this.contents.get(escape(folder), { content: true });
    const entries = content as Contents.IModel[];
    const folders = entries.filter(({ type }) => type === "directory");
    const below = await Promise.all(folders.map(({ path }) => this.#list(path)));
    return [...entries, ...below.flat()];
  }
}

function stampOf({ type, last_modified, size }: Contents.IModel): string {
  return type === "directory" ? type : `${last_modified} ${size}`;
}

/** JupyterLite decodes each path that it is given, so a name such as "100%.csv" would make it throw. */
function escape(path: string): string {
  return path.replaceAll("%", "%25");
}
