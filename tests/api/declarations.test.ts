import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { lostFrom } from "../../scripts/api/compare.js";
import { formatReport, parseReport, reportOf } from "../../scripts/api/report.js";
import { packagePath } from "../../src/support/node/package-root.js";

const read = (name) => readFileSync(join(import.meta.dirname, name), "utf8");

describe("the built declarations", () => {
  const report = reportOf(packagePath());

  it("are those of the committed report", () => {
    const advice = "If you meant to change them, run: npm run build:api";
    expect(formatReport(report), advice).toBe(read("current.txt"));
  });

  it("differ from the released ones only by additions", () => {
    const advice = "Restore these. If released code still compiles, see docs/contributing.md";
    const explained = read("reworded.txt").match(/^[^#\n].*/gm) ?? [];
    expect(lostFrom(parseReport(read("released.txt")), report), advice).toEqual(explained);
  });

  it("give a user's TypeScript the types that it relies on", () => {
    const program = ts.createProgram([join(import.meta.dirname, "usage.ts")], {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      lib: ["lib.es2023.d.ts"],
    });
    const host = {
      getCanonicalFileName: String,
      getCurrentDirectory: packagePath,
      getNewLine: () => "\n",
    };
    // Our own declarations are checked too: one may name a member that was stripped as internal.
    const ours = program
      .getSourceFiles()
      .filter(({ fileName }) => !fileName.includes("/node_modules/"));
    expect(ours.length).toBeGreaterThan(50);
    const errors = ours.flatMap((file) => program.getSemanticDiagnostics(file));
    expect(ts.formatDiagnostics(errors, host)).toBe("");
  });
});

describe("comparing reports", () => {
  const lost = (before, after) =>
    lostFrom(parseReport(`type T\n  ${before}`), parseReport(`type T\n  ${after}`));

  it.each([
    ["f(a: A): R", "f(renamed: A, b?: B, ...rest: C[]): R"],
    ["f(a: A): R | S", "f(a?: A | B): R"],
    ["f(a: A): R", "f(b: B): S\n  f(a: A): R"],
    ["= A | B", "= A | C | B"],
    ["f(): Base", "f(): Derived\n\ntype Derived\n  extends Base"],
    ["f(a: number): R", "f(a: Num): R\n\ntype Num\n  = Value | number"],
    ["size?: A", "size?: A | B\n  other?: C"],
    ["readonly size: A", "size: A\n  readonly other: B"],
  ])("takes %j to be kept by %j", (before, after) => expect(lost(before, after)).toEqual([]));

  it.each([
    ["f(a: A): R", "g(a: A): R"],
    ["f(a: A): R", "f(a: A, b: B): R"],
    ["f(a?: A): R", "f(a: A): R"],
    ["f(a: A, b: B): R", "f(a: A): R"],
    ["f(a: A | B): R", "f(a: A): R"],
    ["f(a: A): R", "f(a: A): R | undefined"],
    ["f<T>(a: T): R", "f<T extends A>(a: T): R"],
    ["new (a: A): T", "(a: A): T"],
    ["= A | B", "= A"],
    ["f(): number", "f(): Num\n\ntype Num\n  = Value | number"],
    ["size: A", "readonly size: A"],
    ["readonly size: A", "readonly size: A | B"],
    ["size?: A", "size?: A\n  other: B"],
    ["extends Base", "extends Other"],
  ])("takes %j to be broken by %j", (before, after) => expect(lost(before, after)).toHaveLength(1));

  it("lets a named union grow wherever it is written out", () => {
    const report = (names) =>
      parseReport(`type Name\n  = ${names}\n\ntype T\n  readonly name: ${names}`);
    expect(lostFrom(report('"a" | "b"'), report('"a" | "b" | "c"'))).toEqual([]);
  });
});
