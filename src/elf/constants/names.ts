/** The names and meanings of a field's values. A table is text until it is first used. */
import { hex } from "../format.js";

export interface Meaning {
  readonly name: string;
  readonly description: string;
}

/** Values that the standard sets aside for others to define. */
export type Reserved = readonly [first: number, last: number, owner: string];

export const SYSTEM = "OS-specific";
export const PROCESSOR = "processor-specific";

/** A value without a name shows as its number and its range. */
export function unknown(value: number | bigint, ranges: readonly Reserved[] = []): Meaning {
  const range = ranges.find(([first, last]) => value >= first && value <= last);
  if (!range) return { name: `${hex(value)} (unknown)`, description: "Not a value known here" };
  const [first, last, owner] = range;
  return {
    name: `${hex(value)} (${owner})`,
    description: `In the ${owner} range, ${hex(first)} to ${hex(last)}`,
  };
}

export class Names {
  private parsed: Map<string, Meaning> | undefined;
  private readonly common: Meaning[] = [];

  /**
   * @param lines One value a line, or several between semicolons: its number, its name without the
   * prefix, and its description. A number such as `40:3` holds only where e_machine is 40.
   */
  constructor(
    readonly prefix: string,
    private readonly lines: string,
    private readonly ranges: readonly Reserved[] = [],
  ) {}

  /** The meaning of a value, if it has a name. */
  find(value: number | bigint, machine?: number): Meaning | undefined {
    return this.table.get(`${machine}:${value}`) ?? this.table.get(String(value));
  }

  of(value: number, machine?: number): Meaning {
    // The small values are the same on every machine, and are asked for once a symbol.
    if (value < 10) return (this.common[value] ??= this.find(value) ?? unknown(value, this.ranges));
    return this.find(value, machine) ?? unknown(value, this.ranges);
  }

  /** The meaning of each bit that is set, from the lowest. */
  bits(value: number | bigint, machine?: number): Meaning[] {
    const meanings = [];
    for (let bit = 1n, rest = BigInt(value); rest > 0n; bit <<= 1n, rest >>= 1n) {
      if (rest & 1n) meanings.push(this.find(bit, machine) ?? unknown(bit, this.ranges));
    }
    return meanings;
  }

  get all(): string[] {
    return [...this.table.values()].map(({ name }) => name);
  }

  private get table(): Map<string, Meaning> {
    return (this.parsed ??= new Map(
      this.lines
        .trim()
        .split(/;?\n|; (?=\d)/)
        .map((line) => {
          const [key, name, ...words] = line.trim().split(" ");
          const meaning = { name: this.prefix + name, description: words.join(" ") };
          return [key.split(":").map(Number).join(":"), meaning];
        }),
    ));
  }
}
