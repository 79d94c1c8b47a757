/** The C structure that an exported program works on: its data area, then members with names. */
import { DATA_ALIGNMENT, WORD_BYTES } from "../compiler/data-layout.js";
import { elementBytes } from "../compiler/stencil-library.js";
import { dense } from "../graph/layout.js";
import { type Node, sizeOf } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import type { ProgramLayout } from "../runtime/layout.js";
import { withNodes } from "../lang/tree.js";
import { alignUp } from "../support/integers.js";
import { checkedPrefix, Identifiers } from "./identifiers.js";
import { type Member, outputsOf, variablesOf, withoutRepeatedArrays } from "./members.js";

/** Goes up whenever the functions get another contract. A hash in a name guards the structure. */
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
  readonly layout: ProgramLayout;
  /** Where the offsets of the whole arrays are: a word for each, in the order of `layout.arrays`. */
  readonly arrayOffsets: number;
  /** The size of the data area and those words. */
  readonly privateSize: number;
  /** Only those that have fields, since C has no empty structure. */
  readonly groups: readonly Group[];
  readonly size: number;
}

export function structureOf(
  name: string,
  layout: ProgramLayout,
  trees: readonly unknown[],
): Structure {
  const prefix = checkedPrefix(name);
  // A plain number becomes a new node each time, and only the compiled one has a slot.
  const outputs = outputsOf(withNodes(trees, layout.outputs));
  const variables = variablesOf(layout, outputs);
  const isState = ({ nodes }: Member): boolean => nodes.some((node) => node?.variable!.isState);
  const members: [GroupName, Member[]][] = [
    ["inputs", variables.filter((member) => !isState(member))],
    ["state", variables.filter(isState)],
    ["outputs", withoutRepeatedArrays(outputs)],
  ];

  const arrayOffsets = alignUp(layout.dataSize, WORD_BYTES);
  const privateSize = arrayOffsets + WORD_BYTES * layout.arrays.length;
  const sizes = { float: elementBytes(layout.options.precision), int: 4, bool: 1 };
  let end = privateSize;
  const groups = members
    .filter(([, all]) => !all.every(isConstant))
    .map(([name, all]): Group => {
      // A table takes its number, so the names of the other members do not depend on where it lies.
      const identifiers = identifiersFor(all, name.replace(/s$/, "")).filter(
        (_, i) => !isConstant(all[i]),
      );
      const list = all.filter((member) => !isConstant(member));
      // C aligns a structure, and rounds its size, to its widest member.
      const alignment = list.reduce((widest, { kind }) => Math.max(widest, sizes[kind]), 1);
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
    layout,
    arrayOffsets,
    privateSize,
    groups,
    size: alignUp(end, DATA_ALIGNMENT),
  };
}

/** Numbers that were not made a variable. Unless they have a key among the outputs, they stay with the code. */
export function isTable(node: Node | undefined): boolean {
  return node?.variable?.isData === true;
}

function isConstant({ name, nodes }: Member): boolean {
  return name === "" && isTable(nodes[0]);
}

/** The member that a whole array is. A table is none. */
export function fieldOf(
  { groups }: Structure,
  node: Node,
): { group: GroupName; field: Field } | undefined {
  for (const { name, fields } of groups) {
    const field = fields.find(({ nodes }) => nodes[0] === node);
    if (field) return { group: name, field };
  }
  return undefined;
}

/** A scalar that has both a slot in the data area and a place in the structure. */
export interface Element {
  readonly group: GroupName;
  readonly node: Node;
  readonly kind: Kind;
  readonly offset: number;
  /** Such as `inputs.goal[1]`. */
  readonly path: string;
}

export function elementsOf({ groups }: Structure): Element[] {
  return groups.flatMap(({ name: group, fields }) =>
    fields.flatMap((field) =>
      field.nodes.flatMap((node, i) => {
        if (!node || node.shape) return [];
        const offset = field.offset + i * field.elementSize;
        return { group, node, kind: field.kind, offset, path: elementPath(group, field, i) };
      }),
    ),
  );
}

export function elementPath(
  group: GroupName,
  { identifier, shape }: Field,
  element: number,
): string {
  const { strides } = dense(shape);
  const indices = shape.map((extent, axis) => `[${Math.floor(element / strides[axis]) % extent}]`);
  return `${group}.${identifier}${indices.join("")}`;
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
