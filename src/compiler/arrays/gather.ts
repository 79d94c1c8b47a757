/** Joins fused maps into the one scalar function of a kernel, and lists what it reads. */
import { inline } from "../../graph/copying.js";
import { constant, type Node, parameter, type Structure } from "../../graph/node.js";
import { fillOf } from "../../graph/structures.js";
import { resultsOf } from "../control-flow.js";
import type { Scope } from "../scope.js";
import type { Buffers, Place } from "./buffers.js";
import type { Nest, Stream } from "./nest.js";
import type { Buffer } from "./program-arrays.js";

export class NestBuilder {
  private readonly elements = new Map<Node, Node>();
  private readonly parameters: Node[] = [];
  private readonly inputs: (Place | number)[] = [];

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
    if (!this.elements.has(node)) {
      this.elements.set(
        node,
        this.read(node.shape ? this.buffers.placeOf(node) : this.scope.slotOf(node), node),
      );
    }
    return this.elements.get(node)!;
  }

  /** A new parameter of the body, of the same kind as `like`. */
  read(input: Place | number, like: Node): Node {
    this.inputs.push(input);
    this.parameters.push(parameter(like.kind));
    return this.parameters.at(-1)!;
  }

  reads(buffer: Buffer): boolean {
    return this.inputs.some((input) => typeof input === "object" && input.buffer === buffer);
  }

  writing(outputs: readonly Node[], targets: readonly Stream[], updates = false): Nest {
    return {
      body: { parameters: this.parameters, outputs },
      inputs: this.inputs,
      outputs: targets,
      updates,
    };
  }
}
