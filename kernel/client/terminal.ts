/** The terminal's part in a headless run: it prints outputs as text, and answers `input()`. */
import { createInterface, type Interface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import type { KernelMessage } from "@jupyterlab/services";
import { outputText } from "./notebook.js";
import { displayId, toOutput } from "./outputs.js";

export class Terminal {
  /** The latest text of displays that may change again. A terminal cannot show every frame. */
  readonly #pending = new Map<string, string>();
  readonly #printedIds = new Set<string>();
  #atLineStart = true;
  #reader?: Interface;
  #lines?: AsyncIterator<string>;

  constructor(private readonly quiet = false) {}

  show(message: KernelMessage.IMessage): void {
    const output = toOutput(message);
    if (!output) return;
    const id = displayId(message);
    if (id) return void this.#pending.set(id, outputText(output));
    this.#flush((pendingId) => !this.#printedIds.has(pendingId));
    if (output.output_type === "stream") this.write(output.name, output.text);
    else this.#writeBlock(output.output_type === "error" ? "stderr" : "stdout", outputText(output));
  }

  endCell(): void {
    this.#flush(() => true);
    this.#writeBlock("stdout", "");
  }

  write(name: string, text: string): void {
    const stream = name === "stderr" ? process.stderr : process.stdout;
    if (text === "" || (this.quiet && stream === process.stdout)) return;
    if (stream === process.stdout) this.#atLineStart = text.endsWith("\n");
    const colours = stream.isTTY && stream.hasColors();
    stream.write(colours ? text : stripVTControlCharacters(text));
  }

  async input(prompt: string, password: boolean): Promise<string> {
    const { stdin, stderr } = process;
    if (stdin.isTTY) return askUser(prompt, password, (reader) => (this.#reader = reader));
    stderr.write(`${prompt}\n`);
    this.#reader ??= createInterface({ input: stdin, crlfDelay: Infinity });
    this.#lines ??= this.#reader[Symbol.asyncIterator]();
    const { done, value } = await this.#lines.next();
    if (done) throw noAnswer(prompt);
    return value;
  }

  close(): void {
    this.#reader?.close();
  }

  #flush(wanted: (id: string) => boolean): void {
    for (const [id, text] of this.#pending) {
      if (!wanted(id)) continue;
      this.#writeBlock("stdout", text);
      this.#printedIds.add(id);
      this.#pending.delete(id);
    }
  }

  #writeBlock(name: string, text: string): void {
    if (!this.#atLineStart) this.write("stdout", "\n");
    this.write(name, text);
  }
}

function askUser(
  prompt: string,
  password: boolean,
  onOpen: (reader: Interface) => void,
): Promise<string> {
  const { stdin: input, stderr } = process;
  // A reader with no output does not echo.
  const reader = createInterface({ input, output: password ? undefined : stderr, terminal: true });
  onOpen(reader);
  if (password) stderr.write(prompt);
  return new Promise((resolve, reject) => {
    reader.on("SIGINT", () => process.kill(process.pid, "SIGINT"));
    reader.on("close", () => reject(noAnswer(prompt)));
    reader.question(prompt, (answer) => {
      if (password) stderr.write("\n");
      resolve(answer);
      reader.close();
    });
  });
}

function noAnswer(prompt: string): Error {
  return new Error(
    `The cell asked for input (${JSON.stringify(prompt)}), but standard input has ended. ` +
      "Pipe in one line for each answer.",
  );
}
