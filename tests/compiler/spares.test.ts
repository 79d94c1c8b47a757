import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { ARCHITECTURES, familiesOf } from "../../src/compiler/architectures/index.js";
import { keepsSpares } from "../../src/compiler/instructions.js";
import { sourceNameOf } from "../../src/compiler/piece.js";
import { objectPath } from "../../src/compiler/stencil-library.js";
import { variantsOf } from "../../src/compiler/variants.js";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { listOf } from "../support/numbers.js";
import { command, describeWith } from "../support/tools.js";

const OBJECTS = Object.values(ARCHITECTURES).flatMap((architecture) =>
  familiesOf(architecture)
    .filter((family) => family.spares)
    .flatMap((family) =>
      family.precisions.map((precision) => ({
        title: `${architecture.name} ${family.name} ${precision}`,
        path: objectPath(architecture, family, precision),
        family,
      })),
    ),
);

/** Values that are all needed twice, and too far apart for eight registers. */
function crowded(count, between = (x) => x) {
  const x = p.variable(0.3);
  const values = [x];
  for (let i = 1; i < count; i++) values.push(values[i - 1].mul(values[i - 1]).add(1 / (i + 4)));
  const first = between(values.reduce((a, b) => a.add(b)));
  return values.reduce((a, b) => a.sub(b).div(b), first);
}

describe("spare registers", () => {
  it.each([
    ["x86_64", "avx2"],
    ["aarch64", "neon"],
  ])("keep 15 live values out of memory on %s", (arch, instructionSet) => {
    const { stencils } = new p.Target({ arch, instructionSet }).compile(crowded(15)).compiled
      .assembly;
    expect(stencils.filter(({ name }) => name.startsWith("store"))).toHaveLength(1);
  });

  it.each(INSTRUCTION_SETS)("lose nothing to a helper, a select or a crowd, with %s", (set) => {
    const betweens = [p.sin, p.abs, (x) => p.iif(x.gt(1), x, 2), p.sqrt];
    const outputs = listOf(12, (i) => crowded([15, 30, 45][i % 3], betweens[i % 4]));
    for (const output of outputs)
      expect(p.evaluate(output, { instructionSet: set })).toBe(
        p.evaluate(output, { arch: "wasm32" }),
      );
  });
});

describeWith([command("llvm-objdump-19", "llvm-19")], "the stencils that keep the spares", () => {
  it.each(OBJECTS)("touch none but the one in their name, in $title", ({ path, family }) => {
    const keepers = variantsOf(family).filter(({ instruction }) => keepsSpares(instruction));
    const unseen = new Set(["aim", ...keepers.map(({ name }) => name)]);
    const wanted = new Set(unseen);
    const listing = execFileSync("llvm-objdump-19", ["-d", "--no-show-raw-insn", path], {
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    const sparesIn = (text, pattern) =>
      [...new Set([...text.matchAll(pattern)].map((match) => Number(match[1])))]
        .filter((number) => family.spares.includes(number))
        .join();
    const faults = [];
    for (const [, symbol, code] of listing.matchAll(/^\w+ <(\w+)>:\n((?: .*\n)+)/gm)) {
      if (!wanted.has(sourceNameOf(symbol))) continue;
      unseen.delete(sourceNameOf(symbol));
      const used = sparesIn(code, /(?:%[xyz]mm|[\s{][bhsdqv])(\d+)\b(?!:)/g);
      if (used !== sparesIn(symbol, /_r(\d+)/g) || /\t(call|bl|vzero)/.test(code))
        faults.push(symbol);
    }
    expect(faults).toEqual([]);
    expect([...unseen]).toEqual([]);
  });
});
