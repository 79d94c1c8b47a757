/** `patchlab runner`: writes out the stand-alone runner for a board, or its sources. */
import { Command } from "commander";

interface Options {
  readonly arch?: string;
  readonly output: string;
  readonly sources?: string;
}

export const runnerCommand = new Command("runner")
  .description("write out the stand-alone runner for a board")
  .option("--arch <name>", "a static Linux runner for x86_64, aarch64, armv7 or riscv64")
  .option("-o, --output <file>", "where to write it", "patchlab-runner")
  .option("--sources <folder>", "the C sources instead, to add hooks or to port to a board")
  .action(async ({ arch, output, sources }: Options) => {
    const { writeRunner, writeSources } = await import("./runner-files.js");
    if (arch !== undefined && sources === undefined) {
      const size = writeRunner(arch, output);
      console.log(`Wrote ${output}, a static ${arch} Linux runner of ${size} bytes.`);
      console.log('Copy it to the board, then: connect({ command: ["ssh", HOST, ITS_PATH] })');
    } else if (sources !== undefined && arch === undefined) {
      writeSources(sources);
      console.log(`Wrote the runner's sources to ${sources}.`);
      console.log("Edit example-hooks.c there, then build with: make HOOKS=example-hooks.c");
    } else {
      throw new Error("Give either --arch or --sources. See `patchlab runner --help`.");
    }
  });
