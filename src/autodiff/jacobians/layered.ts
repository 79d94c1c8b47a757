/**
 * The Jacobian of layers, such as tanh(A · sin x): products of a fixed matrix with a vector, between
 * functions that go element by element. Those have diagonal Jacobians, so the chain rule only scales
 * the rows and columns of the matrices. A sweep would go through each matrix once for every row.
 */
import { dense } from "../../graph/layout.js";
import { constant, is, type Node, sizeOf, type Structure } from "../../graph/node.js";
import { transpose } from "../../graph/structures.js";
import type { Active } from "../active.js";
import { type Coordinates, wholeBehind } from "../coordinates.js";
import { needsMarks, Slope, type Slopes } from "../slope.js";
import { sparsityOf } from "./sparsity.js";
import { countOf, rowOf } from "./sweeps.js";

/** Any layer may feed all later ones, so the code can grow as the square of their number. */
const MOST_LAYERS = 16;

/** product = matrix · vector. */
interface Layer {
  readonly product: Node;
  readonly matrix: Slope;
  readonly vector: Node;
}

/** Nodes whose elements, end to end, count as one vector. */
type Block = readonly Node[];

/** Undefined unless the graph is of this form. */
export function layeredJacobian(
  outputs: readonly Node[],
  coordinates: Coordinates,
  active: Active,
): Node | undefined {
  const { inputs } = coordinates;
  const [rows, columns] = [outputs, inputs].map(countOf);
  const given = new Set(inputs.map(wholeBehind));
  const layers = active.nodes.flatMap((node) =>
    is(node, "matmul") && !given.has(node) ? (layerOf(node, active) ?? []) : [],
  );
  if (layers.length === 0 || layers.length > MOST_LAYERS) return undefined;
  // The Jacobian of each product is kept, and must not outgrow what the program holds anyway.
  const room = Math.max(rows * columns, ...layers.map(({ matrix }) => sizeOf(matrix.value.shape)));
  if (layers.some(({ product }) => sizeOf(product.shape) * columns > room)) return undefined;
  const diagonals = diagonalsOf(
    [...layers.map(({ vector }) => [vector]), outputs],
    coordinates,
    layers.map(({ product }) => product),
  );
  if (!diagonals) return undefined;

  const ofProducts: (Slope | undefined)[] = [];
  const throughProducts = ([, ...scales]: Slopes): Slope | undefined =>
    sumOf(ofProducts.map((slopes, k) => slopes && scales[k] && scaled(slopes, scales[k], "rows")));
  layers.forEach(({ matrix }, k) => {
    const [direct, indirect] = [diagonals[k][0], throughProducts(diagonals[k])];
    ofProducts.push(
      sumOf([direct && scaled(matrix, direct, "columns"), indirect && matrix.matmul(indirect)]),
    );
  });
  const [direct, indirect] = [diagonals.at(-1)![0], throughProducts(diagonals.at(-1)!)];
  if (!direct || !indirect) return indirect?.unmarked;
  const diagonal = { ...dense([rows]), strides: [columns + 1] };
  return direct.addedTo(indirect, indirect.value, diagonal, []).unmarked;
}

function layerOf(product: Structure<"matmul">, active: Active): Layer | undefined {
  const [[left, right], marks] = [product.inputs, product.detail];
  if (!active.has(left) && right.shape![1] === 1)
    return { product, matrix: new Slope(left, marks[0]), vector: right };
  if (!active.has(right) && left.shape![0] === 1)
    return { product, matrix: new Slope(transpose(right), marks[1]), vector: left };
  return undefined;
}

/**
 * For each target, the diagonal of its Jacobian in the inputs, and then in each product, with the
 * others held fixed. Undefined if one of those Jacobians may have other entries.
 */
function diagonalsOf(
  targets: readonly Block[],
  coordinates: Coordinates,
  products: readonly Node[],
): Slopes[] | undefined {
  const cut = coordinates.cutAt(products);
  const sources = [coordinates.inputs, ...products.map((product) => [product])];
  const links = cut && linksOf(targets, sources, products);
  if (!links) return undefined;
  const seeds = sources.flatMap((source, k) =>
    source.map(({ shape }) => new Map([[k, new Slope(constant(1, "float", shape))]])),
  );
  const tangents = cut.forward(targets.flat(), seeds);
  return targets.map((target, t) => {
    const own = tangents.splice(0, target.length);
    return sources.map((_, k) => {
      if (!links[t].has(k)) return undefined;
      const slopes = own.map((tangent) => tangent.get(k));
      const isMarked = needsMarks(slopes);
      const values = slopes.map((slope, i) => Slope.valueAs(isMarked, slope, target[i]));
      return new Slope(rowOf(values), isMarked);
    });
  });
}

/** The sources that each target reads, if every element reads only those at its own position. */
function linksOf(
  targets: readonly Block[],
  sources: readonly Block[],
  products: readonly Node[],
): Set<number>[] | undefined {
  const sparsity = sparsityOf(targets.flat(), sources.flat(), products);
  const sizes = sources.map(countOf);
  const starts = sources.map((_, k) => countOf(sources.slice(0, k).flat()));
  const links = targets.map(() => new Set<number>());
  let row = 0;
  for (const [t, size] of targets.map(countOf).entries()) {
    for (let position = 0; position < size; position++) {
      const columns = sparsity[row++];
      if (!columns) return undefined;
      for (const column of columns) {
        const source = starts.indexOf(column - position);
        if (source < 0 || sizes[source] !== size) return undefined;
        links[t].add(source);
      }
    }
  }
  return links;
}

function scaled(matrix: Slope, factors: Slope, lines: "rows" | "columns"): Slope {
  const strides = lines === "rows" ? [1, 0] : [0, 1];
  return matrix.meeting(factors.viewed({ shape: matrix.value.shape!, strides, offset: 0 }));
}

const sumOf = (terms: Slopes): Slope | undefined =>
  terms.reduce((sum, term) => term?.plus(sum) ?? sum, undefined);
