/** The operations under test, and the ways to run one on many points. */
import { interpret } from "../../src/graph/interpreter.js";
import * as p from "../../src/index.js";

export const PRECISIONS = ["f64", "f32"];

/** Functions of the library, by name. The `length` of each is its number of operands. */
export const named = (names: string) =>
  Object.fromEntries(names.split(" ").map((name) => [name, p[name]]));

/** The functions of stencils/math that round. */
export const TRANSCENDENTAL = named(
  "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 pow sigmoid " +
    "asinh acosh atanh expm1 log1p log2 hypot erf",
);

export const roundTo = (precision) => (precision === "f32" ? Math.fround : (x) => x);

function traced(operation, make) {
  const variables = Array.from({ length: operation.length }, () => make(1));
  return { variables, output: operation(...variables) };
}

/** The operation as a function on numbers, which runs a program compiled from it alone. */
export function nativeFunction(operation, options = {}, make = p.variable) {
  const { variables, output } = traced(operation, make);
  const target = new p.Target(options);
  target.compile(output, variables);
  return (...point) => {
    target.writeValue(variables, point);
    target.run();
    return Number(target.readValue(output));
  };
}

export function interpretedFunction(operation, { precision = "f64" } = {}, make = p.variable) {
  const { variables, output } = traced(operation, make);
  const nodes = variables.map(({ node }) => node);
  return (...point) =>
    interpret([output.node], { precision, input: (node) => point[nodes.indexOf(node)] })[0];
}

/** [name, the function that readies an operation] for both back ends. */
export const RUNNERS = [
  ["native code", nativeFunction],
  ["the interpreter", interpretedFunction],
];

/** What each back end of RUNNERS gives at the points. */
export function resultsOf(operation, points, precision) {
  return RUNNERS.map(([, ready]) => {
    const run = ready(operation, { precision });
    return points.map((point) => run(...point));
  });
}
