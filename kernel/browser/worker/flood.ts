/**
 * Holds a cell's output to what JupyterLab can draw while its stop button still works. The page
 * shares one thread between the two, and without shared memory it cannot ask a busy cell to wait.
 */
import type { Outgoing } from "../../protocol/messages.js";

const MOST_LINES = 2000;
/** A longer line counts as several. */
const LINE = /[^\n]{0,200}\n|[^\n]{1,200}/g;
const LAST_LINES = 20;
const NOTICE = `\n… A site shows the first ${MOST_LINES} lines that a cell prints, and its last ${LAST_LINES}.\n`;

/** Milliseconds to spend, which come back as time passes. */
export class Allowance {
  #spentUntil = 0;

  constructor(private readonly reserve: number) {}

  /** Spends them, unless none are left. */
  take(milliseconds: number): boolean {
    const now = performance.now();
    if (this.#spentUntil > now) return false;
    this.#spentUntil = Math.max(this.#spentUntil, now - this.reserve) + milliseconds;
    return true;
  }
}

export class FloodGate {
  readonly #displays = new Allowance(3000);
  #lines = 0;
  /** The end of what has been held back. */
  #held: Outgoing | undefined;

  /** The messages to send in the place of this one. */
  pass(message: Outgoing): Outgoing[] {
    const { type } = message;
    if (type === "stream") return this.#passText(message);
    if (type.endsWith("display_data")) while (!this.#displays.take(20));
    if (type === "clear_output" || type === "status") this.#lines = 0;
    if (!this.#held || !["execute_result", "error", "execute_reply", "status"].includes(type))
      return [message];
    const held = this.#held;
    this.#held = undefined;
    return [held, message];
  }

  #passText(message: Outgoing): Outgoing[] {
    const text = textOf(message);
    const lines = text.match(LINE) ?? [];
    const room = MOST_LINES - this.#lines;
    // A bar that redraws its line, or a row of dots, adds a little at a time.
    this.#lines += text.endsWith("\n") ? lines.length : lines.length - 1 + text.length / 1e3;
    if (this.#lines <= MOST_LINES) return [message];
    const shown = lines.splice(0, Math.max(0, room)).join("");
    const earlier = (this.#held && textOf(this.#held).match(LINE)) ?? [];
    this.#held = withText(message, [...earlier, ...lines].slice(-LAST_LINES).join(""));
    return room < 0 ? [] : [withText(message, shown + NOTICE)];
  }
}

function textOf({ content }: Outgoing): string {
  return (content as { text: string }).text;
}

function withText(message: Outgoing, text: string): Outgoing {
  return { ...message, content: { ...(message.content as object), text } };
}
