/** Runs the peers that are written in Python. */
import { spawnSync } from "node:child_process";

const PYTHON = process.env.PATCHLAB_PYTHON ?? "python3";

function hasModule(name: string): boolean {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
  return spawnSync(PYTHON, ["-c", probe, name], { stdio: "ignore" }).status === 0;
}

/**
 * Gives a script `request` as JSON on its input, and parses the last line that it prints.
 * The result is undefined if the peer's module is not installed.
 */
export function runPeer<Result>(
  module: string,
  script: string,
  request: unknown,
  env: NodeJS.ProcessEnv = process.env,
): Result | undefined {
  if (!hasModule(module)) {
    console.error(`${module} is missing. Install it with: ${PYTHON} -m pip install ${module}`);
    return undefined;
  }
  const { status, stdout, stderr } = spawnSync(PYTHON, [script], {
    input: JSON.stringify(request),
    encoding: "utf8",
    maxBuffer: 2 ** 30,
    env,
  });
  if (status !== 0) throw new Error(`${script} failed:\n${stderr}`);
  return JSON.parse(stdout.trimEnd().split("\n").at(-1)!) as Result;
}
