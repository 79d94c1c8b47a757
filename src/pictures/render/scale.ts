/** Maps values to pixels along one axis, and picks the ticks to mark on it. */
import { scaleLinear, scaleLog } from "d3-scale";
import { formatNumber } from "../picture.js";
import type { Interval } from "../scene.js";

export interface Tick {
  readonly value: number;
  readonly text: string;
}

export interface Scale {
  /** NaN for a value that the axis cannot show. */
  place(value: number): number;
  valueAt(position: number): number;
}

/** Plain arithmetic, since d3's scales cost too much for a million points. */
export function scaleOf(domain: Interval, [start, end]: Interval, logarithmic = false): Scale {
  const [from, to] = logarithmic ? domain.map(Math.log) : domain;
  return {
    place(value) {
      const along = logarithmic ? Math.log(value) : value;
      return Number.isFinite(along) ? start + ((along - from) / (to - from)) * (end - start) : NaN;
    },
    valueAt(position) {
      const along = from + ((position - start) / (end - start)) * (to - from);
      return logarithmic ? Math.exp(along) : along;
    },
  };
}

/** About `count` round values within `domain`. */
export function ticksOf(domain: Interval, count: number, logarithmic = false): Tick[] {
  const wanted = Math.max(2, Math.round(count));
  const values = logarithmic ? logTicks(domain, wanted) : linearTicks(domain, wanted);
  return values.map((value) => ({ value, text: formatNumber(value, 15) }));
}

/** d3 throws for a step so small or so large that its reciprocal or its multiples overflow. */
function linearTicks(domain: readonly number[], count: number): number[] {
  const length = Math.abs(domain[1] - domain[0]);
  return length > 1e-300 && length < Infinity ? scaleLinear(domain, []).ticks(count) : [];
}

function logTicks(domain: Interval, count: number): number[] {
  const exponents = domain.map(Math.log10);
  const decades = Math.abs(exponents[1] - exponents[0]);
  if (decades < 1) return linearTicks(domain, count);
  if (decades >= 2.5) {
    const whole = linearTicks(exponents, count).filter(Number.isInteger);
    return whole.map((exponent) => Number(`1e${exponent}`));
  }
  const leadsWith125 = (value: number): boolean => /^[125]e/.test(value.toExponential(0));
  return scaleLog(domain, []).ticks(10).filter(leadsWith125);
}
