/** What each stencil does to the stepper's machine: its C, said again in TypeScript. */
import { COUNT, FIRST, FRAME_BYTES, LAST, PARENT } from "../../compiler/arrays/frame.js";
import type { CompileOptions } from "../../compiler/compile.js";
import { WORD_BYTES } from "../../compiler/data-layout.js";
import {
  Code,
  type Instruction,
  INSTRUCTIONS,
  keepsSpares,
  MEMORY,
} from "../../compiler/instructions.js";
import type { Piece } from "../../compiler/piece.js";
import type { Control } from "../../compiler/routine.js";
import { elementBytes, lanesOf } from "../../compiler/stencil-library.js";
import { type Kind, Op, type ScalarName, type ScalarOperation } from "../../graph/operations.js";
import { familyOf, operationOf } from "../stencil-source.js";
import { type Calculate, compiledAlone, fused, operandKindOf } from "./arithmetic.js";
import type { Behaviour, Machine } from "./machine.js";

/** Products in a plain loop are about this much cheaper than stencils. */
const PRODUCTS_A_STEP = 8;

/** `stencils/control.c` and `stencils/kernels.h`, for registers with lanes of so many bytes. */
function controls(lanes: number, bytes: number): Record<Control, Behaviour> {
  const registerBytes = lanes * bytes;
  return {
    finish(m) {
      m.next = m.returnTo;
      if (m.returnTo !== undefined) m.lanes.fill(0);
      m.returnTo = undefined;
      m.data = m.index = 0;
    },
    repeat(m, a, b) {
      m.set(a, "int", m.get(a, "int") + 1);
      m.jumpIf(m.get(a, "int") < m.get(b, "int"));
    },
    skip(m, a) {
      const slot = m.slot(a, lanes);
      const holds = (lane: number): boolean => m.storage.read(slot + lane * bytes, "bool") !== 0;
      m.jumpIf(!Array.from({ length: lanes }, (_, lane) => holds(lane)).includes(true));
    },
    jump: (m) => m.jumpIf(true),
    clear: (m, a) => m.set(a, "int", 0),
    point: (m, a, b) => m.set(a, "pointer", m.data + m.get(b, "word")),
    shift: (m, a, b, c) => m.set(a, "pointer", m.get(b, "pointer") + m.get(c, "word")),
    seek: (m, a, b, c) =>
      m.set(a, "pointer", m.get(a, "pointer") + m.get(b, "int") * m.get(c, "word")),
    gather(m, a, b, c) {
      const [table, elements, positions] = [
        m.get(b, "pointer"),
        m.slot(a, lanes),
        m.slot(c, lanes),
      ];
      for (let lane = 0; lane < registerBytes; lane += bytes)
        m.storage.copy(elements + lane, table + m.storage.read(positions + lane, "int") * bytes, 1);
    },
    aim: (m, a) => void (m.cursor = m.get(a, "pointer")),
    rewind: (m) => void (m.index = 0),
    inherit: (m, a, b, c) =>
      m.set(a, "pointer", m.storage.read(m.cursor + b, "pointer") + m.get(c, "word")),
    step: (m, a, b) => m.jumpIf((m.index += b) <= m.get(a, "word")),
    align(m, a, b, c) {
      m.index += registerBytes - ((m.get(a, "pointer") + b + m.index) % registerBytes);
      m.index = Math.min(m.index, m.get(c, "word"));
    },
    overlap(m, a, b) {
      const done = m.index - b;
      m.index = m.get(a, "word");
      m.jumpIf(done !== m.index);
    },
    // One thread does all of a kernel's units here.
    span(m, a, b) {
      m.index = Math.min(0, m.get(b, "word"));
      m.set(a, "word", m.get(b, "word"));
    },
    launch(m) {
      const { storage, cursor: frame } = m;
      storage.writeWhole(frame + PARENT, m.data, "pointer");
      storage.writeWhole(frame + FIRST, 0, "int");
      storage.writeWhole(frame + LAST, storage.read(frame + COUNT, "int"), "int");
      m.returnTo = m.next;
      m.data = frame;
      m.lanes.fill(0);
      m.jumpIf(true);
    },
    matmul: (m) => matmul(m, false),
    marked_matmul: (m) => matmul(m, true),
  };
}

/** `stencils/matmul.h`: every element adds its products from first to last. */
function matmul(m: Machine, isMarked: boolean): void {
  const { storage } = m;
  const [a, b, c, rows, depth, columns, aRow, aColumn, bRow, bColumn, ...marks] = Array.from(
    { length: 12 },
    (_, k) => storage.read(m.data + FRAME_BYTES + k * WORD_BYTES, "word"),
  );
  m.work += (rows * depth * columns) / PRODUCTS_A_STEP;
  if (m.work > m.budget) return;
  const round = storage.precision === "f32" ? Math.fround : (x: number): number => x;
  const at = (array: number, i: number): number =>
    storage.read(array + i * storage.elementBytes, "float");
  // Adding 0 takes a mark off, and adding -0 leaves it.
  const [aZero, bZero] = marks.map((mark) => (mark ? -0 : 0));
  const product = (x: number, y: number): number =>
    round(isMarked ? Op.meet.evaluate(x + aZero, y + bZero, 0) : x * y);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = isMarked ? -0 : 0;
      for (let k = 0; k < depth; k++) {
        sum = round(sum + product(at(a, i * aRow + k * aColumn), at(b, k * bRow + j * bColumn)));
      }
      storage.write(c + (i * columns + j) * storage.elementBytes, sum, "float");
    }
  }
}

