/** Runs the built `patchlab` command, and other programs, as a user would. */
import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished, vi } from "vitest";
import { freePorts } from "../../kernel/client/connect/connection-file.js";
import { packagePath } from "../../src/support/node/package-root.js";

export interface ProgramOptions extends Pick<SpawnOptions, "cwd" | "env"> {
  input?: string;
}

/** Starts a program. `env` is added to this process's environment. */
export function startProgram(command: string, words: string[], options: ProgramOptions = {}) {
  const child = spawn(command, words, { ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => (output[name] += text));
  }
  child.stdin.on("error", () => {}).end(options.input);
  const ended = once(child, "close").then(([status]) => ({ status: status as number, ...output }));
  /** Waits until the program has printed something that matches. */
  const printed = (pattern: RegExp) =>
    vi.waitFor(
      () => {
        const text = output.stdout + output.stderr;
        const match = pattern.exec(text);
        if (!match) throw new Error(`${command} has not printed ${pattern}, but:\n${text}`);
        return match;
      },
      { timeout: 100_000 },
    );
  return { child, ended, printed };
}

export function startPatchlab(words: string[], options?: ProgramOptions) {
  return startProgram(process.execPath, [packagePath("bin", "patchlab.js"), ...words], options);
}

export function patchlab(words: string[], options?: ProgramOptions) {
  return startPatchlab(words, options).ended;
}

/** The standard output of a program that must succeed. */
export async function outputOf(command: string, words: string[], options?: ProgramOptions) {
  const { status, stdout, stderr } = await startProgram(command, words, options).ended;
  if (status === 0) return stdout;
  throw new Error(`${command} ${words.join(" ")} gave status ${status}:\n${stdout}${stderr}`);
}

/** A folder that lasts for the enclosing `describe`, or for the file. Its name has a space. */
export const useFolder = () => temporaryFolder(afterAll);

/** The same, for the running test alone. */
export const scratchFolder = () => temporaryFolder(onTestFinished);

function temporaryFolder(atTheEnd: (remove: () => void) => void) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "patchlab test ")));
  atTheEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Keeps Jupyter and patchlab away from the user's own settings, kernelspecs and cache. */
export function privateHome(folder: string) {
  return {
    JUPYTER_CONFIG_DIR: join(folder, "config"),
    JUPYTER_DATA_DIR: join(folder, "data"),
    JUPYTER_RUNTIME_DIR: join(folder, "runtime"),
    JUPYTER_PATH: undefined,
    JUPYTER_TOKEN: undefined,
    JUPYTERHUB_API_TOKEN: undefined,
    XDG_CACHE_HOME: join(folder, "cache"),
  };
}

export async function freePort() {
  return (await freePorts(1))[0];
}
