/** Other programs: a compiler, a runner, an emulator or ssh. None is left behind. */
import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Socket } from "node:net";
import type { Child, ChildEvents, Outcome, RunOptions } from "../platform-interface.js";
import { plainBytes } from "./files.js";

/** Milliseconds that a process gets to end by itself, and then again after SIGTERM. */
const GRACE = 1000;
/** Milliseconds to wait for the last output, in case something else holds the pipes open. */
const LAST_WORDS = 500;

/**
 * Ends a process group once its own input closes, which happens however this process dies. QEMU
 * and most serial terminals would otherwise run on for ever.
 */
const WATCHDOG = 'read _; sleep 1; kill -s TERM -- "-$1" && sleep 1 && kill -s KILL -- "-$1"';
const HAS_GROUPS = process.platform !== "win32";

export function run(
  [program, ...words]: readonly string[],
  options: RunOptions = {},
): Promise<Outcome> {
  const { input, folder: cwd, signal } = options;
  const child = spawn(program, words, { cwd, signal, windowsHide: true });
  const output: Buffer[] = [];
  let errorOutput = "";
  child.stdout.on("data", (part: Buffer) => output.push(part));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (errorOutput += text));
  // A program may end without reading its input.
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve, reject) => {
    child.on("error", reject).once("close", (status) => {
      resolve({ status, output: plainBytes(Buffer.concat(output)), errorOutput });
    });
  });
}

export class GuardedChild implements Child {
  readonly ended: Promise<string>;
  private exited = false;

  /** Rejects with the system's error if the command cannot be started. */
  static async start([program, ...words]: readonly string[], events: ChildEvents): Promise<Child> {
    // In a group of its own, it is spared the SIGINT that interrupts a cell.
    const child = spawn(program, words, { detached: HAS_GROUPS, windowsHide: true });
    await new Promise((resolve, reject) => child.once("spawn", resolve).on("error", reject));
    return new GuardedChild(child, events);
  }

  private constructor(
    private readonly child: ChildProcessWithoutNullStreams,
    events: ChildEvents,
  ) {
    const streams = [child.stdin, child.stdout, child.stderr] as Socket[];
    // A broken pipe says less than the exit that follows it.
    child.stdin.on("error", () => {});
    child.stdout.setEncoding("utf8").on("data", events.output);
    child.stderr.setEncoding("utf8").on("data", events.errorOutput);
    // A forgotten target must not keep a script from ending. A waiting call has a timer that does.
    for (const handle of [child, ...streams]) handle.unref();
    const watchdog = HAS_GROUPS ? startWatchdog(child.pid!) : undefined;

    this.ended = new Promise((resolve) => {
      child.once("exit", (code, signal) => {
        this.signal("SIGKILL");
        this.exited = true;
        watchdog?.kill("SIGKILL");
        const timer = setTimeout(() => streams.forEach((stream) => stream.destroy()), LAST_WORDS);
        child.once("close", () => {
          clearTimeout(timer);
          resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`);
        });
      });
    });
  }

  write(text: string): void {
    if (this.child.stdin.writable) this.child.stdin.write(text);
  }

  /** Closes its input, and then insists. A runner that ends by itself makes its outputs safe. */
  async end(): Promise<void> {
    this.child.stdin.end();
    this.child.ref();
    const timers = [
      setTimeout(() => this.signal("SIGTERM"), GRACE),
      setTimeout(() => this.signal("SIGKILL"), 2 * GRACE),
    ];
    await this.ended;
    timers.forEach(clearTimeout);
  }

  private signal(name: NodeJS.Signals): void {
    if (this.exited) return;
    try {
      process.kill(HAS_GROUPS ? -this.child.pid! : this.child.pid!, name);
    } catch {
      // The group is empty already.
    }
  }
}

function startWatchdog(group: number): ChildProcess {
  const watchdog = spawn("/bin/sh", ["-c", WATCHDOG, "patchlab-watchdog", String(group)], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    env: { PATH: "/usr/bin:/bin" },
  });
  watchdog.on("error", () => {}).unref();
  (watchdog.stdin as Socket | null)?.unref();
  return watchdog;
}
