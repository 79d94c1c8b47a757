/** Requests and replies over a line that may be noisy, slow or dead. One request is out at a time. */
import { decodeUtf8 } from "../support/bytes.js";
import { type Child, platform } from "../support/platform.js";
import {
  Command,
  type CommandName,
  decodeFrame,
  encodeFrame,
  type Message,
  readU64,
  REPLY_MARK,
  REQUEST_MARK,
  Status,
} from "./protocol.js";

/** Waiting is counted in beats of this many seconds, so a busy JavaScript thread is not blamed on the runner. */
const BEAT = 0.25;
/** A request is sent again after this many beats, and then after twice as many each time. */
const FIRST_RESEND = 4;
/** A line that spoils one request this often in a row is not worth more tries. */
const MOST_DAMAGE = 50;
/** How many characters are kept of the log, and of a line that never ends. */
const LOG_LENGTH = 4000;
const LONGEST_LINE = 1 << 20;
/** What sets a terminal's colours or title, or moves its cursor. */
const TERMINAL_SEQUENCE =
  // eslint-disable-next-line no-control-regex -- such sequences are made of control characters
  /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-~])/g;

export interface LinkOptions {
  readonly command: readonly string[];
  /** Seconds to wait for one reply. */
  readonly timeout: number;
  /** What to do if the command does not exist. */
  readonly remedy?: string;
}

interface Pending {
  readonly sequence: number;
  readonly line: string;
  damaged: number;
  settle(outcome: Message | Promise<never>): void;
}

export class Link {
  /** How many requests have been sent a second time. */
  resent = 0;
  private child!: Child;
  /** A board may still be answering an earlier connection, whose numbers should not match ours. */
  private sequence = Math.floor(Math.random() * 0x10000);
  private pending: Pending | undefined = undefined;
  /** Why nothing more can be asked. It resolves once the process has gone. */
  private ending: Promise<string> | undefined = undefined;
  private unfinishedLine = "";
  private printed = "";

  private constructor(private readonly options: LinkOptions) {}

  static async open(options: LinkOptions): Promise<Link> {
    const link = new Link(options);
    try {
      link.child = await platform.programs.start(options.command, {
        output: (text) => link.receive(text),
        errorOutput: (text) => link.note(text),
      });
    } catch (cause) {
      const { code, message } = cause as Error & { code?: string };
      const { command, remedy = "Check its name and the PATH." } = options;
      const reason = code === "ENOENT" ? `it was not found. ${remedy}` : `${message}.`;
      throw new Error(`Cannot start ${JSON.stringify(command[0])}: ${reason}`, { cause });
    }
    void link.child.ended.then((how) => link.fail(`${how}.`));
    return link;
  }

  /** The end of what the command printed apart from frames. */
  get log(): string {
    const rest = /#[<>]/.test(this.unfinishedLine) ? "" : this.unfinishedLine;
    const text = (this.printed + rest).slice(-LOG_LENGTH).replace(TERMINAL_SEQUENCE, "");
    return text.replace(/[^\P{Cc}\n\t]/gu, "").trim();
  }

  request(command: CommandName, body: Uint8Array): Promise<Message> {
    if (this.ending) return this.failure();
    const line = this.nextFrame(command, body);
    return new Promise((resolve) => {
      const timer = this.watch(command);
      const settle: Pending["settle"] = (outcome) => {
        clearInterval(timer);
        this.pending = undefined;
        resolve(outcome);
      };
      this.pending = { sequence: this.sequence, line, damaged: 0, settle };
      this.child.write(line);
    });
  }

  /** Resolves once the process has gone. A request that is still out fails. */
  async close(): Promise<void> {
    this.end(() => "This target is closed. Open another with connect() or emulate().");
    await this.ending;
  }

  /** Ends the link, for a reason that completes the sentence "The runner …". */
  fail(reason: string): void {
    const command = this.options.command.join(" ");
    this.end(() => {
      const printed = this.log && `\nIt printed:\n${this.log}`;
      return `The runner ${reason}\nIts command was: ${command}${printed}`;
    });
  }

  /** Rejects with the reason why the link has ended. */
  async failure(): Promise<never> {
    throw new Error(await this.ending);
  }

  private end(explain: () => string): void {
    if (this.ending) return;
    // A board on a serial line never sees its input close.
    this.child.write(this.nextFrame("quit", new Uint8Array(0)));
    this.ending = this.child.end().then(explain);
    this.pending?.settle(this.failure());
  }

  private nextFrame(command: CommandName, body: Uint8Array): string {
    this.sequence = (this.sequence + 1) & 0xffff;
    return encodeFrame(REQUEST_MARK, { sequence: this.sequence, code: Command[command], body });
  }

  private watch(command: CommandName): ReturnType<typeof setInterval> {
    const { timeout } = this.options;
    let beats = 0;
    let resendAt = FIRST_RESEND;
    return setInterval(() => {
      if (++beats * BEAT >= timeout) {
        this.fail(`did not answer within ${timeout} s. ${adviceOnSilence(command)}`);
      } else if (beats === resendAt) {
        // A board that is still starting should be greeted as soon as it is up.
        resendAt += command === "hello" ? FIRST_RESEND : resendAt;
        this.resend();
      }
    }, BEAT * 1000);
  }

  private resend(): void {
    this.resent++;
    this.child.write(this.pending!.line);
  }

  private receive(text: string): void {
    const lines = (this.unfinishedLine + text).split("\n");
    this.unfinishedLine = lines.pop()!.slice(-LONGEST_LINE);
    for (const line of lines) {
      const start = line.lastIndexOf(REPLY_MARK);
      if (start >= 0) this.accept(decodeFrame(line.slice(start + REPLY_MARK.length)));
      // A terminal echoes our own requests.
      else if (!line.includes(REQUEST_MARK)) this.note(`${line}\n`);
    }
  }

  private accept(reply: Message | undefined): void {
    const { pending } = this;
    if (reply?.code === Status.fault) return this.fail(describeFault(reply.body));
    if (!pending) return;
    if (reply && reply.code !== Status.damaged) {
      if (reply.sequence === pending.sequence) pending.settle(reply);
    } else if (++pending.damaged < MOST_DAMAGE) {
      this.resend();
    } else {
      this.fail(
        `cannot be understood: ${MOST_DAMAGE} frames in a row were damaged. Check the line.`,
      );
    }
  }

  private note(text: string): void {
    this.printed = (this.printed + text).slice(-LOG_LENGTH);
  }
}

function adviceOnSilence(command: CommandName): string {
  if (command === "hello")
    return "Does the command start a patchlab runner, and ask for no password?";
  return command === "run"
    ? "If one run of the program takes longer than that, raise the option `timeout`."
    : "It hangs, or the line is down.";
}

function describeFault(body: Uint8Array): string {
  const [address, code] = body.length >= 16 ? [readU64(body, 0), readU64(body, 8)] : [0, 0];
  const program = code ? ` (the program starts at 0x${code.toString(16)})` : "";
  const place = address ? ` at address 0x${address.toString(16)}${program}` : "";
  return `was stopped by ${decodeUtf8(body.subarray(16))}${place}.`;
}
