/** Leads the process's output to the notebook, whichever of Node's functions writes it. */
import childProcess, { ChildProcess, type SpawnSyncReturns } from "node:child_process";
import { Console } from "node:console";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import type { Socket } from "node:net";
import { Readable, Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import type { StreamName } from "../protocol/messages.js";
import type { Outbox } from "../protocol/outbox.js";

/** The notebook's streams, by file descriptor. */
const streams = new Map<number, Writable>();

export function captureOutput(outbox: Outbox): void {
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name, index) => {
    const stream = Object.assign(notebookStream(outbox, name), { fd: index + 1 });
    Object.defineProperty(process, name, { value: stream, configurable: true });
    streams.set(stream.fd, stream);
    return stream;
  });
  Object.defineProperty(process, "stdin", { value: refusingInput(), configurable: true });
  Object.assign(console, new Console({ stdout, stderr, colorMode: false, ignoreErrors: false }));
  console.clear = () => outbox.publish("clear_output", { wait: false });
  captureFileWrites();
  captureChildren();
  captureBlockingChildren();
  syncBuiltinESMExports();
}

function notebookStream(outbox: Outbox, name: StreamName): Writable {
  const decoder = new StringDecoder();
  // Writable's own `write` sets a flag while it works; an interrupt there would block it for good.
  const write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const encoding = rest.find((argument) => typeof argument === "string") as BufferEncoding;
    const data = typeof chunk === "string" && encoding ? Buffer.from(chunk, encoding) : chunk;
    outbox.print(name, decoder.write(data));
    const callback = rest.at(-1);
    if (typeof callback === "function") process.nextTick(callback);
    return true;
  };
  const stream = new Writable({ write: (chunk, _encoding, done) => void write(chunk, done) });
  return Object.assign(stream, { write });
}

/** Jupyter has no stream of input, only questions, so a reader would wait for ever. */
function refusingInput(): Readable {
  const refuse = (): never => {
    throw new Error('A notebook has no standard input to read. Ask with: await input("Name? ")');
  };
  const stream = new Readable();
  const on = (event: string, listener: () => void): Readable =>
    event === "data" || event === "readable" ? refuse() : stream.addListener(event, listener);
  return Object.assign(stream, { fd: 0, read: refuse, resume: refuse, on });
}

/** Calls `handle` in place of a function, which keeps its properties. */
function intercept(
  owner: object,
  name: string,
  handle: (args: unknown[], proceed: (args: unknown[]) => unknown, self: unknown) => unknown,
): void {
  const functions = owner as Record<string, () => unknown>;
  functions[name] = new Proxy(functions[name], {
    apply: (original, self, args) =>
      handle(args, (given) => Reflect.apply(original, self, given), self),
  });
}

const DEVICES: Record<string, number> = { "/dev/stdout": 1, "/dev/stderr": 2 };

/** Loggers write to the descriptors 1 and 2. Node has no way to point those elsewhere. */
function captureFileWrites(): void {
  for (const name of ["write", "writeSync", "writev", "writevSync", "writeFileSync"]) {
    intercept(fs, name, (args, proceed) => {
      const [file, data, ...rest] = args;
      const stream = streams.get((typeof file === "string" ? DEVICES[file] : file) as number);
      const callback = name.endsWith("Sync") ? undefined : (rest.pop() as () => void);
      const bytes = stream && bytesToWrite(data, rest);
      if (!bytes) return proceed(args);
      stream.write(bytes);
      if (callback) return process.nextTick(callback, null, bytes.length, data);
      return name === "writeFileSync" ? undefined : bytes.length;
    });
  }
}

/** The part of `data` that the further arguments of `fs.write` choose; undefined if it is no data. */
function bytesToWrite(data: unknown, rest: unknown[]): Uint8Array | undefined {
  const options = rest.find((argument) => typeof argument === "object" && argument !== null);
  if (typeof data === "string") {
    const { encoding = rest.find((argument) => typeof argument === "string") } = Object(options);
    return Buffer.from(data, encoding);
  }
  if (Array.isArray(data)) return Buffer.concat(data);
  if (!ArrayBuffer.isView(data)) return undefined;
  const [first, second] = rest.map((argument) =>
    typeof argument === "number" ? argument : undefined,
  );
  const { offset = first ?? 0, length = second ?? data.byteLength - offset } = Object(options);
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).subarray(
    offset,
    offset + length,
  );
}

/** A child's `stdio` with pipes in place of our own output, and the stream that each of them leads to. */
function withPipes(stdio: unknown): { stdio: unknown[]; leads: Map<number, Writable> } | undefined {
  const given: unknown = stdio === "inherit" ? [stdio, stdio, stdio] : stdio;
  if (!Array.isArray(given)) return undefined;
  const leads = new Map<number, Writable>();
  for (const index of [1, 2]) {
    const entry = given[index];
    const stream = streams.get(entry === "inherit" ? index : (entry?.fd ?? entry));
    if (stream) leads.set(index, stream);
  }
  if (leads.size === 0) return undefined;
  return { stdio: given.map((entry, index) => (leads.has(index) ? "pipe" : entry)), leads };
}

/** `spawn`, `fork` and the rest all end in this method. */
function captureChildren(): void {
  intercept(ChildProcess.prototype, "spawn", ([given], proceed, self) => {
    const options = given as { stdio?: unknown; detached?: boolean };
    // A child that is to outlive the kernel must not write to a pipe that ends with it.
    const piped = options?.detached ? undefined : withPipes(options?.stdio);
    if (!piped) return proceed([given]);
    const result = proceed([{ ...options, stdio: piped.stdio }]);
    const child = self as ChildProcess;
    for (const [index, stream] of piped.leads) {
      const pipe = child.stdio?.[index] as Socket | undefined;
      pipe?.on("data", (bytes) => stream.write(bytes));
      // While the child lives, it keeps the event loop busy by itself.
      pipe?.unref();
      child.once("exit", () => pipe?.ref());
    }
    return result;
  });
}

type Outcome = Partial<SpawnSyncReturns<string | Buffer>>;

function captureBlockingChildren(): void {
  const { spawnSync } = childProcess;
  for (const name of ["spawnSync", "execFileSync", "execSync"]) {
    intercept(childProcess, name, (args, proceed) => {
      const at = args.findIndex((argument) => Object(argument).stdio !== undefined);
      const options = args[at] as { stdio: unknown; shell?: unknown; encoding?: BufferEncoding };
      const piped = at > 0 ? withPipes(options.stdio) : undefined;
      if (!piped) return proceed(args);
      const shell = name === "execSync" ? (options.shell ?? true) : options.shell;
      const changed = args.with(at, { ...options, shell, stdio: piped.stdio, maxBuffer: Infinity });
      // Only `spawnSync` gives both streams. The other two are that, and a check of its outcome.
      const outcome: Outcome = Reflect.apply(spawnSync, undefined, changed);
      for (const [index, stream] of piped.leads) {
        stream.write(outcome.output?.[index] ?? "", options.encoding ?? "utf8");
        Object.assign(outcome, { [index === 1 ? "stdout" : "stderr"]: null });
        if (outcome.output) outcome.output[index] = null;
      }
      if (name === "spawnSync") return outcome;
      if (!outcome.error && outcome.status === 0) return outcome.stdout;
      const command = args.slice(0, at).flat().join(" ");
      const {
        error = new Error(`Command failed: ${command}\n${outcome.stderr ?? ""}`.trimEnd()),
        ...details
      } = outcome;
      throw Object.assign(error, details);
    });
  }
}
