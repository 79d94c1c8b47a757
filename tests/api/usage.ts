/** Code that users write. It is compiled against the built declarations, and never run. */
import { expectTypeOf } from "vitest";
import * as p from "patchlab";
import { openElf } from "patchlab/elf";
import { type Control, slider } from "patchlab/notebook";
import { adfun, independent } from "patchlab/tape";

const x = p.variable(1);
const v = p.variable([1, 2]);
const m = p.variable([[1], [2]]);
const n = p.variable.int(3);

// What a variable is follows from its initial value, and arithmetic keeps the larger kind.
expectTypeOf(x).toEqualTypeOf<p.Value>();
expectTypeOf(v).toEqualTypeOf<p.Vector>();
expectTypeOf(m).toEqualTypeOf<p.Tensor>();
expectTypeOf(v[0]).toEqualTypeOf<p.Value>();
expectTypeOf(n.add(1)).toEqualTypeOf<p.Int>();
expectTypeOf(x.mul(v)).toEqualTypeOf<p.Vector>();
expectTypeOf(x.gt(0)).toEqualTypeOf<p.Bool>();
expectTypeOf(v.dot(v)).toEqualTypeOf<p.Value>();
expectTypeOf(m.sum()).toEqualTypeOf<p.Value>();
expectTypeOf(m.sum(0)).toEqualTypeOf<p.Tensor>();
expectTypeOf(p.sin(1)).toEqualTypeOf<number>();
expectTypeOf(p.sin(x)).toEqualTypeOf<p.Value>();
expectTypeOf(p.sin(v)).toEqualTypeOf<p.Vector>();
expectTypeOf([1, 2].map(p.sin)).toEqualTypeOf<number[]>();
// @ts-expect-error: text is no operand.
x.add("1");

// A derivative has the form of what it is taken in, and a loop's result that of its carry.
expectTypeOf(p.grad(x, x)).toEqualTypeOf<p.Value>();
expectTypeOf(p.grad(x, { x, v })).toEqualTypeOf<{ x: p.Value; v: p.Vector }>();
expectTypeOf(p.jacobian(v, v)).toEqualTypeOf<p.Tensor>();
expectTypeOf(p.jacobian(JSON.parse("[]"), v)).toBeAny();
expectTypeOf(p.hessian(x, v)).toEqualTypeOf<p.Tensor>();
expectTypeOf(p.loop(3, v, (carry) => carry.mul(2))).toEqualTypeOf<p.Vector>();
p.state(0).update(x);

// Reading gives plain numbers in the same form, and writing takes them.
const target = new p.Target({ precision: "f32" });
expectTypeOf(target.readValue([x, v])).toEqualTypeOf<[number, number[]]>();
expectTypeOf(p.evaluate({ high: x.gt(0), n })).toEqualTypeOf<{ high: boolean; n: number }>();
target.writeValue({ x, v }, { x: 1, v: [2, 3] });
target.writeValue(v, new Float64Array(2));
// @ts-expect-error: a scalar takes no array.
target.writeValue(x, [1]);
// @ts-expect-error: there is no such precision.
new p.Target({ precision: "f16" });

// A compiled function takes numbers or traced values.
const length = p.jit((a: p.Vector, scale: p.Value) => a.magnitude().mul(scale));
expectTypeOf(length([3, 4], 2)).toEqualTypeOf<number>();
expectTypeOf(length(v, x)).toEqualTypeOf<p.Value>();
// @ts-expect-error: an argument is missing.
length([3, 4]);

const scaled = p.jit((arm: { reach: p.Value; at: p.Vector }) => arm.at.mul(arm.reach));
expectTypeOf(scaled({ reach: 2, at: [1, 0] })).toEqualTypeOf<number[]>();

// The function form takes numbers for a function whose parameter has a declared type.
const cube = (t: p.Value) => t.pow(3);
const area = ({ a, b }: { a: p.Value; b: p.Value }) => a.mul(b);
const square = (t: p.Vector) => t.mul(t);
expectTypeOf([p.grad(cube, 2), p.hessian(cube, 2)]).toEqualTypeOf<p.Value[]>();
expectTypeOf([p.jvp(cube, 2, 1), p.vjp(cube, 2, 1)]).toEqualTypeOf<p.Value[]>();
expectTypeOf(p.grad(area, { a: 1, b: 2 })).toEqualTypeOf<{ a: p.Value; b: p.Value }>();
expectTypeOf(p.jacobian(square, [1, 2])).toEqualTypeOf<p.Tensor>();
expectTypeOf(p.jvp(square, [1, 2], [1, 0])).toEqualTypeOf<p.Vector>();
expectTypeOf(p.grad(([w, b]) => w.T.matmul(b).sum(), [m, v])).toEqualTypeOf<[p.Tensor, p.Vector]>();

// A state is reset with what it started from.
target.writeValue(p.state(p.eye(2)), p.eye(2));

// A state can start a loop, or be one side of a branch.
const [line, total, head] = [p.state(p.zeros(4, 2)), p.state(0), p.state.int(0)];
line.update(p.loop(3, line, (rows, i) => rows.with(i, x)));
total.update(p.loop(3, { total }, ({ total }) => ({ total: total.add(1) })).total);
head.update(
  p.cond(
    x.gt(0),
    () => head,
    () => head.add(1),
  ),
);

// A target's options serve jit too, and float arrays keep their types.
const options: p.TargetOptions = { precision: "f32" };
const summed = p.jit((t: p.Tensor) => t.sum(), options);
expectTypeOf(summed(new Float32Array(2))).toEqualTypeOf<number>();
const copied = p.stencil((a) => a.at(0));
expectTypeOf(copied.into(new Float64Array(2), [1, 2])).toExtend<Float64Array>();

// Linear algebra gives plain numbers for plain numbers.
expectTypeOf([p.inverse([[2]]), p.cholesky([[2]])]).toEqualTypeOf<number[][][]>();
expectTypeOf([p.inverse(m), p.cholesky(m)]).toEqualTypeOf<p.Tensor[]>();
expectTypeOf([p.inverse([[x]]), p.cholesky([[x]])]).toEqualTypeOf<p.Num[][][]>();

// A program's architecture can be passed on.
const program = target.compile({ x });
const arch: p.ArchitectureName = program.arch;
p.stencils(arch);
expectTypeOf(program.toObject("f")).toExtend<Uint8Array>();
const board = await p.emulate(program.arch);
expectTypeOf(await board.readValue(v)).toEqualTypeOf<number[]>();
const control = await board.start({ period: 1, record: { x } });
expectTypeOf((await control.recording()).values.x).toEqualTypeOf<number[]>();

// The other entry points.
const symbol = openElf("a.o").symbols.get("main");
expectTypeOf(symbol.name).toEqualTypeOf<string>();
expectTypeOf(symbol.data).toExtend<Uint8Array>();
expectTypeOf(slider(0, 1)).toEqualTypeOf<Control<number>>();
const inputs = independent([1, 2]);
expectTypeOf(adfun(inputs, [inputs[0].mul(2)]).forward(0, [3, 4])).toEqualTypeOf<number[]>();
