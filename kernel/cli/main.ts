#!/usr/bin/env node
/** The `patchlab` command. Each subcommand loads its implementation only when it runs. */
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../../src/support/node/package-root.js";
import { checkCommand } from "./check.js";
import { doctorCommand } from "./doctor.js";
import { elfCommand } from "./elf.js";
import { examplesCommand } from "./examples.js";
import { installCommand } from "./install.js";
import { kernelCommand } from "./kernel.js";
import { labCommand } from "./lab.js";
import { runCommand } from "./run.js";
import { runnerCommand } from "./runner.js";
import { siteCommand } from "./site.js";

const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as {
  version: string;
};

const program = new Command("patchlab")
  .description("A TypeScript Jupyter kernel that compiles math to machine code.")
  .version(version)
  .enablePositionalOptions();
for (const command of [
  runCommand,
  labCommand,
  siteCommand,
  checkCommand,
  installCommand,
  kernelCommand,
  elfCommand,
  runnerCommand,
  examplesCommand,
  doctorCommand,
]) {
  program.addCommand(command.showHelpAfterError(`See: patchlab ${command.name()} --help`));
}

// A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
program.hook("preAction", (_program, command) => {
  if (command === kernelCommand) return;
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE" && stream === process.stdout) fail(error);
    });
  }
});

function fail(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  console.error(process.env.PATCHLAB_DEBUG ? error : `patchlab: ${message}`);
  process.exitCode = 1;
}

await program.parseAsync().catch(fail);
