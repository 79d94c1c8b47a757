/** `drawGraph`: a picture of what was traced. */
import type { Node } from "../graph/node.js";
import { orderWithState } from "../graph/order.js";
import { mapTree } from "../lang/tree.js";
import type { Diagram } from "./graph/diagram.js";
import { operationCount, type Output } from "./graph/labels.js";
import { checkOptions, whole } from "./options.js";
import { counted } from "../support/listing.js";
import { type Image, Picture } from "./picture.js";

/** The settings of `drawGraph`. */
export interface GraphOptions {
  /** A graph that needs more boxes than this is summarised. By default 80; at most 1,000. */
  readonly limit?: number;
}

/** A drawing of a traced graph. */
export class GraphPicture extends Picture {
  /** @internal */
  private readonly nodes: readonly Node[];
  /** @internal */
  private readonly outputs: readonly Output[];
  /** @internal */
  private readonly limit: number;

  /** @internal */
  constructor(outputs: readonly Output[], options: GraphOptions = {}) {
    super();
    this.limit = checkOptions(options, { limit: whole(0, 1000) }).limit ?? 80;
    this.outputs = outputs;
    this.nodes = orderWithState(outputs.flatMap((output) => output.nodes)).order.nodes;
  }

  /** The drawing in Graphviz's DOT language. */
  async toDot(): Promise<string> {
    return (await this.diagram()).toDot("LR");
  }

  toString(): string {
    const inputs = counted(this.nodes.filter((node) => node.variable).length, "input");
    const outputs = counted(this.outputs.flatMap((output) => output.nodes).length, "output");
    return `[graph: ${inputs}, ${counted(operationCount(this.nodes), "operation")}, ${outputs}]`;
  }

  /** @internal */
  async render(): Promise<Image> {
    const { layOut } = await import("./graph/index.js");
    return layOut(await this.diagram());
  }

  /** @internal */
  async diagram(): Promise<Diagram> {
    const { diagramOf } = await import("./graph/index.js");
    return diagramOf(this.nodes, this.outputs, this.limit);
  }
}

/**
 * Draws the operations behind traced values. An object names them: `drawGraph({ y, slope })`.
 * A large graph is summarised as a few stages, with the operations in each counted.
 */
export function drawGraph(values: unknown, options?: GraphOptions): GraphPicture {
  const outputs: Output[] = [];
  mapTree(values, ({ nodes }, path) => {
    outputs.push({ name: path.startsWith(".") ? path.slice(1) : `result${path}`, nodes });
  });
  return new GraphPicture(outputs, options);
}
