/** `patchlab run`. */
import { Command, InvalidArgumentError } from "commander";
import type { RunOptions } from "../client/run-file.js";

/** Node's timers count milliseconds in 31 bits. */
const MAX_SECONDS = 2_000_000;

export const runCommand = new Command("run")
  .description("run a notebook or a script through the kernel, and print its text output")
  .argument("<file>", "an .ipynb, or a .ts file split into cells at // %%")
  .option("-o, --output <file>", "save the notebook with its outputs")
  .option("--html <file>", "save it as one HTML page that works offline")
  .option("--live", "make the controls of the --html page work, with no kernel")
  .option(
    "-p, --parameter <name=value>",
    'set a name of the cell tagged "parameters"; may be repeated',
    (setting: string, earlier: string[] = []) => [...earlier, setting],
  )
  .option("--timeout <seconds>", "stop a cell that takes longer than this", parseSeconds)
  .option("--allow-errors", "go on after a cell that fails")
  .option("-q, --quiet", "print only errors")
  .option("--server <url>", "run on a Jupyter Server or JupyterHub")
  .option("--token <token>", "the server's token (default: $JUPYTER_TOKEN, $JUPYTERHUB_API_TOKEN)")
  .action(async (file: string, options: RunOptions) => {
    const { runFile } = await import("../client/run-file.js");
    process.exitCode = await runFile(file, options);
  });

function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  throw new InvalidArgumentError(`Give a number of seconds above 0 and up to ${MAX_SECONDS}.`);
}
