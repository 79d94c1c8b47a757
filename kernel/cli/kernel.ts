/** `patchlab kernel`. */
import { Command } from "commander";

/** An interrupt unwinds the stack past Node's own bookkeeping, whose check would then abort. */
const INTERRUPT_FLAG = "--no-force-async-hooks-checks";

export const kernelCommand = new Command("kernel")
  .description("run the Jupyter kernel; a front end starts this for you")
  .argument("<connection-file>", "the JSON file in which the front end names the ports and the key")
  // Some front ends add arguments of their own.
  .allowUnknownOption()
  .allowExcessArguments()
  .action(async (connectionFile: string) => {
    if (process.execArgv.includes(INTERRUPT_FLAG)) {
      const { startKernel } = await import("../node/start.js");
      startKernel(connectionFile);
    } else {
      const { relaunchWith } = await import("../node/relaunch.js");
      process.exitCode = await relaunchWith(INTERRUPT_FLAG);
    }
  });
