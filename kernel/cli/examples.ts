/** `patchlab examples`. */
import { Command } from "commander";

export const examplesCommand = new Command("examples")
  .description("copy the lessons into a folder")
  .argument("<dir>", "the folder, which is made if need be")
  .option("--force", "replace lessons that you have changed there")
  .action(async (folder: string, { force = false }: { force?: boolean }) => {
    const { copyExamples } = await import("../client/examples.js");
    for (const { name, kept } of copyExamples(folder, force)) {
      console.log(kept ? `${name}: yours differs and was kept (--force replaces it)` : name);
    }
    const argument = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
    console.log(`\nOpen them with: patchlab lab ${argument}`);
  });
