/** The derivatives of a recorded function, each traced and compiled when it is first asked for. */
import { reverse } from "../../autodiff/reverse.js";
import { Slope } from "../../autodiff/slope.js";
import { TaylorSweep } from "../../autodiff/taylor.js";
import { inline } from "../../graph/copying.js";
import { type Node, parameter, variableNode } from "../../graph/node.js";
import type { Body } from "../../graph/details.js";
import { zerosLike } from "../../graph/structures.js";
import { evaluate } from "../../runtime/evaluate.js";
import { instanceOf } from "../../runtime/backends/choose.js";
import { hessian, jacobian } from "../../lang/derivatives.js";
import { asFloat } from "../../lang/scalar.js";
import { nodesOf } from "../../lang/tree.js";
import { type Num, Value } from "../../lang/value.js";
import { Vector } from "../../lang/vector.js";
import type { FlatFunction } from "./unroll.js";

/** A function of some rows of arguments: native code for numbers, and a trace for anything else. */
class Formula {
  private native: ((args: number[]) => number[]) | undefined = undefined;

  /** @param body Takes the arguments, and then the captures. */
  constructor(
    private readonly body: Body,
    private readonly captures: readonly Node[],
  ) {}

  call(rows: readonly (readonly Num[])[]): Num[] {
    const args: Num[] = [];
    for (const row of rows) for (const x of row) args.push(x);
    if (args.every((x) => typeof x === "number")) {
      return (this.native ??= this.compile(args.length))(args as number[]);
    }
    const nodes = args.map((x) => asFloat(typeof x === "number" ? x : x.node));
    return inline(this.body, [...nodes, ...this.captures]).map((node) => new Value(node));
  }

  private compile(count: number): (args: number[]) => number[] {
    const inputs = Array.from({ length: count }, () => variableNode({ initial: 0 }));
    // Copies, since running a captured state itself would move it on with every call.
    const captured = this.captures.length > 0 ? evaluate(new Vector(this.captures)) : [];
    const copies = this.captures.map(({ variable, kind }, i) =>
      variableNode({ initial: variable?.initial ?? Number(captured[i]) }, kind),
    );
    const outputs = inline(this.body, [...inputs, ...copies]);
    const instance = instanceOf([...inputs, ...outputs], {});

    // Straight to the data area: for a small function, `writeValue` would cost more than the run.
    const { bytes, compiled } = instance.memory;
    const size = Float64Array.BYTES_PER_ELEMENT;
    const floats = new Float64Array(
      bytes.buffer,
      bytes.byteOffset,
      Math.floor(bytes.length / size),
    );
    const placeOf = (node: Node): number => compiled.slots.get(node)! / size;
    const [sources, results] = [inputs.map(placeOf), outputs.map(placeOf)];
    const constants = outputs.map((output) => output.constant);
    return (args) => {
      for (let i = 0; i < count; i++) floats[sources[i]] = args[i];
      instance.run(1);
      return results.map((place, i) => constants[i] ?? floats[place]);
    };
  }
}

export class Formulas {
  private readonly formulas = new Map<string, Formula>();
  /** The parameters that stand for X's Taylor coefficients, by order. */
  private readonly curve: Node[][];
  private readonly weights: Node[];
  private sweep: TaylorSweep | undefined = undefined;

  constructor(readonly flat: FlatFunction) {
    this.curve = [flat.parameters.slice(0, flat.parameters.length - flat.captures.length)];
    this.weights = flat.outputs.map(() => parameter("float"));
  }

  /** Takes X's coefficients of orders 0 to `order`. */
  forward(order: number): Formula {
    return this.once(`forward ${order}`, () => ({
      parameters: this.curveUpTo(order),
      outputs: this.coefficients(order),
    }));
  }

  /** Takes X's coefficients of orders 0 to `order` − 1, and then the weights. */
  reverse(order: number): Formula {
    return this.once(`reverse ${order}`, () => ({
      parameters: [...this.curveUpTo(order - 1), ...this.weights],
      outputs: reverse(
        this.coefficients(order - 1),
        this.weights.map((weight) => new Slope(weight)),
        this.curve[0],
      ).map((adjoint, i) => adjoint?.unmarked ?? zerosLike(this.curve[0][i])),
    }));
  }

  /** Takes the point. */
  jacobian(): Formula {
    const [x] = this.curve;
    return this.once("jacobian", () => ({
      parameters: x,
      outputs: entriesOf(jacobian(new Vector(this.flat.outputs), new Vector(x))),
    }));
  }

  /** Takes the point, and then the weights. */
  hessian(): Formula {
    const [x] = this.curve;
    return this.once("hessian", () => ({
      parameters: [...x, ...this.weights],
      outputs: entriesOf(
        hessian(new Vector(this.weights).dot(new Vector(this.flat.outputs)), new Vector(x)),
      ),
    }));
  }

  private once(key: string, trace: () => Body): Formula {
    let formula = this.formulas.get(key);
    if (formula) return formula;
    const { parameters, outputs } = trace();
    const captured = this.flat.parameters.slice(this.curve[0].length);
    formula = new Formula(
      { parameters: [...parameters, ...captured], outputs },
      this.flat.captures,
    );
    this.formulas.set(key, formula);
    return formula;
  }

  private curveUpTo(order: number): Node[] {
    while (this.curve.length <= order) this.curve.push(this.curve[0].map(() => parameter("float")));
    return this.curve.slice(0, order + 1).flat();
  }

  private coefficients(order: number): readonly Node[] {
    if (order === 0) return this.flat.outputs;
    this.sweep ??= new TaylorSweep(this.flat.outputs, this.curve[0], (k, i) => this.curve[k][i]);
    return this.sweep.coefficients(order);
  }
}

function entriesOf(matrix: { toArray(): unknown }): Node[] {
  return nodesOf(matrix.toArray());
}
