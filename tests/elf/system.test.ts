import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { describeWith, type Tool } from "../support/tools.js";
import { DWARFDUMP, expectSameAsDwarfdump } from "./support/dwarfdump.js";
import { expectSameAsObjdump, OBJDUMP } from "./support/objdump.js";
import { expectSameAsSize, SIZE } from "./support/size.js";
import { LIBRARIES, systemFiles } from "./support/system.js";

/** Multiplies the number of files, and their sizes. */
const SCALE = Number(process.env.PATCHLAB_SYSTEM_SCALE ?? 1);
const DEBUG_FILES = "/usr/lib/debug/.build-id";

const folder = (path: string, debianPackage: string): Tool => ({
  name: path,
  install: `apt-get install ${debianPackage}`,
  present: () => existsSync(path),
});

describeWith(
  [DWARFDUMP, OBJDUMP, SIZE, folder(LIBRARIES, "libc6"), folder(DEBUG_FILES, "libc6-dbg")],
  "this machine's files",
  () => {
    it("have the line tables that llvm-dwarfdump reads", async () => {
      let withRows = 0;
      for (const path of systemFiles(DEBUG_FILES, 55 * SCALE, 40_000 * SCALE, true)) {
        if ((await expectSameAsDwarfdump(path)) > 0) withRows++;
      }
      expect(withRows).toBeGreaterThanOrEqual(50);
    });

    it("have the mnemonics, branch targets and PLT names that llvm-objdump gives", async () => {
      const tallies = [];
      for (const path of systemFiles(LIBRARIES, 72 * SCALE, 60_000 * SCALE)) {
        tallies.push(await expectSameAsObjdump(path, (all) => all.slice(0, 10 * SCALE)));
      }
      expect(tallies.filter(({ targets }) => targets > 0).length).toBeGreaterThanOrEqual(50);
      expect(tallies.filter(({ stubs }) => stubs > 0).length).toBeGreaterThanOrEqual(40);
    });

    it("have the sizes that size gives", () => {
      const paths = ["/usr/bin", LIBRARIES].flatMap((each) =>
        systemFiles(each, 40 * SCALE, 400_000 * SCALE),
      );
      expect(paths.length).toBeGreaterThanOrEqual(50);
      expectSameAsSize(paths);
    });
  },
);
