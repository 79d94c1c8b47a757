/** Runs array programs on memory that ends at guard pages. An access out of bounds kills the process. */
import { compile } from "../../../src/compiler/compile.js";
import * as p from "../../../src/index.js";
import { nodesOf } from "../../../src/lang/tree.js";
import { loadAddon } from "../../../src/runtime/addon.js";
import { resolveOptions } from "../../../src/runtime/options.js";
import { INSTRUCTION_SETS } from "../../support/backends.js";
import { randomArrayProgram } from "../../support/random-arrays.js";
import { RANDOM_KERNELS } from "../../support/random-kernels.js";

const [addonPath, sabotage] = process.argv.slice(2);
const module = { exports: {} };
process.dlopen(module, addonPath);

/** Bytes that start or end at a guard page. */
function guarded(length, atEnd) {
  const buffer = module.exports(length);
  return new Uint8Array(buffer, atEnd ? buffer.byteLength - length : 0, length);
}

function runGuarded(outputs, options, atEnd) {
  const { code, data, dataSize, arrays } = compile(nodesOf(outputs), resolveOptions(options));
  const area = guarded(Math.ceil(dataSize / 64) * 64, atEnd);
  area.set(data);
  const sizes = arrays.map(({ byteLength }) => byteLength - (sabotage ? 4 : 0));
  const bindings = Float64Array.from(arrays.flatMap(({ pointer }, i) => [pointer, sizes[i]]));
  loadAddon().load(code.bytes, area)(
    1,
    bindings,
    sizes.map((size) => guarded(size, atEnd)),
  );
}

const input = (...shape) =>
  p.variable(p.tensor(new Float64Array(shape.reduce((a, b) => a * b)), shape));
const corners = p.stencil((a) => a.at(-1, -1).add(a.at(1, 1)));
const programs = [
  ...[1, 3, 4, 7, 9, 15, 17, 33, 130, 203].map((n) => [
    p.sin(input(n)),
    input(n).neg(),
    input(n).sum(),
    input(3, n).sum(0),
    corners(input(4, n)),
    input(7, n).matmul(input(n, n)),
  ]),
  [p.exp(input(100_003)), corners(input(701, 703))],
  ...Array.from({ length: 12 }, (_, seed) => randomArrayProgram(seed)).map(({ loss, inputs }) =>
    p.grad(loss, inputs),
  ),
  ...Object.values(RANDOM_KERNELS).flatMap((program) =>
    Array.from({ length: 12 }, (_, seed) => program(seed)),
  ),
];

let runs = 0;
for (const instructionSet of INSTRUCTION_SETS) {
  for (const precision of ["f64", "f32"]) {
    for (const outputs of programs) {
      for (const atEnd of [true, false]) runGuarded(outputs, { instructionSet, precision }, atEnd);
      runs++;
    }
  }
}
console.log(runs);
