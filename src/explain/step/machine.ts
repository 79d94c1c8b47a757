/**
 * A machine whose instructions are stencils. It follows a program's own assembly on its own data
 * area, so it can step through code for any architecture, wherever patchlab runs.
 */
import type { Compiled } from "../../compiler/compile.js";
import { MEMORY, REGISTER_COUNT } from "../../compiler/instructions.js";
import { Fill, type Piece } from "../../compiler/piece.js";
import { type Content, Storage } from "./storage.js";

const WIDEST_REGISTER = 64;

/** What a stencil does, given the numbers in its holes. */
export type Behaviour = (machine: Machine, a: number, b: number, c: number) => void;

/** Hears of a slot just before a stencil reads or writes it. */
export type SlotWatcher = (offset: number, lanes: number, content?: Content) => void;

export class Machine {
  /** The data area from address 0, then the arrays, then the float registers. */
  readonly storage: Storage;
  /** How many elements each float register holds: 0 until it is written. */
  readonly lanes = new Uint8Array(MEMORY);
  data = 0;
  index = 0;
  /** NaN until it is aimed, and after a helper has used it to return. */
  cursor = NaN;
  /** The position of the next stencil; undefined once the program has returned. */
  next: number | undefined = 0;
  /** Where the `finish` of an array kernel goes on. */
  returnTo: number | undefined = undefined;
  /** The arithmetic done so far, in about the time of one scalar stencil. */
  work = 0;
  /** A single stencil that would take `work` past this leaves its work undone. */
  budget = Infinity;
  watchSlot: SlotWatcher | undefined = undefined;
  private position = 0;
  private readonly behaviours = new Map<Piece, Behaviour>();

  /** @param memorySize The bytes of the data area and the arrays. */
  constructor(
    readonly compiled: Compiled,
    private readonly memorySize: number,
    private readonly behaviourOf: (stencil: Piece) => Behaviour,
  ) {
    const size = memorySize + MEMORY * WIDEST_REGISTER;
    this.storage = new Storage(size, compiled.options.precision);
  }

  /** Carries out the next stencil. */
  step(): void {
    const { assembly } = this.compiled;
    const position = (this.position = this.next!);
    const stencil = assembly.stencils[position];
    let behaviour = this.behaviours.get(stencil);
    if (!behaviour) this.behaviours.set(stencil, (behaviour = this.behaviourOf(stencil)));
    this.next = position + 1;
    this.work++;
    behaviour(
      this,
      assembly.argument(position, Fill.A),
      assembly.argument(position, Fill.B),
      assembly.argument(position, Fill.C),
    );
  }

  /** Goes to the present stencil's TARGET. */
  jumpIf(condition: boolean): void {
    if (condition) this.next = this.compiled.assembly.argument(this.position, Fill.TARGET);
  }

  /** Forgets what the spare registers held. */
  loseSpares(): void {
    for (let spare = REGISTER_COUNT; spare < MEMORY; spare++) {
      if (this.lanes[spare] === 0) continue;
      this.storage.bytes.fill(0xff, this.register(spare), this.register(spare + 1));
      this.lanes[spare] = 0;
    }
  }

  /** The address at which a float register is kept. */
  register(number: number): number {
    return this.memorySize + number * WIDEST_REGISTER;
  }

  /** The address of a slot of floats, ints or bools. */
  slot(offset: number, lanes: number): number {
    this.watchSlot?.(offset, lanes);
    return this.data + offset;
  }

  /** The counter, word or pointer in a slot. */
  get(offset: number, content: Content): number {
    this.watchSlot?.(offset, 1, content);
    return this.storage.read(this.data + offset, content);
  }

  set(offset: number, content: Content, value: number): void {
    this.watchSlot?.(offset, 1, content);
    this.storage.writeWhole(this.data + offset, value, content);
  }
}
