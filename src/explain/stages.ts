/** A program does not keep the stages that it went through, so it is compiled again, and watched. */
import { compile, type Compiled } from "../compiler/compile.js";
import type { Block } from "../compiler/watcher.js";
import type { Node } from "../graph/node.js";
import { mapTree, withNodes } from "../lang/tree.js";
import type { Output } from "../pictures/graph/labels.js";
import { sameBytes } from "../support/bytes.js";
import { Origins } from "./linked/origins.js";
import { Slots } from "./slots.js";

/** What there is to explain: a compiled program, and the values that it was asked for. */
export interface Explained {
  readonly compiled: Compiled;
  readonly outputs: readonly unknown[];
}

export interface Stages {
  readonly compiled: Compiled;
  /** The outputs, under the keys that they had in the call of `compile`. */
  readonly outputs: readonly Output[];
  readonly blocks: readonly Block[];
  readonly origins: Origins;
  readonly slots: Slots;
}

export function stagesOf(program: Explained): Stages {
  const { compiled } = program;
  const outputs = namedOutputs(program);
  const origins = new Origins(compiled);
  const again = asWhenCompiled(compiled, () =>
    compile(compiled.outputs, compiled.options, origins),
  );
  if (!sameBytes(again.code.bytes, compiled.code.bytes)) {
    throw new Error("What this program was made from has changed since. Compile it again.");
  }
  const { blocks } = origins;
  return { compiled, outputs, blocks, origins, slots: new Slots(compiled, outputs, blocks) };
}

/** A state can be given another update at any time. For a moment, each gets back the one that it had. */
export function asWhenCompiled<T>({ slots, arrays, updates }: Compiled, work: () => T): T {
  const inputs = [...slots.keys(), ...arrays.map(({ node }) => node)];
  const states = inputs.filter(({ variable }) => variable?.isState);
  const setUpdates = (nexts: readonly (Node | undefined)[]): void =>
    states.forEach((state, i) => (state.variable!.next = nexts[i]));
  const present = states.map((state) => state.variable!.next);
  setUpdates(states.map((state) => updates.get(state)));
  try {
    return work();
  } finally {
    setUpdates(present);
  }
}

function namedOutputs({ outputs, compiled }: Explained): Output[] {
  const named: Output[] = [];
  // A plain number becomes a new node each time, and only the compiled one has a slot.
  mapTree(withNodes(outputs, compiled.outputs), ({ nodes }, path) => {
    const name = path.replace(/^\[\d+\]\./, "").replace(/^\[(\d+)\]/, "output$1");
    named.push({ name, nodes });
  });
  return named.length > 0 ? named : [{ name: "output", nodes: compiled.outputs }];
}
