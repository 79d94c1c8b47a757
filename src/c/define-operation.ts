/** Makes an operation of a user's C function: its node, its numbers, its partials and its stencils. */
import type { DifferentiableOperation } from "../autodiff/rules.js";
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { CompilableOperation } from "../compiler/user-codes.js";
import type { StencilLibrary } from "../compiler/stencil-library.js";
import type { ElfFile } from "../elf/file.js";
import type { ElfSymbol } from "../elf/symbol.js";
import { type Build, buildFor, type StencilFileOptions } from "../explain/stencil-file.js";
import { compiledAlone } from "../explain/step/arithmetic.js";
import { newUserCode } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { applied } from "../lang/arguments.js";
import { asFloat, type ScalarFunction } from "../lang/scalar.js";
import { check, checkOptions, type Rule, TEXT } from "../pictures/options.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { counted, INSPECT } from "../support/listing.js";
import { decodeUtf8 } from "../support/bytes.js";
import { platform } from "../support/platform.js";
import { Clang, withLibraryAdvice } from "./clang.js";
import type { Operation, OperationDefinition } from "./operation.js";
import { partialsOf } from "./partials.js";
import { arityOf, SIGNATURE_FLAGS } from "./signature.js";
import { flagsFor, UserObject } from "./user-object.js";
import { type UserFunction, userSource } from "./wrapper.js";

const NAME: Rule = [
  "the name of a C function",
  (value) => typeof value === "string" && /^[A-Za-z_]\w{0,99}$/.test(value),
];
const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];

const NO_LIBRARY =
  "An operation has no C library. It can include <stdint.h>, <stdbool.h> and <float.h>, and take " +
  "from <math.h> what is an instruction, such as sqrt and fabs.";

export async function definedOperation(definition: OperationDefinition): Promise<Operation> {
  const rules = { name: NAME, source: TEXT, derivative: FUNCTION };
  const { name, source, derivative } = checkOptions(definition, rules);
  check(name, NAME, "The option name");
  check(source, TEXT, "The option source");

  const clang = await Clang.find();
  const here = buildFor(undefined, {});
  const { output, warnings } = await clang
    .compile(userSource(name, source, here.precision), [...flagsFor(here), ...SIGNATURE_FLAGS])
    .catch((error) => {
      throw withLibraryAdvice(error, NO_LIBRARY);
    });
  if (warnings) console.warn(warnings);
  const user = { name, source, arity: arityOf(name, decodeUtf8(output)) };
  const stencils = new UserStencils(clang, user, derivative);
  // What would be refused at the first use is better refused now.
  stencils.objectFor(here);
  return functionFor(stencils);
}

/** An operation of the graph, and its object for each family, compiled when a program first needs it. */
class UserStencils {
  readonly op: CompilableOperation & DifferentiableOperation;
  private readonly objects = new Map<string, UserObject>();

  constructor(
    private readonly clang: Clang,
    readonly user: UserFunction,
    derivative: OperationDefinition["derivative"],
  ) {
    let calculate: CompilableOperation["evaluate"] | undefined;
    this.op = {
      scalar: true,
      name: "user",
      code: newUserCode(),
      title: user.name,
      arity: user.arity,
      result: "float",
      commutative: false,
      isMarker: false,
      evaluate: (a, b, c) => (calculate ??= this.nativeCode())(a, b, c),
      partial: partialsOf(user, derivative),
      stencilIn: (library: StencilLibrary) => this.objectFor(library).stencil,
    };
  }

  objectFor(build: Build): UserObject {
    const key = `${build.architecture.name} ${build.family.name} ${build.precision}`;
    if (!this.objects.has(key)) {
      this.objects.set(key, new UserObject(this.clang, this.user, this.op, build));
    }
    return this.objects.get(key)!;
  }

  private nativeCode(): CompilableOperation["evaluate"] {
    const addon = platform.loadAddon();
    if (!(addon instanceof Error)) return compiledAlone(this.op, "float", "f64");
    throw new Error(
      `${this.user.name} is machine code, which cannot run in this process: ${addon.message}. Give it variables, and run it on a board or an emulator.`,
    );
  }
}

function functionFor(stencils: UserStencils): Operation {
  const { op, user } = stencils;
  const { name, arity } = user;
  const signature = `${name}(${["a", "b", "c"].slice(0, arity).join(", ")})`;
  const onScalars: ScalarFunction = (...scalars) => {
    const [a, b, c] = scalars.map(asFloat);
    return apply(op, a, b, c);
  };
  const call = (...given: unknown[]): unknown => {
    if (given.length < arity) {
      throw new TypeError(`${name} takes ${counted(arity, "argument")}, but got ${given.length}.`);
    }
    return applied(signature, given, onScalars, ...given.slice(0, arity));
  };
  const objectFor = (arch?: ArchitectureName, options: StencilFileOptions = {}): UserObject =>
    stencils.objectFor(buildFor(arch, options));
  const summary = `${name}, an operation on ${counted(arity, "float")}`;
  return Object.assign(Object.defineProperty(call, "name", { value: name }), {
    object: (...choice: Parameters<typeof objectFor>): ElfFile => objectFor(...choice).file,
    stencil: (...choice: Parameters<typeof objectFor>): ElfSymbol => objectFor(...choice).symbol,
    [DISPLAY]: (): MimeBundle | Promise<MimeBundle> => objectFor().symbol[DISPLAY](),
    [INSPECT]: () => `[${summary}]`,
  }) as Operation;
}
