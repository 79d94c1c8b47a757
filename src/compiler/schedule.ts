/** Orders the live instructions of a tape so that few values are alive at once. */
import { Code } from "./instructions.js";
import { ARITY, NONE, type Tape } from "./tape.js";

const { load: LOAD, write: WRITE, sin: SIN, cos: COS, sincos: SINCOS } = Code;

/** A longer chain, run in one piece, would fill the processor's window and hide the chains beside it. */
const LONGEST_WAIT = 16;
/** Waiting for a user this near frees no register for long, and would put off the longest chain. */
const NEAR = 4;
/** Writes to arrays go in groups, since `cursor` must be aimed at each change between read and write. */
const WRITES_AT_ONCE = 4;

/**
 * The traced order is kept, since it interleaves independent work, with two changes. A value with
 * one user waits until just before that user, unless waiting would keep more values alive than it
 * saves. A value is stored as soon as it is computed.
 *
 * Loads are left out: the allocator makes them when it needs them. The sine and cosine of one angle
 * become a `sincos`, which stands for the sine and has the cosine's value in `b`.
 */
export function schedule(tape: Tape): Int32Array {
  const uses = tape.countUses();
  const waiting = findWaiting(tape, uses);
  const { firstSink, nextSink } = linkSinks(tape);
  const order = new Int32Array(tape.length);
  const done = new Uint8Array(tape.length);
  const stack: number[] = [];
  let count = 0;

  const writes: number[] = [];
  const flushWrites = (): void => {
    for (const write of writes.splice(0)) order[count++] = write;
  };
  const finish = (value: number): void => {
    done[value] = 1;
    for (let sink = firstSink[value]; sink; sink = nextSink[sink]) {
      if (tape.code[sink] !== WRITE) order[count++] = sink;
      else if (writes.push(sink) === WRITES_AT_ONCE) flushWrites();
    }
  };

  for (let root = 0; root < tape.length; root++) {
    if (uses[root] === 0 || waiting[root] || done[root] || tape.code[root] === LOAD) continue;
    stack.push(root);
    while (stack.length > 0) {
      const value = stack[stack.length - 1];
      const operand = nextOperand(tape, value, waiting, done);
      if (operand !== NONE) {
        stack.push(operand);
        continue;
      }
      stack.pop();
      if (done[value]) continue;
      const partner = partnerOf(tape, value, uses);
      order[count++] = partner === NONE ? value : pair(tape, value, partner);
      finish(value);
      if (partner !== NONE) finish(partner);
    }
  }
  for (let value = 0; value < tape.length; value++) if (tape.code[value] === LOAD) finish(value);
  flushWrites();
  return order.subarray(0, count);
}

/** The operand to compute next: the one with most work behind it, so that fewest results wait. */
function nextOperand(tape: Tape, value: number, waiting: Uint8Array, done: Uint8Array): number {
  let best = NONE;
  for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--) {
    const operand = tape.operand(value, k);
    if (done[operand] || tape.code[operand] === LOAD) continue;
    const lead = best === NONE ? 1 : waiting[operand] - waiting[best] || best - operand;
    if (lead > 0) best = operand;
  }
  return best;
}

/**
 * For each value that is better computed just before its one user, how many instructions wait with
 * it, itself included. For the others, 0.
 */
function findWaiting(tape: Tape, uses: Int32Array): Uint8Array {
  const lastUser = new Int32Array(tape.length);
  for (let value = 0; value < tape.length; value++) {
    if (uses[value] === 0) continue;
    for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--) lastUser[tape.operand(value, k)] = value;
  }
  const waiting = new Uint8Array(tape.length);
  /** How many values stay alive only because this one waits. */
  const held = new Uint8Array(tape.length);
  for (let value = 0; value < tape.length; value++) {
    const user = lastUser[value];
    if (uses[value] !== 1 || user <= value + NEAR || tape.code[value] === LOAD) continue;
    let size = 1;
    for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--) {
      const operand = tape.operand(value, k);
      size += waiting[operand];
      if (waiting[operand]) held[value] += held[operand];
      else if (tape.code[operand] !== LOAD && lastUser[operand] < user) held[value]++;
    }
    if (held[value] <= 1 && size <= LONGEST_WAIT) waiting[value] = size;
  }
  return waiting;
}

/** For each value, a linked list of the sinks that take it. A sink is never value 0. */
function linkSinks(tape: Tape): { firstSink: Int32Array; nextSink: Int32Array } {
  const firstSink = new Int32Array(tape.length);
  const nextSink = new Int32Array(tape.length);
  for (let sink = tape.length - 1; sink > 0; sink--) {
    if (!tape.isSink(sink)) continue;
    nextSink[sink] = firstSink[tape.a[sink]];
    firstSink[tape.a[sink]] = sink;
  }
  return { firstSink, nextSink };
}

/** The live cosine of a sine's angle, or the other way round. */
function partnerOf(tape: Tape, value: number, uses: Int32Array): number {
  const code = tape.code[value];
  if (code !== SIN && code !== COS) return NONE;
  const partner = tape.find(code === SIN ? COS : SIN, tape.a[value]);
  return partner !== NONE && uses[partner] > 0 ? partner : NONE;
}

function pair(tape: Tape, one: number, other: number): number {
  const [sine, cosine] = tape.code[one] === SIN ? [one, other] : [other, one];
  tape.code[sine] = SINCOS;
  tape.b[sine] = cosine;
  return sine;
}
