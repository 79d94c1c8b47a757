/**
 * The C that turns a user's function into a stencil. It spells out the convention of
 * `stencils/stencil.h` and does not include it, since a user may well have an `A` or a `mask`.
 */
import { REGISTER_COUNT } from "../compiler/instructions.js";
import { userStatement } from "../explain/stencil-source.js";
import type { Precision } from "../graph/interpreter.js";
import { named } from "./clang.js";

/** A user's C function. */
export interface UserFunction {
  readonly name: string;
  readonly source: string;
  readonly arity: number;
}

const REGISTERS = Array.from({ length: REGISTER_COUNT }, (_, k) => `r${k}`);
const PARAMETER_NAMES = ["data", "index", "cursor", "lane", ...REGISTERS];

const elementOf = (precision: Precision): string => (precision === "f64" ? "double" : "float");

/** Like any variant's: the destination, then the operands. */
export function stencilName({ name, arity }: UserFunction): string {
  return ["user", name, "r0", ...REGISTERS.slice(0, arity)].join("_");
}

export function helperName({ name }: UserFunction): string {
  return `helper_user_${name}`;
}

/** The user's source, in which `real` is the program's float unless the source says otherwise. */
export function userSource(name: string, source: string, precision: Precision): string {
  const hasOwnReal = /\btypedef\b[^;]*\breal\s*;|#\s*define\s+real\b/.test(source);
  const real = hasOwnReal || name === "real" ? "" : `typedef ${elementOf(precision)} real;\n`;
  return real + named(source, `${name}.c`);
}

/**
 * The function twice over: as a stencil to copy in line, and as a helper that a program carries
 * once, which returns through `cursor`.
 */
export function wrapperSource(user: UserFunction, precision: Precision, lanes: number): string {
  const vector = lanes > 1 ? ` __attribute__((ext_vector_type(${lanes})))` : "";
  // A parameter would hide a function of the same name.
  const isHidden = PARAMETER_NAMES.includes(user.name);
  const callee = isHidden ? "(*patchlab_function)" : user.name;
  const work =
    lanes > 1
      ? `for (int lane = 0; lane < ${lanes}; lane++) ${userStatement(callee, user.arity, "[lane]")}`
      : userStatement(callee, user.arity);
  const floats = REGISTERS.map((register) => `patchlab_real ${register}`).join(", ");
  return [
    ...PARAMETER_NAMES.filter((name) => name !== user.name).map((name) => `#undef ${name}`),
    ...(isHidden
      ? [`static __typeof__(${user.name}) *const patchlab_function = ${user.name};`]
      : []),
    `typedef ${elementOf(precision)} patchlab_real${vector};`,
    `#define PARAMETERS char *data, __UINTPTR_TYPE__ index, char *cursor, ${floats}`,
    `#define JUMP(to) __attribute__((musttail)) return (to)(data, index, cursor, ${REGISTERS.join(", ")})`,
    "typedef void patchlab_stencil(PARAMETERS);",
    'extern patchlab_stencil CONTINUE __attribute__((visibility("hidden")));',
    `__attribute__((flatten)) void ${stencilName(user)}(PARAMETERS) {`,
    `  ${work}`,
    "  JUMP(CONTINUE);",
    "}",
    `__attribute__((flatten)) void ${helperName(user)}(PARAMETERS) {`,
    `  ${work}`,
    "  JUMP((patchlab_stencil *)cursor);",
    "}",
  ].join("\n");
}
