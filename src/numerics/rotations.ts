/** The formulas that convert rotations. Here a quaternion is the vector (w, x, y, z). */
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { atan2, cos, sin, sqrt } from "../lang/math.js";
import { iif } from "../lang/operators.js";
import { type Num, Value } from "../lang/value.js";
import { vector, type Vector } from "../lang/vector.js";

/**
 * Below this squared angle a series replaces a formula that is 0/0 at the identity. It is wide
 * enough that the formula's derivatives have not yet begun to cancel.
 */
const SERIES_LIMIT = 0.01;
const SERIES_TERMS = 10;

/** Σ coefficient(k)·(−x)^k. */
function alternatingSeries(x: Value, coefficient: (k: number) => number): Value {
  let sum = x.mul(coefficient(SERIES_TERMS - 1));
  for (let k = SERIES_TERMS - 2; k > 0; k--) sum = x.mul(sum.neg().add(coefficient(k)));
  return sum.neg().add(coefficient(0));
}

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

export function join(w: Num, imaginary: Vector): Vector {
  return vector([w]).concat(imaginary);
}

export function hamiltonProduct(p: Vector, q: Vector): Vector {
  const [u, v] = [p.slice(1), q.slice(1)];
  return join(p[0].mul(q[0]).sub(u.dot(v)), v.mul(p[0]).add(u.mul(q[0])).add(u.cross(v)));
}

/** exp(0, v) = (cos |v|, v·sin |v| / |v|), smooth through v = 0. */
export function exponential(v: Vector): Vector {
  const square = v.squaredMagnitude();
  const angle = sqrt(square);
  const small = square.lt(SERIES_LIMIT);
  const cosine = alternatingSeries(square, (k) => 1 / factorial(2 * k));
  const sinc = alternatingSeries(square, (k) => 1 / factorial(2 * k + 1));
  return join(iif(small, cosine, cos(angle)), v.mul(iif(small, sinc, sin(angle).div(angle))));
}

/** The imaginary part of ln q: v·atan2(|v|, w) / |v|, smooth through v = 0 for a positive w. */
export function logarithm(q: Vector): Vector {
  const [w, v] = [q[0], q.slice(1)];
  const square = v.squaredMagnitude();
  const small = w.gt(0).and(square.lt(w.mul(w).mul(SERIES_LIMIT)));
  const ratio = alternatingSeries(square.div(w.mul(w)), (k) => 1 / (2 * k + 1)).div(w);
  return iif(small, v.mul(ratio), axisOf(q).mul(atan2(v.magnitude(), w)));
}

/** The unit axis of a rotation. With no rotation any axis will do, and it is x. */
export function axisOf(q: Vector): Vector {
  const v = q.slice(1);
  return iif(v.squaredMagnitude().eq(0), vector([1, 0, 0]), v.normalize());
}

/** The angle of a rotation with w ≥ 0. It has a kink at the identity, but its square is smooth. */
export function angleOf(q: Vector): Value {
  const angle = atan2(q.slice(1).magnitude(), q[0]).mul(2);
  const square = logarithm(q).squaredMagnitude().mul(4);
  return new Value(apply(Op.cone, angle.node, square.node));
}

/** q and −q are one rotation. This is the one that turns by at most π. */
export function shortest(q: Vector): Vector {
  return iif(q[0].lt(0), q.neg(), q);
}

/** The rows of the rotation matrix of a quaternion of any length. */
export function matrixOf(q: Vector): Value[][] {
  const [w, x, y, z] = q;
  const [, sx, sy, sz] = q.mul(2).div(q.squaredMagnitude());
  const [xx, yy, zz] = [x.mul(sx), y.mul(sy), z.mul(sz)];
  const [xy, xz, yz] = [x.mul(sy), x.mul(sz), y.mul(sz)];
  const [wx, wy, wz] = [w.mul(sx), w.mul(sy), w.mul(sz)];
  const oneMinus = (a: Value, b: Value): Value => a.add(b).neg().add(1);
  return [
    [oneMinus(yy, zz), xy.sub(wz), xz.add(wy)],
    [xy.add(wz), oneMinus(xx, zz), yz.sub(wx)],
    [xz.sub(wy), yz.add(wx), oneMinus(xx, yy)],
  ];
}

/** Every row of 4·q·qᵀ is a multiple of q. The one with the largest diagonal is far from zero. */
export function fromMatrix(rows: readonly Vector[]): Vector {
  const [[a, b, c], [d, e, f], [g, h, i]] = rows;
  const [wx, wy, wz] = [h.sub(f), c.sub(g), d.sub(b)];
  const [xy, xz, yz] = [b.add(d), c.add(g), f.add(h)];
  const candidates = [
    vector([a.add(e).add(i).add(1), wx, wy, wz]),
    vector([wx, a.sub(e).sub(i).add(1), xy, xz]),
    vector([wy, xy, e.sub(a).sub(i).add(1), yz]),
    vector([wz, xz, yz, i.sub(a).sub(e).add(1)]),
  ];
  let best = candidates[0];
  let largest = best[0];
  for (let k = 1; k < candidates.length; k++) {
    const better = candidates[k][k].gt(largest);
    best = iif(better, candidates[k], best);
    largest = iif(better, candidates[k][k], largest);
  }
  return shortest(best.normalize());
}

/** How near to a pitch of ±π/2, squared, roll and yaw count as one angle. */
const GIMBAL_LOCK = 1e-26;

/**
 * Roll, pitch and yaw. As complex numbers, `sum` points along (yaw + roll) / 2 and `difference`
 * along (yaw − roll) / 2. Unlike the usual arcsine, this stays accurate up to gimbal lock.
 */
export function eulerAnglesOf([w, x, y, z]: Vector): Vector {
  const sum = vector([w.sub(y), z.add(x)]);
  const difference = vector([w.add(y), z.sub(x)]);
  const pitch = atan2(w.mul(y).sub(x.mul(z)).mul(2), sum.magnitude().mul(difference.magnitude()));
  const unlessLost = (own: Vector, other: Vector): Vector =>
    iif(own.squaredMagnitude().lt(other.squaredMagnitude().mul(GIMBAL_LOCK)), other, own);
  const [a, b] = unlessLost(sum, difference);
  const [c, d] = unlessLost(difference, sum);
  const [ac, ad, bc, bd] = [a.mul(c), a.mul(d), b.mul(c), b.mul(d)];
  return vector([atan2(bc.sub(ad), ac.add(bd)), pitch, atan2(bc.add(ad), ac.sub(bd))]);
}
