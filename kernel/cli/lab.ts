/** `patchlab lab`. */
import { Command, InvalidArgumentError } from "commander";
import type { LabOptions } from "../client/lab/launch.js";

export const labCommand = new Command("lab")
  .description("open JupyterLab with the kernel and widgets ready, setting it up if need be")
  .argument("[dir]", "the folder, or the notebook, to open", ".")
  .option("--port <number>", "listen on this port (default: 8888, or the next free one)", parsePort)
  .option("--no-browser", "print the address, and open no browser")
  .action(async (path: string, options: LabOptions) => {
    const { launchLab } = await import("../client/lab/launch.js");
    process.exitCode = await launchLab(path, options);
  });

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("Give a port from 1 to 65535.");
}