/** The numbers of the registers in a variant's name, with MEMORY for a slot. */
function placesOf({ sourceName }: Piece): number[] {
  const places = sourceName.slice(operationOf(sourceName).length + 1).split("_");
  return places.map((place) => (place === "m" ? MEMORY : Number(place.slice(1))));
}

function instructionOf(stencil: Piece): Instruction | undefined {
  const name = operationOf(stencil.name);
  return Object.hasOwn(Code, name) ? INSTRUCTIONS[Code[name as ScalarName]] : undefined;
}

export class Behaviours {
  private readonly helpers = new Map<ScalarOperation, Calculate>();

  constructor(private readonly options: CompileOptions) {}

  /** A stencil may use the spares as scratch registers, and a helper returns through `cursor`. */
  of(stencil: Piece): Behaviour {
    const behaviour = this.apartFromLosses(stencil);
    const instruction = stencil.origin.operation ? undefined : instructionOf(stencil);
    if (instruction && keepsSpares(instruction)) return behaviour;
    const losesSpares = operationOf(stencil.name) !== "aim";
    const callsHelper = stencil.holes.some(({ piece }) => piece?.name.startsWith(".text.helper_"));
    return (m, a, b, c) => {
      behaviour(m, a, b, c);
      if (losesSpares) m.loseSpares();
      if (callsHelper) m.cursor = NaN;
    };
  }

  private apartFromLosses(stencil: Piece): Behaviour {
    const { operation } = stencil.origin;
    if (operation) {
      const calculate = this.helper(operation, "float");
      const places = [0, ...Array.from({ length: operation.arity }, (_, k) => k)];
      // Its object serves one family, which is that of its operands.
      return (m, ...holes) =>
        arithmetic(calculate, "float", "float", places, m.lanes[0])(m, ...holes);
    }
    const name = operationOf(stencil.name);
    const lanes = lanesOf(familyOf(stencil, this.options), this.options.precision);
    const instruction = instructionOf(stencil);
    if (instruction) return this.instruction(instruction, placesOf(stencil), lanes);
    return controls(lanes, elementBytes(this.options.precision))[name as Control];
  }

  private instruction(instruction: Instruction, places: number[], lanes: number): Behaviour {
    const { precision } = this.options;
    const [to, from] = places;
    const fill = (m: Machine, address: number): void => {
      m.storage.copy(m.register(to), address, lanes);
      m.lanes[to] = lanes;
    };
    switch (instruction.name) {
      case "move":
        return (m) => fill(m, m.register(from));
      case "load":
        return (m, a) => fill(m, m.slot(a, lanes));
      case "read":
        return (m, a) => fill(m, m.cursor + m.index + a);
      case "store":
        return (m, a) => m.storage.copy(m.slot(a, lanes), m.register(from), lanes);
      case "write":
        return (m, a) => m.storage.copy(m.cursor + m.index + a, m.register(from), lanes);
      case "splat":
        return byLane(
          to,
          (m, lane, a) => m.storage.copy(m.register(to) + lane, m.cursor + a, 1),
          lanes,
        );
      case "select":
        return byLane(
          to,
          (m, lane) => {
            const chosen = places[m.storage.read(m.register(from) + lane, "bool") ? 2 : 3];
            m.storage.copy(m.register(to) + lane, m.register(chosen) + lane, 1);
          },
          lanes,
        );
      case "madd":
        return arithmetic(
          (sum, a, b) => fused(sum, a, b, precision),
          "float",
          "float",
          places,
          lanes,
        );
      case "msub":
        return arithmetic(
          (sum, a, b) => fused(sum, -a, b, precision),
          "float",
          "float",
          places,
          lanes,
        );
      case "sincos": {
        const cosine = arithmetic(this.helper(Op.cos, "float"), "float", "float", [1, 0], lanes);
        const sine = arithmetic(this.helper(Op.sin, "float"), "float", "float", [0, 0], lanes);
        return (...given) => (cosine(...given), sine(...given));
      }
      default: {
        const op = Op[instruction.name];
        const kind = operandKindOf(instruction);
        const calculate = instruction.form === "helper" ? this.helper(op, kind) : op.evaluate;
        const result = typeof op.result === "string" ? op.result : undefined;
        return arithmetic(calculate, kind, result, places, lanes);
      }
    }
  }

  private helper(op: ScalarOperation, kind: Kind): Calculate {
    if (!this.helpers.has(op))
      this.helpers.set(op, compiledAlone(op, kind, this.options.precision));
    return this.helpers.get(op)!;
  }
}

/** Fills a register, an element at a time. `fill` is given the element's offset in bytes. */
function byLane(
  to: number,
  fill: (machine: Machine, lane: number, a: number) => void,
  lanes: number,
): Behaviour {
  return (m, a) => {
    for (let k = 0; k < lanes; k++) fill(m, k * m.storage.elementBytes, a);
    m.lanes[to] = lanes;
    m.work += lanes - 1;
  };
}

/** Without `result`, the operation is bitwise, and gives a bool if its first operand is one. */
function arithmetic(
  calculate: Calculate,
  kind: Kind,
  result: Kind | undefined,
  [to, ...operands]: number[],
  lanes: number,
): Behaviour {
  const fill = (m: Machine, lane: number, a: number): void => {
    const { storage } = m;
    const addresses = operands.map((p) => (p === MEMORY ? m.slot(a, lanes) : m.register(p)) + lane);
    const [x, y, z] = addresses.map((address) => storage.read(address, kind));
    const value = calculate(x, y, z);
    const isMask = !result && storage.contentAt(addresses[0]) === "bool";
    storage.write(
      m.register(to) + lane,
      isMask ? -value : value,
      isMask ? "bool" : (result ?? kind),
    );
  };
  return byLane(to, fill, lanes);
}
