#!/usr/bin/env node
/** The `patchlab` command. Each subcommand loads its implementation only when it runs. */
import { Command } from "commander";
import { doctorCommand } from "./doctor.js";
import { elfCommand } from "./elf.js";
import { examplesCommand } from "./examples.js";
import { installCommand } from "./install.js";
import { kernelCommand } from "./kernel.js";
import { labCommand } from "./lab.js";
import { runCommand } from "./run.js";
import { runnerCommand } from "./runner.js";

const program = new Command("patchlab").description(
  "A TypeScript Jupyter kernel that compiles math to machine code.",
);
for (const command of [
  runCommand,
  labCommand,
  installCommand,
  kernelCommand,
  elfCommand,
  runnerCommand,
  examplesCommand,
  doctorCommand,
]) {
  program.addCommand(command);
}

try {
  await program.parseAsync();
} catch (error) {
  console.error(`patchlab: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
