import { readFileSync } from "node:fs";
import stock from "typescript";
import { expect, it } from "vitest";
import { patchChecker } from "../../../kernel/cells/compiler/checker-patch.js";
import { ts as patched } from "../../../kernel/cells/compiler/typescript.js";

const OPERANDS = {
  n: "number",
  s: "string",
  big: "bigint",
  date: "Date",
  flag: "boolean",
  loose: "any",
  opaque: "unknown",
  mixed: "number | string",
  maybe: "number | undefined",
  colour: "Colour",
  generic: "T",
};
const ARITHMETIC = "+ - * / % ** & | ^ << >> >>>".split(" ");
const OPERATORS = [...ARITHMETIC, ...ARITHMETIC.map((op) => `${op}=`), "<", ">=", "===", "&&"];

/** Assigning to `never` makes each expression's type part of a message. */
function ordinaryCode() {
  const names = Object.keys(OPERANDS);
  const parameters = Object.entries(OPERANDS).map(([name, type]) => `${name}: ${type}`);
  const functions = OPERATORS.flatMap((op) =>
    names.map((a) => {
      const uses = names.map((b) => `sink = (${a} ${op} ${b}); sink = ${a};`);
      return `(<T extends number>(${parameters}) => { ${uses.join("\n")} sink = -${a}; sink = ~${a}; });`;
    }),
  );
  return `enum Colour { red, green } declare let sink: never;\n${functions.join("\n")}`;
}

function diagnose(ts: typeof stock, code: string, strict: boolean) {
  const options = { strict, types: [], lib: ["lib.es5.d.ts"], target: ts.ScriptTarget.ES2023 };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => (path === "sample.ts" ? code : readFile(path));
  const program = ts.createProgram(["sample.ts"], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile("sample.ts"))
    .map((d) => `${d.start} ${d.length} ${ts.flattenDiagnosticMessageText(d.messageText, "\n")}`);
}

it.each([true, false])(
  "says of ordinary code what stock TypeScript says (strict: %s)",
  (strict) => {
    const expected = diagnose(stock, ordinaryCode(), strict);
    expect(expected.length).toBeGreaterThan(5000);
    expect(diagnose(patched, ordinaryCode(), strict)).toEqual(expected);
  },
);

it("fails loudly on a TypeScript that lacks an anchor", () => {
  const source = readFileSync(stock.sys.getExecutingFilePath(), "utf8");
  const changed = source.replace("function checkPrefixUnaryExpression(", "function checkPrefix(");
  expect(() => patchChecker(changed)).toThrow(/not the version.*checkPrefixUnaryExpression/);
});
