/** `patchlab elf`. */
import { Command } from "commander";

export const elfCommand = new Command("elf");
