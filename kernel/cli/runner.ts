/** `patchlab runner`. */
import { Command } from "commander";

export const runnerCommand = new Command("runner");
