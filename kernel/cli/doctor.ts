/** `patchlab doctor`. */
import { Command } from "commander";

export const doctorCommand = new Command("doctor")
  .description("say what is present, and how to get what is not")
  .action(async () => {
    const { examine } = await import("../client/doctor.js");
    for await (const { subject, state, detail, remedy } of examine()) {
      console.log(`${state.padEnd(9)}${subject.padEnd(18)}${detail}`);
      if (remedy) console.log(`${" ".repeat(27)}→ ${remedy}`);
      if (state === "broken") process.exitCode = 1;
    }
  });
