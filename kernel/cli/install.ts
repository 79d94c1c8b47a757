/** `patchlab install`. */
import { Command } from "commander";

export const installCommand = new Command("install");
