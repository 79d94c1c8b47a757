/** Starting and ending a recording. Tracing is always on, so a recording only marks its inputs. */
import { type Node, variableNode } from "../../graph/node.js";
import { evaluate } from "../../runtime/evaluate.js";
import { asFloat } from "../../lang/scalar.js";
import { mapTree, type Plain, type TracedTree } from "../../lang/tree.js";
import { type Num, Value } from "../../lang/value.js";
import { toVector } from "../../lang/vector.js";
import { entriesOf, RecordedFunction, type Row } from "./recorded-function.js";
import { unroll } from "./unroll.js";

interface Recording {
  readonly inputs: readonly Node[];
  readonly point: readonly Num[];
  /** How many aborts came before it; undefined once `adfun` has closed it. */
  abortsBefore: number | undefined;
}

/** By first input. It is weak, so a recording that is never closed costs nothing. */
const recordings = new WeakMap<Node, Recording>();
let aborts = 0;

/**
 * Starts a recording at the point `x`, and gives the inputs to compute with. If `x` is traced, the
 * recording is a level above whatever `x` belongs to.
 */
export function independent(x: Row): Value[] {
  const point = entriesOf(x, undefined, "x");
  if (point.length === 0) throw new RangeError("independent() needs at least one input.");
  const inputs = numbersAt(point).map((initial, i) => variableNode({ initial, name: `x[${i}]` }));
  recordings.set(inputs[0], { inputs, point, abortsBefore: aborts });
  return inputs.map((input) => new Value(input));
}

function numbersAt(point: readonly Num[]): readonly number[] {
  if (point.every((x) => typeof x === "number")) return point;
  try {
    return evaluate(point);
  } catch {
    // A loop's carry has no one value. Only `value` needs it; the recording does not.
    return point.map(() => NaN);
  }
}

/** Ends the recording of the inputs `ax`, and gives the function from them to the outputs `ay`. */
export function adfun(ax: Row, ay: Row): RecordedFunction {
  const { nodes } = toVector(ax);
  const recording = recordings.get(nodes[0]);
  const inputs = recording?.inputs;
  if (inputs?.length !== nodes.length || inputs.some((input, i) => input !== nodes[i])) {
    throw new TypeError(
      "The first argument of adfun() must be what independent() returned, with no element " +
        "changed. To assign to its elements, work on a copy: [...ax].",
    );
  }
  if ((recording!.abortsBefore ?? aborts) !== aborts) {
    throw new Error("abortRecording() dropped this recording. Start another with independent().");
  }
  const flat = unroll(inputs, toVector(ay).nodes.map(asFloat));
  recording!.abortsBefore = undefined;
  return new RecordedFunction(flat, recording!.point);
}

/** Drops every recording that `adfun` has not ended. */
export function abortRecording(): void {
  aborts++;
}

/** Lifts a number, or arrays of them, to traced constants. What is already traced stays as it is. */
export function ad<T>(x: T): TracedTree<T> {
  return mapTree(x, (leaf) => leaf) as TracedTree<T>;
}

/** The numbers in a traced value, or in arrays of them, at the recording point. */
export function value<T>(ax: T): Plain<T> {
  return evaluate(ax);
}
