/** Stands in for a notebook and its front end. */
import { afterEach, beforeEach } from "vitest";
import type { MimeBundle } from "../../src/support/bundle.js";
import {
  type Comm,
  type DisplayOptions,
  type Json,
  setNotebookHost,
} from "../../src/support/host.js";

export class FakeComm implements Comm {
  readonly id = crypto.randomUUID();
  readonly sent: Json[] = [];
  closed = false;
  receive: (data: Json, buffers?: Uint8Array[]) => void | Promise<void> = () => {};
  closeFromFrontEnd = () => {};
  /** The widget's state as a front end would know it. */
  state: Record<string, any>; // eslint-disable-line @typescript-eslint/no-explicit-any

  constructor(state = {}) {
    this.state = { ...state };
  }

  send(data: Json) {
    this.sent.push(JSON.parse(JSON.stringify(data)));
    Object.assign(this.state, this.sent.at(-1)!.state);
  }

  close() {
    this.closed = true;
  }

  onMessage(handler) {
    this.receive = handler;
  }

  onClose(handler) {
    this.closeFromFrontEnd = handler;
  }

  /** Changes the state as the user would. */
  change(state: Json) {
    return this.receive({ method: "update", state, buffer_paths: [] });
  }
}

export class FakeHost {
  readonly shown: { bundle: MimeBundle | Promise<MimeBundle>; options?: DisplayOptions }[] = [];
  readonly comms: FakeComm[] = [];
  readonly targets = new Map<string, (comm: Comm, data: Json) => void>();

  display(bundle, options?) {
    this.shown.push({ bundle, options });
  }

  openComm(_target, data) {
    this.comms.push(new FakeComm(data.state));
    return this.comms.at(-1)!;
  }

  registerCommTarget(target, accept) {
    this.targets.set(target, accept);
  }

  bundles() {
    return Promise.all(this.shown.map(({ bundle }) => bundle));
  }

  /** The newest widget of a kind, such as "FloatSlider". */
  widget(name: string) {
    return this.comms.findLast((comm) => comm.state._model_name === `${name}Model`)!;
  }
}

/** A fresh host for each test. */
export function useFakeHost() {
  let host: FakeHost;
  beforeEach(() => setNotebookHost((host = new FakeHost()) as never));
  afterEach(() => setNotebookHost(undefined));
  return () => host;
}
