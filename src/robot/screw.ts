/** The linear maps that tie a steady screw motion to the pose that it ends in. */
import { cos, iif, sin, sqrt, type Value, type Vector } from "../lang/index.js";

/** Below this squared angle a series replaces a formula that is 0/0 with no rotation. */
const SERIES_LIMIT = 0.25;

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** 1/first! − x/(first + 2)! + x²/(first + 4)! − …, to rounding error below `SERIES_LIMIT`. */
function series(x: Value, first: number): Value {
  let sum = x.mul(0);
  for (let k = 8; k >= 0; k--) sum = sum.mul(x).neg().add(1 / factorial(first + 2 * k)); // prettier-ignore
  return sum;
}

/** (1 − cos θ) / θ², (θ − sin θ) / θ³ and (θ²/2 − 1 + cos θ) / θ⁴, which are smooth through 0. */
function coefficients(turn: Vector): Value[] {
  const square = turn.squaredMagnitude();
  const angle = sqrt(square);
  const second = cos(angle).neg().add(1).div(square);
  const third = sin(angle).div(angle).neg().add(1).div(square);
  const fourth = second.neg().add(0.5).div(square);
  const small = square.lt(SERIES_LIMIT);
  return [second, third, fourth].map((exact, i) => iif(small, series(square, i + 2), exact));
}

/** Where a point gets to with this velocity in its own frame, while that frame makes `turn`. */
export function travel(turn: Vector, velocity: Vector): Vector {
  const [second, third] = coefficients(turn);
  const across = turn.cross(velocity);
  return velocity.add(across.mul(second)).add(turn.cross(across).mul(third));
}

/** The inverse of `travel` for one turn: from where a point gets to, to its velocity. */
export function inverseTravel(turn: Vector): (displacement: Vector) => Vector {
  const [second, third, fourth] = coefficients(turn);
  const bend = third.mul(0.5).sub(fourth).div(second);
  return (displacement) => {
    const across = turn.cross(displacement);
    return displacement.sub(across.mul(0.5)).add(turn.cross(across).mul(bend));
  };
}
