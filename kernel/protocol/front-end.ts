/** The front end as cells see it: displays, comms and `input()`. */
import type { MimeBundle } from "../../src/support/bundle.js";
import type { Comm, DisplayOptions, Json, NotebookHost } from "../../src/support/host.js";
import { checkedBundle } from "../cells/runtime/present.js";
import { errorText, Interrupted } from "../cells/runtime/errors.js";
import type { Comms } from "./comms.js";
import type { Outbox } from "./outbox.js";

interface Question {
  readonly prompt: string;
  readonly password: boolean;
  readonly resolve: (answer: string) => void;
  readonly reject: (error: Error) => void;
}

export class FrontEnd implements NotebookHost {
  #interruption = new AbortController();
  #inputAllowed = false;
  /** Front ends show one prompt at a time, so only the first has been asked. */
  #questions: Question[] = [];

  constructor(
    private readonly outbox: Outbox,
    private readonly comms: Comms,
  ) {}

  display(bundle: MimeBundle | Promise<MimeBundle>, options: DisplayOptions = {}): void {
    const { id, update, metadata = {} } = options;
    if (update && id === undefined) {
      throw new TypeError("To update a display, give the id that it was shown with.");
    }
    const type = update ? "update_display_data" : "display_data";
    const content = (data: MimeBundle): Json => ({
      data: checkedBundle(data),
      metadata,
      transient: id === undefined ? {} : { display_id: id },
    });
    if (bundle instanceof Promise) this.outbox.publishLater(type, bundle.then(content), errorText);
    else this.outbox.publish(type, content(bundle));
  }

  clearOutput(wait: boolean): void {
    this.outbox.publish("clear_output", { wait });
  }

  openComm(target: string, data: Json, metadata?: Json, buffers?: readonly Uint8Array[]): Comm {
    return this.comms.open(target, data, metadata, buffers);
  }

  registerCommTarget(target: string, accept: (comm: Comm, data: Json) => void): void {
    this.comms.registerTarget(target, accept);
  }

  async input(prompt: string, password: boolean): Promise<string> {
    if (!this.#inputAllowed) {
      throw new Error(
        "input() has nobody to ask: the front end does not take input, or the cell has ended.",
      );
    }
    return new Promise((resolve, reject) => {
      if (this.#questions.push({ prompt, password, resolve, reject }) === 1) this.#ask();
    });
  }

  get interruption(): AbortSignal {
    return this.#interruption.signal;
  }

  interrupt(): void {
    const controller = this.#interruption;
    this.#interruption = new AbortController();
    controller.abort(new Interrupted());
    this.closeInput(() => new Interrupted());
  }

  allowInput(): void {
    this.#inputAllowed = true;
  }

  /** Ends the open questions with `reason`, and refuses new ones. */
  closeInput(reason: () => Error): void {
    this.#inputAllowed = false;
    for (const question of this.#questions.splice(0)) question.reject(reason());
  }

  answer(value: string): void {
    this.#questions.shift()?.resolve(value);
    if (this.#questions.length > 0) this.#ask();
  }

  #ask(): void {
    const { prompt, password } = this.#questions[0];
    this.outbox.send({ kind: "input", prompt, password });
  }
}
