/** A whole kernel on one thread, for a web worker or a page. */
import type { CellHost } from "../cells/host.js";
import { wellFormed } from "./json.js";
import type { Versions } from "./kernel-info.js";
import type { Channel, Outgoing, Request, StreamName } from "./messages.js";
import { Server } from "./server.js";
import { Shell } from "./shell.js";

export interface SingleThreadKernel {
  /** Settles once the library is loaded. Requests need not wait for it. */
  readonly ready: Promise<void>;
  /** Takes a message from the front end. */
  receive(channel: Exclude<Channel, "iopub">, message: Request): void;
  /** Adds text to the output of the running cell. The host leads its `console` here. */
  print(name: StreamName, text: string): void;
  /** Sends printed text now. It otherwise waits for a timer, which a busy cell holds up. */
  flush(): void;
}

/**
 * `send` gets each message for the front end, and adds its header. An interrupt ends a cell that
 * waits, but cannot reach one that spins.
 */
export function startOnThisThread(
  host: CellHost,
  versions: Versions,
  send: (channel: Channel, message: Outgoing) => void,
): SingleThreadKernel {
  const shell: Shell = new Shell(host, { post: (message) => server.hear(message) });
  const server = new Server({
    versions,
    send(channel, message) {
      const { content } = message;
      const json = typeof content === "string" ? content : JSON.stringify(content);
      send(channel, { ...message, content: JSON.parse(wellFormed(json)) });
    },
    handle: (job) => void shell.handle(job),
    answerInput: (value) => shell.answerInput(value),
    interrupt: async (job) => shell.interrupt(job),
    shutDown: () => {},
  });
  server.serve();
  return {
    ready: shell.ready,
    receive: (channel, message) => server.receive(channel, message),
    print: (name, text) => shell.outbox.print(name, text),
    flush: () => server.flush(),
  };
}
