/**
 * The main thread's handle on the compiler. TypeScript has a thread of its own: it loads while the
 * kernel already answers, and neither an interrupt nor a cell that patches `Array` can harm it.
 */
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import type { Compiler } from "../cells/compiler/compiler.js";
import type { CompilerClient, CompilerMethod } from "../cells/host.js";

export interface Call {
  readonly id: number;
  readonly method: CompilerMethod;
  readonly args: unknown[];
  /** For a caller that blocks: where the answer goes, and a flag to raise after that. */
  readonly waiter?: { readonly port: MessagePort; readonly answered: Int32Array };
}

export type Answer = { readonly id: number } & ({ result: unknown } | { failure: string });

export interface CompilerData {
  readonly folder: string;
  /** One shared number: calls up to this id are no longer wanted. */
  readonly cancelled: Int32Array;
}

export class CompilerThread implements CompilerClient {
  readonly #worker: Worker;
  readonly #cancelled = new Int32Array(new SharedArrayBuffer(4));
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #lastId = 0;
  #fatal: string | undefined;

  constructor(folder: string) {
    const workerData: CompilerData = { folder, cancelled: this.#cancelled };
    this.#worker = new Worker(packagePath("dist", "kernel-compiler.js"), {
      workerData,
      // The checker recurses over long expressions, and makes much short-lived garbage.
      resourceLimits: { stackSizeMb: 16, maxYoungGenerationSizeMb: 96 },
    });
    this.#worker.on("message", (answer: Answer) => this.#settle(answer));
    this.#worker.on("error", ({ message }) => {
      const failure = (this.#fatal = `${message} Restart the kernel.`);
      for (const id of this.#waiting.keys()) this.#settle({ id, failure });
    });
    this.#worker.unref();
  }

  call<M extends CompilerMethod>(
    method: M,
    ...args: Parameters<Compiler[M]>
  ): Promise<ReturnType<Compiler[M]>> {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, (answer) => {
        if ("result" in answer) resolve(answer.result as ReturnType<Compiler[M]>);
        else reject(new Error(`TypeScript failed: ${answer.failure}`));
      });
      if (this.#fatal) this.#settle({ id, failure: this.#fatal });
      else this.#worker.postMessage({ id, method, args } satisfies Call);
    });
  }

  /** Blocks this thread until the answer is there, as Node's synchronous module hooks must. */
  callAndWait<M extends CompilerMethod>(
    method: M,
    ...args: Parameters<Compiler[M]>
  ): ReturnType<Compiler[M]> {
    if (this.#fatal) throw new Error(`TypeScript failed: ${this.#fatal}`);
    const { port1, port2: port } = new MessageChannel();
    const answered = new Int32Array(new SharedArrayBuffer(4));
    const call: Call = { id: ++this.#lastId, method, args, waiter: { port, answered } };
    this.#worker.postMessage(call, [port]);
    Atomics.wait(answered, 0, 0);
    const answer: Answer = receiveMessageOnPort(port1)!.message;
    port1.close();
    if ("result" in answer) return answer.result as ReturnType<Compiler[M]>;
    throw new Error(`TypeScript failed: ${answer.failure}`);
  }

  cancel(): void {
    Atomics.store(this.#cancelled, 0, this.#lastId);
  }

  #settle(answer: Answer): void {
    this.#waiting.get(answer.id)?.(answer);
    this.#waiting.delete(answer.id);
  }
}
