/** `patchlab check`. */
import { Command } from "commander";
import type { CheckOptions } from "../projects/check.js";

export const checkCommand = new Command("check")
  .description("type-check ordinary TypeScript files, with the operators on traced values")
  .argument("[files...]", "files or folders (default: those of the nearest tsconfig.json)")
  .option("-p, --project <file>", "the tsconfig.json to use")
  .action(async (files: string[], options: CheckOptions) => {
    const { checkFiles } = await import("../projects/check.js");
    process.exitCode = checkFiles(files, options);
  });
