/** Starts a kernel as a child process, as Jupyter would, and connects to it. */
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type KernelMessage, ServerConnection } from "@jupyterlab/services";
import { readConnection } from "../../node/connection.js";
import { KERNEL, kernelArguments } from "../kernelspec.js";
import { Channels } from "./channels.js";
import { writeConnectionFile } from "./connection-file.js";
import { connect, type RunningKernel, unlessAborted } from "./kernel.js";

export interface LocalOptions {
  /** The kernel's working folder. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
  /** The `argv` of a kernelspec. By default, patchlab's. */
  argv?: string[];
  /** By default "ipc", where the system has it. */
  transport?: "ipc" | "tcp";
  /** Gets what the process writes past the protocol, as its own child processes do. */
  onProcessOutput?(name: "stdout" | "stderr", text: string): void;
  /** Gives up on the start. */
  signal?: AbortSignal;
}

export interface LocalKernel extends RunningKernel {
  readonly process: ChildProcess;
}

const SHUTDOWN_GRACE_MS = 3000;
const LAST_WORDS_LENGTH = 2000;

export async function startLocalKernel(options: LocalOptions = {}): Promise<LocalKernel> {
  const folder = mkdtempSync(join(tmpdir(), "patchlab-"));
  const connectionFile = await writeConnectionFile(folder, options.transport);
  const child = launch(connectionFile, options);
  const gone = watch(child, options);
  const channels = new Channels(readConnection(connectionFile));
  const connection = connect({ id: randomUUID(), name: KERNEL.name }, settingsFor(channels));

  const control = (msgType: string, content: object): void =>
    channels.request("control", msgType, content);
  const shutdown = async (): Promise<void> => {
    if (!gone.aborted) {
      control("shutdown_request", { restart: false });
      const grace = connection.connectionStatus === "connected" ? SHUTDOWN_GRACE_MS : 0;
      const timer = setTimeout(() => child.kill("SIGKILL"), grace);
      await once(gone, "abort");
      clearTimeout(timer);
    }
    connection.dispose();
    rmSync(folder, { recursive: true, force: true });
  };
  const interrupt = async (): Promise<void> => control("interrupt_request", {});

  try {
    await unlessAborted(connection.info, gone, options.signal);
  } catch (error) {
    await shutdown();
    throw error;
  }
  return { connection, gone, interrupt, shutdown, process: child };
}

function launch(connectionFile: string, options: LocalOptions): ChildProcess {
  const [command, ...rest] = (options.argv ?? kernelArguments()).map((argument) =>
    argument === "{connection_file}" ? connectionFile : argument,
  );
  return spawn(command, rest, {
    cwd: options.cwd,
    env: { ...process.env, JPY_PARENT_PID: String(process.pid), ...options.env },
    stdio: ["ignore", "pipe", "pipe"],
    // In a process group of its own, the kernel does not get the terminal's Ctrl+C as well.
    detached: process.platform !== "win32",
    // On Windows, a hidden console of its own does the same.
    windowsHide: true,
  });
}

/** Passes on the process's output, and signals its end. */
function watch(child: ChildProcess, { onProcessOutput }: LocalOptions): AbortSignal {
  const gone = new AbortController();
  let lastWords = "";
  for (const name of ["stdout", "stderr"] as const) {
    child[name]!.setEncoding("utf8").on("data", (text: string) => {
      if (onProcessOutput) onProcessOutput(name, text);
      else lastWords = (lastWords + text).slice(-LAST_WORDS_LENGTH);
    });
  }
  child.on("error", (error) => gone.abort(new Error(`The kernel did not start: ${error.message}`)));
  child.on("exit", () => {
    // A process that a cell started may hold the pipes open for ever.
    setTimeout(() => [child.stdout, child.stderr].forEach((pipe) => pipe!.destroy()), 200).unref();
  });
  child.on("close", (code, signal) => {
    const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
    gone.abort(new Error(`The kernel ${how}.\n${lastWords}`.trimEnd()));
  });
  return gone.signal;
}

/** Settings under which `KernelConnection` takes the channels for a server's WebSocket. */
function settingsFor(channels: Channels): ServerConnection.ISettings {
  class ChannelSocket {
    readonly protocol = "";
    onopen?: () => void;
    onmessage?: (event: { data: KernelMessage.IMessage }) => void;

    constructor() {
      void channels.open(
        () => this.onopen?.(),
        (data) => this.onmessage?.({ data }),
      );
    }

    send(message: KernelMessage.IMessage): void {
      channels.send(message);
    }

    close(): void {
      channels.close();
    }
  }
  const identity = (message: unknown): never => message as never;
  return ServerConnection.makeSettings({
    WebSocket: ChannelSocket as unknown as ServerConnection.ISettings["WebSocket"],
    serializer: { serialize: identity, deserialize: identity },
  });
}
