/** Instructions beside their bytes, as rows of a table, with what is known about their holes. */
import { LINE_BREAK, type Span } from "../../support/table-cells.js";
import type { ElfInstruction } from "../code/disassembler.js";
import { hex } from "../format.js";
import { byteSpans, type Highlight } from "./highlights.js";

/** A hole in some code, and the words that explain it. */
export interface Remark extends Highlight {
  readonly spans: readonly Span[];
}

export interface CodeRow {
  readonly address: string;
  readonly bytes: Span[];
  readonly instruction: Span[];
  readonly remarks: Span[];
}

const CUT_REMARK = "Cut: the next stencil is copied in its place";

/** Joins lines of spans into one cell. */
export function lines(each: readonly (readonly Span[])[]): Span[] {
  return each.flatMap((spans) => [LINE_BREAK, ...spans]).slice(1);
}

export function instructionText({ mnemonic, operands }: ElfInstruction): string {
  return `${mnemonic} ${operands}`.trim();
}

/** A branch with a name in place of the number that it ends in. Undefined if it ends in none. */
export function withTargetNamed(
  instruction: ElfInstruction,
  name: string,
): ElfInstruction | undefined {
  const number = /(?<=^| )#?-?(0x[\da-f]+|\d+)$/;
  if (!number.test(instruction.operands)) return undefined;
  return { ...instruction, operands: instruction.operands.replace(number, () => name) };
}

/**
 * @param remarks In order of `start`, which counts from `base`.
 * @param cutAt Where the jump starts that a copy of this code leaves out.
 */
export function codeRows(
  instructions: readonly ElfInstruction[],
  base: bigint,
  remarks: readonly Remark[],
  cutAt = Infinity,
): CodeRow[] {
  let next = 0;
  let open: Remark[] = [];
  return instructions.map((instruction) => {
    const start = Number(instruction.address - base);
    const first = next;
    while (next < remarks.length && remarks[next].start < start + instruction.bytes.length) next++;
    const own = remarks.slice(first, next);
    open = [...open.filter((remark) => remark.start + remark.size > start), ...own];
    const struck = (span: Span): Span => (start < cutAt ? span : { ...span, style: "struck" });
    const cut: Span[][] = start === cutAt ? [[{ text: `✂ ${CUT_REMARK}`, style: "strong" }]] : [];
    const text = instructionText(instruction);
    return {
      address: hex(instruction.address),
      bytes: byteSpans(instruction.bytes, start, open).map(struck),
      instruction: [
        struck({
          text,
          hint: instruction.undecoded && `Raw words, because ${instruction.undecoded}`,
        }),
      ],
      remarks: lines([...own.map(({ spans }) => spans), ...cut]),
    };
  });
}
