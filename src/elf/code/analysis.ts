/** Links a function's instructions to each other and to the rest of the file, by labels and names. */
import { lowerBound } from "../../support/integers.js";
import { ifIntact } from "../errors.js";
import { hex } from "../format.js";
import { Places } from "../places.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSymbol } from "../symbol.js";
import { Words } from "../words.js";
import { basicBlocks, type BasicBlock, type Step } from "./blocks.js";
import { type Disassembler, instructionSetOf } from "./disassembler.js";
import { holesIn, placeOf } from "./holes.js";
import { type ElfInstruction, type Region } from "./instruction.js";
import { Names } from "./names.js";
import { referencesOf } from "./references.js";
import type { Reference } from "./sets/set.js";

export interface Code {
  readonly symbol: ElfSymbol;
  readonly bytes: Uint8Array;
  readonly regions: readonly Region[];
  readonly relocations: readonly ElfRelocation[];
}

export class Analysis {
  readonly steps: readonly Step[];
  readonly blocks: readonly BasicBlock[];
  private readonly holes: readonly (ElfRelocation | undefined)[];
  private readonly references: readonly (Reference | undefined)[];
  private readonly labels = new Map<bigint, string>();
  private readonly names: Names;

  constructor(
    private readonly code: Code,
    decoded: readonly ElfInstruction[],
    disassembler: Disassembler,
  ) {
    const { file, start } = code.symbol;
    this.names = new Names(file, disassembler);
    // What --emit-relocs leaves in a linked file has been applied already.
    const open = code.relocations.filter(({ isDynamic }) => isDynamic || !file.isLinked);
    this.holes = holesIn(decoded, open);
    this.steps = this.stepsOf(decoded, disassembler);
    this.blocks = basicBlocks(this.steps);
    this.references = referencesOf(this.steps, this.blocks, this.names.surroundings(start)).map(
      (reference, i) =>
        file.isLinked || isRelative(decoded[i], reference) ? reference : undefined,
    );
    this.addLabels(
      "L",
      this.steps.map(({ flow }) => flow?.target),
    );
    this.addLabels(
      "D",
      this.references.map((each) => (each?.use === "number" ? undefined : each?.address)),
    );
  }

  /** An instruction, with its label, its target and the name of what it refers to. */
  linked(position: number): ElfInstruction {
    const { instruction, flow } = this.steps[position];
    const reference = this.references[position];
    const { bits } = this.code.symbol.file.header;
    const throughRegister =
      reference?.use === "register" ? BigInt.asUintN(bits, reference.address) : undefined;
    const found = {
      label: this.labels.get(instruction.address),
      target: flow?.target ?? throughRegister,
      refersTo: ifIntact(() => this.nameFor(position)),
    };
    return {
      ...instruction,
      ...Object.fromEntries(Object.entries(found).filter(([, value]) => value !== undefined)),
    };
  }

  hasLabel(address: bigint): boolean {
    return this.labels.has(address);
  }

  private stepsOf(decoded: readonly ElfInstruction[], { processor }: Disassembler): Step[] {
    const { symbol, regions } = this.code;
    let region = 0;
    return decoded.map((instruction, i) => {
      while (regions[region + 1]?.start <= instruction.address - symbol.start) region++;
      const set = instructionSetOf(processor.machine, regions[region].kind);
      const hole = this.holes[i];
      const flow = instruction.mnemonic[0] === "." ? undefined : set.flowOf(instruction, processor);
      const step = { instruction, set, flow, hasHole: hole !== undefined };
      if (!flow) return step;
      const wrapped =
        flow.target === undefined
          ? undefined
          : BigInt.asUintN(symbol.file.header.bits, flow.target);
      return {
        ...step,
        flow: { ...flow, target: hole ? ifIntact(() => this.targetOf(hole, step)) : wrapped },
      };
    });
  }

  /** Where a jump will go once its hole is filled, if that is in the same section. */
  private targetOf(hole: ElfRelocation, step: Step): bigint | undefined {
    const { symbol } = this.code;
    // In `jmp [table + 8 * rax]`, the hole is not the target. RISC-V's hole for a call spans two instructions.
    const isDirect = step.flow!.target !== undefined || hole.offset < step.instruction.address;
    const place = isDirect && !symbol.file.isLinked ? placeOf(hole, step) : undefined;
    return place?.section === symbol.section ? place?.offset : undefined;
  }

