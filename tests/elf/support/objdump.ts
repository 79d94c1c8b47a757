/** Compares listings with llvm-objdump's. */
import { expect } from "vitest";
import { type ElfInstruction, type ElfSymbol, openElf } from "../../../src/elf/index.js";
import { command } from "../../support/tools.js";
import { run } from "./fixtures.js";

export const OBJDUMP = command("llvm-objdump-19", "llvm-19");

/** The text of each instruction, by "section address". */
function dump(path: string, flags: string[]) {
  const text = run("llvm-objdump-19", ["-d", "-z", "--no-show-raw-insn", ...flags, path]);
  const found = new Map<string, string>();
  for (const part of text.split("Disassembly of section ").slice(1)) {
    const section = part.slice(0, part.indexOf(":\n"));
    for (const [, address, rest] of part.matchAll(/^ *([\da-f]+): +\t?(.*)$/gm)) {
      const key = `${section} ${BigInt(`0x${address}`)}`;
      found.set(key, rest.replace(/^(\w\w )+\s*(?=\.)/, "").trim());
    }
  }
  return found;
}

/** Other names for the same encoding, from Capstone's to LLVM's. */
const SYNONYMS: Record<string, RegExp> = {
  sal: /^shl$/,
  mv: /^li$/,
  beql: /^beqzl$/,
  bnel: /^bnezl$/,
  dsubu: /^dnegu$/,
  addiupc: /^lapc$/,
  lui: /^aui$/,
  addw: /^adr$/,
  subw: /^adr$/,
  "c.slli": /^c\.slli64$/,
  "c.srli": /^c\.srli64$/,
  "c.srai": /^c\.srai64$/,
};

const PREFIXES =
  /^((rep|repe|repne|repz|repnz|lock|notrack|bnd|data16|rex64|addr32|cs|\{e?vex\})(\s+|$))+/;
const nameIn = (text: string) => text.replace(PREFIXES, "").split(/\s/)[0].replace(/\.w$/, "");

function hasSameName({ mnemonic }: ElfInstruction, texts: string[]) {
  const ours = nameIn(mnemonic);
  // LLVM gives a prefix such as `lock` a line of its own.
  return texts
    .map(nameIn)
    .some((name) => name === ours || name === "" || SYNONYMS[ours]?.test(name));
}

const BRANCH =
  /^(call|j|loop|c\.[bj]|[ct]bn?z|b(?!ic|f[ci]|fx|s[flr]|t[crs]?$|t\b|i[tf]|sw|ext|zhi|ls[im]|lsr$|lend|reak|kpt|rk|ti|clr|ins|set|neg|mn?z|se[lt]|align|addu))/;

export interface Tally {
  instructions: number;
  raw: number;
  targets: number;
  stubs: number;
}

/** Every instruction that is decoded has LLVM's mnemonic, and every branch has its target. */
export async function expectSameAsObjdump(
  path: string,
  choose: (symbols: ElfSymbol[]) => ElfSymbol[] = (all) => all,
  flags: string[] = [],
): Promise<Tally> {
  const elf = openElf(path);
  const { machine, bits } = elf.header;
  const syntaxes = /386|X86/.test(machine)
    ? ["intel"]
    : /RISCV|AARCH/.test(machine)
      ? ["", "no-aliases"]
      : [""];
  const dumps = syntaxes.map((syntax) => dump(path, [...flags, ...(syntax ? ["-M", syntax] : [])]));
  const tally = { instructions: 0, raw: 0, targets: 0, stubs: 0 };
  // There are a few libraries for which llvm-objdump prints nothing at all.
  if (dumps[0].size === 0) return tally;
  const wrong: string[] = [];
  const functions = elf.functions.where(({ section, size }) => section && size > 0).toArray();
  for (const symbol of choose(functions)) {
    const holes = symbol.relocations.where(({ size }) => size > 0).map(({ offset }) => offset);
    for (const instruction of await symbol.disassemble()) {
      const { address, bytes, mnemonic, operands, target, refersTo, undecoded } = instruction;
      const texts = dumps.map((each) => each.get(`${symbol.sectionName} ${address}`) ?? "<absent>");
      const complain = (what: string) =>
        wrong.push(
          `${symbol.name} ${address.toString(16)}: ${what}: ${mnemonic} ${operands} | ${texts[0]}`,
        );
      if (undecoded) tally.raw++;
      if (mnemonic.startsWith(".") || texts[0] === "<unknown>") continue;
      tally.instructions++;
      if (!hasSameName(instruction, texts)) complain("mnemonic");
      // LLVM shows a hole as it is stored, and patchlab as it will be filled.
      if (holes.some((hole) => hole >= address - 4n && hole < address + BigInt(bytes.length)))
        continue;
      const [, theirs, name] =
        /[\s,](0x[\da-f]+) <([^>]*)>\s*(@ imm.*)?$/.exec(
          texts[0].split("#  ")[0].replace(/\s# .*/, ""),
        ) ?? [];
      if (
        !theirs ||
        !BRANCH.test(nameIn(texts[0])) ||
        /^j(i|al)?[rc]|^jialc/.test(nameIn(texts[0]))
      )
        continue;
      tally.targets++;
      const width = machine === "EM_MIPS" ? 32 : bits;
      if (target === undefined || BigInt.asUintN(width, target - BigInt(theirs)) !== 0n)
        complain(`target ${target}`);
      if (!/^[a-z]\w*@plt$/.test(name)) continue;
      tally.stubs++;
      if (refersTo !== name) complain(`name ${refersTo}`);
    }
  }
  expect(wrong.slice(0, 10), path).toEqual([]);
  return tally;
}
