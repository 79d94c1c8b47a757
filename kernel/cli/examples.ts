/** `patchlab examples`. */
import { Command } from "commander";

export const examplesCommand = new Command("examples");
