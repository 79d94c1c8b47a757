/** Instructions beside their bytes, as rows of a table, with what is known about their holes. */
import { LINE_BREAK, type Span } from "../../support/table-cells.js";
import type { ElfInstruction } from "../code/disassembler.js";
import { hex } from "../format.js";
import { byteSpans, type Highlight } from "./highlights.js";

/** A hole in some code, and the words that explain it. */
export interface Remark extends Highlight {
  readonly spans: readonly Span[];
  /** The name to show for the target of a jump that is not patched yet. */
  readonly jumpsTo?: string;
}

export interface CodeRow {
  readonly address: string;
  readonly bytes: Span[];
  readonly instruction: Span[];
  readonly remarks: Span[];
}

/** The mnemonics of calls and jumps. */
export const BRANCH = /^(call|j[a-z]*|c\.j[a-z]*|b[a-z.]*|c\.b[a-z]*|[ct]bn?z|loop[a-z]*)$/;

const CUT_REMARK = "Cut: the next stencil is copied in its place";

/** Joins lines of spans into one cell. */
export function lines(each: readonly (readonly Span[])[]): Span[] {
  return each.flatMap((spans) => [LINE_BREAK, ...spans]).slice(1);
}

export function instructionText({ mnemonic, operands }: ElfInstruction): string {
  return `${mnemonic} ${operands}`.trim();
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
    const target = own.find(({ jumpsTo }) => jumpsTo)?.jumpsTo;
    const plain = instructionText(instruction);
    const text =
      target && BRANCH.test(instruction.mnemonic)
        ? plain.replace(/(?<= )#?-?(0x[\da-f]+|\d+)$/, () => target)
        : plain;
    return {
      address: hex(instruction.address),
      bytes: byteSpans(instruction.bytes, start, open).map(struck),
      instruction: [struck({ text })],
      remarks: lines([...own.map(({ spans }) => spans), ...cut]),
    };
  });
}