  /** Numbers the places in this function that are referred to, unless they have names of their own. */
  private addLabels(letter: string, addresses: readonly (bigint | undefined)[]): void {
    const { symbol } = this.code;
    const wanted = new Set(addresses);
    const places = Places.of(symbol.file);
    let count = 0;
    for (const { instruction } of this.steps) {
      const { address, mnemonic } = instruction;
      if (
        !wanted.has(address) ||
        this.labels.has(address) ||
        (letter === "D" && mnemonic[0] !== ".")
      )
        continue;
      const named =
        address === symbol.start
          ? { owner: symbol, offset: 0 }
          : places.find(address, symbol.section);
      this.labels.set(address, named?.offset === 0 ? named.owner.demangled : `${letter}${++count}`);
    }
  }

  private nameFor(position: number): string | undefined {
    const { names, labels } = this;
    const { file, section } = this.code.symbol;
    const { instruction, flow } = this.steps[position];
    const [hole, reference] = [this.holes[position], this.references[position]];
    if (flow?.target !== undefined && labels.has(flow.target)) return labels.get(flow.target);
    if (hole) return this.nameOfHole(hole, this.steps[position]);
    if (flow?.target !== undefined) return names.ofCode(flow.target, section);
    if (reference?.literal && labels.has(reference.address)) {
      return `${labels.get(reference.address)} = ${this.literalText(reference)}`;
    }
    if (reference) {
      const label = reference.use === "number" ? undefined : labels.get(reference.address);
      return (
        label ??
        (file.isLinked ? names.ofReference(reference) : names.ofPointer(reference.address, section))
      );
    }
    const isPointer = file.isLinked && instruction.mnemonic === ".word" && !instruction.undecoded;
    return isPointer
      ? names.ofReference({ address: BigInt(instruction.operands), use: "number" })
      : undefined;
  }

  /** The relocation's symbol, or if that only stands for a section, what is at that place. */
  private nameOfHole(hole: ElfRelocation, step: Step): string | undefined {
    const { symbol } = hole;
    if (symbol?.type !== "STT_SECTION" && !/^(\.L|\$)/.test(symbol?.name ?? ""))
      return symbol?.demangled || undefined;
    const place = placeOf(hole, step);
    return place && this.names.ofOffset(place.section, place.offset);
  }

  /** What a literal holds: a float, the address of something that has a name, or a number. */
  private literalText({ address, literal }: Reference): string {
    const { symbol, bytes } = this.code;
    const { size, isFloat } = literal!;
    const position = lowerBound(
      this.steps.length,
      (i) => this.steps[i].instruction.address < address,
    );
    const hole = this.holes[position];
    if (hole) {
      const name = /^\(?S \+ A\)?( \| T)?$/.test(hole.calculation)
        ? this.nameFor(position)
        : undefined;
      return name ?? `${hole.type} of ${hole.targetText}`;
    }
    const at = Number(address - symbol.start);
    const words = new Words(bytes.subarray(at, at + size), symbol.file.reader);
    if (words.bytes.length < size) return "?";
    if (isFloat && size >= 4) return floatText(words);
    const value = words.integer(0, size);
    return (
      (symbol.file.isLinked
        ? this.names.ofReference({ address: value, use: "number" })
        : undefined) ?? hex(value)
    );
  }
}

/** In an object, only a distance from the instruction itself is known before linking. */
function isRelative(
  { mnemonic, operands }: ElfInstruction,
  reference: Reference | undefined,
): boolean {
  return reference?.literal !== undefined || mnemonic === "adr" || /\b(rip|pc)\b/.test(operands);
}

/** The shortest decimal that gives the same bits. */
function floatText({ view, bytes, littleEndian }: Words): string {
  if (bytes.length === 8) return String(view.getFloat64(0, littleEndian));
  const value = view.getFloat32(0, littleEndian);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}
