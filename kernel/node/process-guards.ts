/** Leads the process's output to the notebook, and keeps cells from ending the process. */
import { Console } from "node:console";
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { errorText, Interrupted } from "../cells/runtime/errors.js";
import type { Outbox } from "../protocol/outbox.js";
import type { StreamName } from "../protocol/messages.js";

export function captureOutput(outbox: Outbox): void {
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name) => {
    const stream = notebookStream(outbox, name);
    Object.defineProperty(process, name, { value: stream, configurable: true });
    return stream;
  });
  Object.assign(console, new Console({ stdout, stderr, colorMode: false, ignoreErrors: false }));
  console.clear = () => outbox.publish("clear_output", { wait: false });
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
  return Object.assign(stream, { write, fd: name === "stdout" ? 1 : 2 });
}

export function guardProcess(outbox: Outbox): void {
  const report = (heading: string) => (error: unknown) => {
    if (!(error instanceof Interrupted)) outbox.print("stderr", `${heading} ${errorText(error)}`);
  };
  process.on("uncaughtException", report("Uncaught"));
  process.on("unhandledRejection", report("Uncaught (in promise)"));
  // Awaiting a failed promise in a later cell is ordinary here, and needs no warning.
  process.on("rejectionHandled", () => {});
  for (const name of ["exit", "abort"] as const) {
    process[name] = (code?: unknown): never => {
      throw new Error(
        `process.${name}(${code ?? ""}) would end the kernel and lose every variable, so it was ` +
          "refused. To start afresh, restart the kernel.",
      );
    };
  }
}
