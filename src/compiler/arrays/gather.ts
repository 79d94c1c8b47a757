/** Joins fused maps into the one scalar function of a kernel, and lists what it reads. */
import { inline } from "../../graph/copying.js";
import { constant, is, type Node, parameter, type Structure } from "../../graph/node.js";
import { fillOf } from "../../graph/structures.js";
import { resultsOf } from "../control-flow.js";
import type { Scope } from "../scope.js";
import type { Buffers, Place } from "./buffers.js";
import type { HaloView } from "./halo.js";
import type { Nest, Stream } from "./nest.js";
import type { Buffer } from "./program-arrays.js";

export class NestBuilder {
  private readonly elements = new Map<Node, Node>();
  private readonly parameters: Node[] = [];
  private readonly inputs: (Place | number)[] = [];
  /** The inputs that are views of a halo, by position. They have yet to be given a place. */
  readonly haloViews = new Map<number, HaloView>();

  constructor(
    private readonly scope: Scope,
    private readonly buffers: Buffers,
    maps: readonly Structure<"map">[],
  ) {
    for (const map of maps) {
      const outputs = inline(
        map.detail,
        map.inputs.map((input) => this.elementOf(input)),
      );
      for (const [k, result] of resultsOf(map, scope)) this.elements.set(result, outputs[k]);
    }
  }

  /** The element of an array at the kernel's position, or a scalar, as a node of the kernel's body. */
  elementOf(node: Node): Node {
    const fill = fillOf(node);
    if (fill !== undefined) return constant(fill, node.kind);
    if (!this.elements.has(node)) this.elements.set(node, this.read(this.inputFor(node), node));
    return this.elements.get(node)!;
  }

  private inputFor(node: Node): Place | number {
    if (!node.shape) return this.scope.slotOf(node);
    const pieces = is(node, "view") && this.buffers.piecesOf(node.inputs[0]);
    if (!pieces) return this.buffers.placeOf(node);
    this.haloViews.set(this.inputs.length, { view: node, pieces });
    return { ...pieces[0], layout: node.detail };
  }

  /** A new parameter of the body, of the same kind as `like`. */
  read(input: Place | number, like: Node): Node {
    this.inputs.push(input);
    this.parameters.push(parameter(like.kind));
    return this.parameters.at(-1)!;
  }

  reads(buffer: Buffer): boolean {
    const pieces = [...this.haloViews.values()].flatMap(({ pieces }) => pieces);
    return [...this.inputs, ...pieces].some((x) => typeof x === "object" && x.buffer === buffer);
  }

  writing(outputs: readonly Node[], targets: readonly Stream[], updates = false): Nest {
    return {
      shape: targets[0].layout.shape,
      body: { parameters: this.parameters, outputs },
      inputs: this.inputs,
      outputs: targets,
      updates,
      carried: 0,
    };
  }
}
