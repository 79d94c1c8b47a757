/** Reads what a C function takes and gives, and whether it recurses, from clang's LLVM text. */
import { counted } from "../support/listing.js";

/** A node of the graph has room for three operands. */
const MOST_ARGUMENTS = 3;

const DEFINITION = /^define ([^@\n]*)@([\w$.]+)\((.*)\)[^()\n]*\{\n([^]*?)^\}/gm;
const TYPE = /\b(double|float|void|ptr|i\d+|x86_fp80|fp128|half)\b(\*?)/;

const IN_C: Readonly<Record<string, string>> = {
  void: "nothing",
  ptr: "a pointer",
  x86_fp80: "a long double",
  fp128: "a long double",
};

/** The flags that give that text: unoptimised, and with unused static functions kept. */
export const SIGNATURE_FLAGS = ["-S", "-emit-llvm", "-O0", "-femit-all-decls"];

/** How many floats the function `name` takes. Throws if it cannot be an operation. */
export function arityOf(name: string, llvm: string): number {
  const functions = new Map(
    [...llvm.replaceAll("\r", "").matchAll(DEFINITION)].map(
      ([, result, own, parameters, body]) => [own, { result, parameters, body }] as const,
    ),
  );
  const found = functions.get(name);
  if (!found) {
    const others = functions.size > 0 ? ` It defines ${[...functions.keys()].join(", ")}.` : "";
    throw new RangeError(`The C source defines no function called ${name}.${others}`);
  }
  const parameters = found.parameters ? found.parameters.split(", ") : [];
  const rule = "An operation takes one to three doubles or floats, and returns one.";
  if (parameters.length < 1 || parameters.length > MOST_ARGUMENTS) {
    throw new TypeError(`${name} takes ${counted(parameters.length, "argument")}. ${rule}`);
  }
  const result = otherThanFloat(found.result);
  if (result) throw new TypeError(`${name} returns ${result}. ${rule}`);
  parameters.forEach((parameter, i) => {
    const other = otherThanFloat(parameter);
    if (other) throw new TypeError(`Argument ${i + 1} of ${name} is ${other}. ${rule}`);
  });

  const finished = new Set<string>();
  const visit = (callee: string, callers: readonly string[]): void => {
    if (callers.includes(callee)) {
      throw new RangeError(
        `${callee} calls itself, so no bound on its stack is known. Write it as a loop.`,
      );
    }
    if (finished.has(callee)) return;
    for (const [, next] of functions.get(callee)?.body.matchAll(/@([\w$.]+)/g) ?? []) {
      visit(next, [...callers, callee]);
    }
    finished.add(callee);
  };
  visit(name, []);
  return parameters.length;
}

/** An LLVM type in C's words, unless it is a double or a float. */
function otherThanFloat(declaration: string): string | undefined {
  if (declaration === "...") return "a list of any length";
  const [, type = "", star] = /[{<[%]\W*[a-z\d]+[ ,.]/.test(declaration)
    ? []
    : (TYPE.exec(declaration) ?? []);
  if (star) return IN_C.ptr;
  if (type === "double" || type === "float") return undefined;
  return IN_C[type] ?? (type.startsWith("i") ? "an integer" : "a structure or another type");
}
