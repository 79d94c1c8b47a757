import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { openElf } from "../../src/elf/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { command, describeWith } from "../support/tools.js";
import { edited, PROGRAM, run, TOOLCHAIN, useFixtures } from "./support/fixtures.js";

const fixtures = useFixtures();

function patchlabElf(path: string, options = "") {
  const args = [packagePath("dist", "cli.js"), "elf", path, ...options.split(" ").filter(Boolean)];
  return spawnSync(process.execPath, args, { encoding: "utf8" });
}

describeWith([...TOOLCHAIN, command("llvm-ar-19", "llvm-19")], "patchlab elf", () => {
  it("summarises a file, and writes its tables in each format", () => {
    const path = fixtures.library("aarch64");
    const { sections, relocations } = openElf(path);
    expect(patchlabElf(path).stdout).toContain("Shared library for AArch64");
    expect(patchlabElf(path, "--sections").stdout).toBe(`Sections\n${sections.toText()}\n`);
    expect(patchlabElf(path, "-S --format markdown").stdout).toContain(sections.toMarkdown());
    expect(patchlabElf(path, "-S --format html").stdout).toContain(sections.toHtml());
    const json = JSON.parse(patchlabElf(path, "--all --format json").stdout);
    expect(json.relocations).toEqual(relocations.toJSON());
    expect(patchlabElf(path, "-D add_one -x .data -p .dynstr").stdout).toMatch(
      /ret[^]*07 00[^]*libsample/,
    );
  });

  it("filters, sorts and limits", () => {
    const options =
      "-s --where type=OBJECT,TLS --where name=/^[zn]/ --sort size --descending --format json";
    const { symbols } = JSON.parse(patchlabElf(fixtures.object("mips"), options).stdout);
    expect(symbols.map(({ name }) => name)).toEqual(["zeros", "names"]);
    expect(patchlabElf(fixtures.object("mips"), "-s --limit 1").stdout).toMatch(
      /more rows left out/,
    );
  });

  it("prints sizes, their changes, source lines and flow graphs", () => {
    const [older, newer] = [
      PROGRAM,
      PROGRAM.replace("int n;", "int n, spare[100];").replace("return n", "return spare[n]++"),
    ].map((source) => fixtures.firmware(source));
    const { sizes } = openElf(newer);
    expect(patchlabElf(newer, "--sizes").stdout).toBe(`${sizes.toText()}\n`);
    expect(patchlabElf(newer, "--sizes --sort ram --descending --limit 1").stdout).toMatch(
      /^symbol.*\nspare +\.bss +400\n/,
    );
    expect(JSON.parse(patchlabElf(newer, `--diff ${older} --format json`).stdout).diff.ram).toBe(
      400,
    );
    expect(patchlabElf(newer, "--lines --where line=15 --flow-graph main").stdout).toMatch(
      /gain \*= 1.7f;[^]*main: \d+ blocks/,
    );
  });

  it("looks inside an archive", () => {
    const path = fixtures.path("lib.a");
    run("llvm-ar-19", ["rcs", path, fixtures.object("mips")]);
    expect(patchlabElf(path).stdout).toContain("mips.o");
    expect(patchlabElf(path, "--member mips.o --functions").stdout).toContain("read_float");
    expect(patchlabElf(path, "--symbols").stderr).toContain("--member");
  });

  it("prints what is intact, names what is not, and fails", () => {
    const path = fixtures.object("x86_64");
    const { index } = openElf(path).sections.get(".symtab");
    const damaged = fixtures.write(
      edited(path, (view, header) => view.setUint8(header(index) + 56, 7)),
    );
    const { status, stdout, stderr } = patchlabElf(damaged, "--symbols --sections");
    expect([status, stdout.includes(".text")]).toEqual([1, true]);
    expect(stderr).toMatch(/^patchlab: sh_entsize of section \d+ is 7/);
    expect(patchlabElf(fixtures.write("hello")).stderr).toMatch(
      /not an ELF file: it is a text file/,
    );
  });
});

it("loads patchlab/elf without the compiler or native code", () => {
  const seen = new Set([packagePath("dist", "elf.js")]);
  for (const path of seen) {
    const code = readFileSync(path, "utf8");
    expect(code).not.toMatch(/^\/\/ src\/(compiler|target|graph|lang)\//m);
    for (const [, name] of code.matchAll(/^(?:import|\}) .*"(.*)";$/gm)) {
      if (name.startsWith(".")) seen.add(new URL(name, `file://${path}`).pathname);
      else expect(name).toMatch(/^node:/);
    }
  }
  expect(seen.size).toBeGreaterThan(1);
});
