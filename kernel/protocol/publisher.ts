/** Publishes on iopub, joining floods of printed text into few messages. */
import type { Header, Outgoing, Printed } from "./messages.js";

/** How long text may wait for more, in milliseconds. */
const WINDOW = 40;
/** The most characters to gather before sending. */
const BATCH = 1 << 20;
/** Jupyter Server discards output beyond 1,000 messages a second; this stays at half of that. */
const MOST_TURNS = 20;

interface Turn extends Printed {
  text: string;
}

export class Publisher {
  /** Unbroken stretches of one stream, in order. */
  #turns: Turn[] = [];
  #length = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly send: (message: Outgoing) => void) {}

  print(printed: Printed): void {
    if (this.#turns.length > 0 && this.#turns[0].parent?.msg_id !== printed.parent?.msg_id) {
      this.flush();
    }
    const last = this.#turns.at(-1);
    if (last?.name === printed.name) last.text += printed.text;
    else this.#turns.push({ ...printed });
    this.#length += printed.text.length;
    if (this.#length >= BATCH) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), WINDOW);
  }

  publish(message: Outgoing): void {
    this.flush();
    this.send(message);
  }

  status(state: "starting" | "busy" | "idle", parent?: Header): void {
    this.publish({ type: "status", parent, content: { execution_state: state } });
  }

  flush(): void {
    const turns = this.#turns.length > MOST_TURNS ? joinByStream(this.#turns) : this.#turns;
    for (const { name, text, parent } of turns) {
      this.send({ type: "stream", parent, content: { name, text } });
    }
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#turns = [];
    this.#length = 0;
  }
}

/** Keeps the order within each stream, and gives up the order between the two. */
function joinByStream(turns: Turn[]): Turn[] {
  const [first, second, ...rest] = turns;
  for (const { name, text } of rest) (name === first.name ? first : second).text += text;
  return [first, second];
}
