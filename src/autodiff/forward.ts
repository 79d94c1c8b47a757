/** Forward mode: one sweep from the inputs to the outputs, along many directions at once. */
import { addNodes, inline, makeLoop, makeMap } from "../graph/bodies.js";
import { type Node, parameter } from "../graph/node.js";
import { Op, type ScalarOperation } from "../graph/operations.js";
import {
  accumulate,
  assemble,
  type Body,
  fillOf,
  loopOf,
  mappingOf,
  matmul,
  piecesOf,
  positionOf,
  view,
  windowOf,
  zerosLike,
} from "../graph/structures.js";
import { Active } from "./active.js";
import { GatedChain, PlainChain, RULES } from "./rules.js";

/** A node's derivative along each direction. Directions in which it is zero are left out. */
export type Tangent = ReadonlyMap<number, Node>;

const NO_TANGENT: Tangent = new Map();

/** These have an infinite slope at a finite value, which must not turn a zero tangent into NaN. */
const STEEP: readonly ScalarOperation[] = [
  Op.sqrt,
  Op.pow,
  Op.asin,
  Op.acos,
  Op.atan2,
  Op.acosh,
  Op.hypot,
];

/** The tangents of `outputs`, given those of `inputs`. */
export function forward(
  outputs: readonly Node[],
  inputs: readonly Node[],
  seeds: readonly Tangent[],
): Tangent[] {
  const tangents = new Map<Node, Map<number, Node>>();
  const results = new Map<Node, Tangent[]>();
  const tangentOf = (node: Node): Tangent => tangents.get(node) ?? NO_TANGENT;
  const contribute = (node: Node, direction: number, share: Node): void => {
    if (fillOf(share) === 0) return;
    let tangent = tangents.get(node);
    if (!tangent) tangents.set(node, (tangent = new Map()));
    const sum = tangent.get(direction);
    tangent.set(direction, sum ? addNodes(sum, share) : share);
  };

  inputs.forEach((input, i) => seeds[i].forEach((seed, d) => contribute(input, d, seed)));
  const moving = inputs.filter((input) => tangents.has(input));
  for (const node of new Active(outputs, moving).nodes) {
    const { op, operands } = node;
    if (op.scalar) {
      const Chain = STEEP.includes(op) ? GatedChain : PlainChain;
      RULES[op.name].forEach((partial, k) => {
        if (!partial) return;
        for (const [d, seed] of tangentOf(operands[k])) {
          contribute(node, d, partial(new Chain(seed), node, node.a!, node.b!));
        }
      });
    } else if (op === Op.loop || op === Op.map) {
      results.set(node, (op === Op.loop ? throughLoop : throughMap)(node, operands.map(tangentOf)));
    } else if (op === Op.result) {
      results
        .get(operands[0])
        ?.[positionOf(node)].forEach((share, d) => contribute(node, d, share));
    } else {
      for (const d of new Set(operands.flatMap((operand) => [...tangentOf(operand).keys()]))) {
        contribute(
          node,
          d,
          throughArray(node, (operand) => tangentOf(operand).get(d) ?? zerosLike(operand)),
        );
      }
    }
  }
  return outputs.map(tangentOf);
}

/** All of these are linear, except for the product. */
function throughArray(node: Node, tangentOf: (operand: Node) => Node): Node {
  const [a, b] = node.inputs;
  switch (node.op) {
    case Op.view:
      return view(tangentOf(a), windowOf(node), node.inputs.slice(1));
    case Op.accumulate:
      return accumulate(tangentOf(a), tangentOf(b), windowOf(node), node.inputs.slice(2));
    case Op.assemble:
      return assemble(node.shape!, node.inputs.map(tangentOf), piecesOf(node));
    default:
      return addNodes(matmul(tangentOf(a), b), matmul(a, tangentOf(b)));
  }
}

/** Which directions each of a list of tangents has. It lays them out as one flat list of nodes. */
type Pattern = readonly (readonly number[])[];

const patternOf = (tangents: readonly Tangent[]): Pattern => tangents.map((t) => [...t.keys()]);

function flatten(pattern: Pattern, tangents: readonly Tangent[], of: readonly Node[]): Node[] {
  return pattern.flatMap((directions, i) =>
    directions.map((d) => tangents[i].get(d) ?? zerosLike(of[i])),
  );
}

function unflatten(pattern: Pattern, nodes: readonly Node[]): Tangent[] {
  let next = 0;
  return pattern.map((directions) => new Map(directions.map((d) => [d, nodes[next++]])));
}

/** Differentiates a body, with a new parameter for each tangent in the pattern. */
function differentiate(
  { parameters, outputs }: Body,
  pattern: Pattern,
): { seeds: Node[]; tangents: Tangent[] } {
  const seeds = pattern.flatMap((directions, i) =>
    directions.map(() => parameter("float", parameters[i].shape)),
  );
  return { seeds, tangents: forward(outputs, parameters, unflatten(pattern, seeds)) };
}

function throughMap(node: Node, given: readonly Tangent[]): Tangent[] {
  const map = mappingOf(node);
  const { seeds, tangents } = differentiate(map, patternOf(given));
  const pattern = patternOf(tangents);
  const body = {
    parameters: [...map.parameters, ...seeds],
    outputs: flatten(pattern, tangents, map.outputs),
  };
  const operands = [...node.inputs, ...flatten(patternOf(given), given, node.inputs)];
  return unflatten(
    pattern,
    makeMap(map.shape, operands, (elements) => inline(body, elements)),
  );
}

/** The tangents of a loop's results come from a second loop, which carries them beside the values. */
export function throughLoop(node: Node, given: readonly Tangent[]): Tangent[] {
  const loop = loopOf(node);
  const { carried, count } = loop;
  // A direction can take several steps to spread from one carry to another.
  let pattern = patternOf(given);
  let derived = differentiate(loop, pattern);
  for (;;) {
    const { tangents } = derived;
    const wider = pattern.map((own, i) =>
      i < carried ? [...new Set([...own, ...tangents[i].keys()])] : own,
    );
    if (wider.flat().length === pattern.flat().length) break;
    derived = differentiate(loop, (pattern = wider));
  }

  const resultPattern = [
    ...pattern.slice(0, carried),
    ...patternOf(derived.tangents.slice(carried)),
  ];
  const body = {
    parameters: [...loop.parameters, ...derived.seeds],
    outputs: [
      ...loop.outputs.slice(0, carried),
      ...flatten(resultPattern, derived.tangents, loop.outputs),
    ],
  };
  const seeds = flatten(pattern, given, node.inputs);
  const carriedSeeds = pattern.slice(0, carried).flat().length;
  const initial = [...node.inputs.slice(0, carried), ...seeds.slice(0, carriedSeeds)];
  const results = makeLoop(count, initial, (carries) =>
    inline(body, [
      ...carries.slice(0, carried),
      ...node.inputs.slice(carried),
      ...carries.slice(carried),
      ...seeds.slice(carriedSeeds),
    ]),
  );
  return unflatten(resultPattern, results.slice(carried));
}
