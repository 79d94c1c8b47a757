/** The C structure that an exported program works on: its data area, then members with names. */
import type { Compiled } from "../compiler/compile.js";
import { DATA_ALIGNMENT, WORD_BYTES } from "../compiler/data-layout.js";
import { elementBytes } from "../compiler/stencil-library.js";
import { sizeOf } from "../graph/node.js";
import { withNodes } from "../lang/tree.js";
import { alignUp } from "../support/integers.js";
import { checkedPrefix, Identifiers } from "./identifiers.js";
import { type Member, outputsOf, variablesOf, withoutRepeatedArrays } from "./members.js";

/** Goes up whenever the same program would get another structure, or its functions another contract. */
export const EXPORT_VERSION = 1;

/** Every offset must fit in a hole. */
const MAX_BYTES = 2 ** 31 - 2 ** 12;

export type GroupName = "inputs" | "state" | "outputs";

export interface Field extends Member {
  readonly identifier: string;
  /** From the start of the whole structure. */
  readonly offset: number;
  readonly elementSize: number;
}

export interface Group {
  readonly name: GroupName;
  readonly offset: number;
  readonly fields: readonly Field[];
}

export interface Structure {
  /** What every exported name starts with. */
  readonly prefix: string;
  readonly compiled: Compiled;
  /** Where the offsets of the whole arrays are: a word for each, in the order of `compiled.arrays`. */
  readonly arrayOffsets: number;
  /** The size of the data area and those words. */
  readonly privateSize: number;
  /** Only those that have fields, since C has no empty structure. */
  readonly groups: readonly Group[];
  readonly size: number;
}

export function structureOf(
  name: string,
  compiled: Compiled,
  trees: readonly unknown[],
): Structure {
  const prefix = checkedPrefix(name);
  // A plain number becomes a new node each time, and only the compiled one has a slot.
  const outputs = outputsOf(withNodes(trees, compiled.outputs));
  const variables = variablesOf(compiled, outputs);
  const isState = ({ nodes }: Member): boolean => nodes.some((node) => node?.variable!.isState);
  const members: [GroupName, Member[]][] = [
    ["inputs", variables.filter((member) => !isState(member))],
    ["state", variables.filter(isState)],
    ["outputs", withoutRepeatedArrays(outputs)],
  ];

  const arrayOffsets = alignUp(compiled.dataSize, WORD_BYTES);
  const privateSize = arrayOffsets + WORD_BYTES * compiled.arrays.length;
  const sizes = { float: elementBytes(compiled.options.precision), int: 4, bool: 1 };
  let end = privateSize;
  const groups = members
    .filter(([, list]) => list.length > 0)
    .map(([name, list]): Group => {
      // C aligns a structure, and rounds its size, to its widest member.
      const alignment = list.reduce((widest, { kind }) => Math.max(widest, sizes[kind]), 1);
      const identifiers = identifiersFor(list, name.replace(/s$/, ""));
      const start = (end = alignUp(end, alignment));
      const fields = list.map((member, i): Field => {
        const elementSize = sizes[member.kind];
        const offset = alignUp(end, elementSize);
        end = offset + elementSize * sizeOf(member.shape);
        return { ...member, identifier: identifiers[i], offset, elementSize };
      });
      end = alignUp(end, alignment);
      return { name, offset: start, fields };
    });
  if (end > MAX_BYTES) {
    throw new RangeError(
      `${prefix} has ${end} bytes of data, and at most ${MAX_BYTES} can be exported.`,
    );
  }
  return {
    prefix,
    compiled,
    arrayOffsets,
    privateSize,
    groups,
    size: alignUp(end, DATA_ALIGNMENT),
  };
}

/** Members with names choose first. The others are numbered: `input0`, `input1`, … */
function identifiersFor(members: readonly Member[], fallback: string): string[] {
  const identifiers = new Identifiers();
  let unnamed = 0;
  return members
    .map(({ name }) => name && identifiers.claim(name, fallback))
    .map((identifier) => identifier || identifiers.claim(`${fallback}${unnamed++}`, fallback));
}

/**
 * The name under which the header calls the init function. It holds a hash of the layout, so that a
 * header and an object that do not belong together fail to link.
 */
export function checkedInitName({ prefix, groups, size }: Structure): string {
  const fields = groups.map(({ name, fields }) => [
    name,
    fields.map(({ identifier, kind, shape, offset, elementSize }) => [
      identifier,
      kind,
      shape,
      offset,
      elementSize,
    ]),
  ]);
  // FNV-1a
  let hash = 0x811c9dc5;
  for (const character of JSON.stringify([EXPORT_VERSION, size, fields])) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  }
  return `${prefix}_init_${(hash >>> 0).toString(16).padStart(8, "0")}`;
}
