/** Numbers and bytes as text. */

export function hex(value: number | bigint): string {
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

/** Bytes as pairs of hexadecimal digits. */
export function hexBytes(bytes: Uint8Array, separator = " "): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator);
}

/** Small numbers in decimal, and those that are likely addresses in hexadecimal. */
export function addendText(value: number | bigint): string {
  return value > -4096 && value < 4096 ? String(value) : hex(value);
}

/** Throws unless an argument is a whole number of at least `least`, or Infinity. */
export function checkedWhole(value: number, what: string, least = 0): number {
  if ((Number.isInteger(value) || value === Infinity) && value >= least) return value;
  throw new RangeError(`${what} must be a whole number, ${least} or more, but got ${value}.`);
}
