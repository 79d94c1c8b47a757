/**
 * Finds where packing can start. The tape no longer says what was a matrix, but its products still
 * show it: the sums in one row of a product share their left factors, and those in a column their right.
 */
import { Code } from "../instructions.js";
import { ARITY, NONE, type Tape } from "../tape.js";
import { isHelper, type Plan } from "./plan.js";

const { add: ADD, sub: SUB, mul: MUL, madd: MADD, msub: MSUB, load: LOAD, store: STORE } = Code;

/** Fewer values than this are not worth a vector. */
const FEWEST = 3;
/** `sumOf` adds a long sum in this many running sums, which can be the lanes too. */
const RUNNING_SUMS = 4;
const LONG_SUM = 8 * RUNNING_SUMS;

/** Where running sums save this many instructions a sum, it is too long to try the other ways too. */
const CLEAR_SAVING = 100;

type Group = number[];

export function findPacks(plan: Plan): void {
  packProducts(plan);
  for (const group of [...helperGroups(plan), ...storedGroups(plan)]) packGroups(plan, [group]);
  packUsers(plan);
}

/** Cuts a group into vectors. */
function chunksOf(plan: Plan, group: Group): Group[] {
  const chunks: Group[] = [];
  const lanes = plan.lanes[plan.lanes.length - 1];
  for (let start = 0; group.length >= FEWEST && start + 1 < group.length;) {
    // One value is no vector, so the last but one leaves it some company.
    const count = group.length - start === lanes + 1 && lanes > 2 ? lanes - 1 : lanes;
    chunks.push(group.slice(start, (start += count)));
  }
  return chunks;
}

/** The first vector of every group, then the second: those share operands, which stay in registers. */
function packGroups(plan: Plan, groups: readonly Group[]): void {
  let chunks = groups.map((group) => chunksOf(plan, group));
  for (let k = 0; (chunks = chunks.filter(({ length }) => length > k)).length > 0; k++) {
    for (const { [k]: members } of chunks) {
      if (plan.isExhausted) return;
      plan.tryToPack(members, plan.widthFor(members.length), groups.length);
    }
  }
}

/** What packing a group would save for each value, going by its first vector. */
function savingOf(plan: Plan, group: Group, sharers: number): number {
  const [members] = chunksOf(plan, group);
  if (!members || plan.isExhausted) return 0;
  return plan.tryToPack(members, plan.widthFor(members.length), sharers, false) / members.length;
}

function addTo(groups: Map<number, Group>, key: number, value: number): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/**
 * Cuts a group into runs in which no value can depend on another, and keeps the long ones.
 *
 * @param newest For each value, the last computed one that it reads.
 */
function independentRuns(group: Group, newest: (value: number) => number): Group[] {
  const runs: Group[] = [];
  for (let start = 0, end = 1; start < group.length; start = end++) {
    while (end < group.length && newest(group[end]) < group[start]) end++;
    if (end - start >= FEWEST) runs.push(group.slice(start, end));
  }
  return runs;
}

/** Two products can share a factor. Within one, the sums of a row or a column were traced evenly apart. */
function evenRuns(group: Group): Group[] {
  const gap = (i: number): number => group[i + 1] - group[i];
  const isEven = (i: number): boolean => Math.abs(gap(i) - gap(i + 1)) <= 2 + gap(i) / 3;
  const runs: Group[] = [];
  for (let start = 0, end = 1; start < group.length; start = end++) {
    while (end + 1 < group.length && isEven(end - 1)) end++;
    if (end > start + 1) end++;
    runs.push(group.slice(start, end));
  }
  return runs;
}

const mix = (a: number, b: number): number =>
  (Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + Math.imul(b, 0x297a2d39) + 1) >> 1;
const ageOf = (tape: Tape, value: number): number => (tape.code[value] === LOAD ? 0 : value);

/** For each sum of products that is no part of a larger one, its row and its column, if they are long. */
interface Sums {
  readonly values: readonly number[];
  readonly rows: Map<number, Group>;
  readonly columns: Map<number, Group>;
}

function sumsOfProducts({ tape, uses }: Plan): Sums {
  const { length, code, a, b, c } = tape;
  const [lefts, rights, newest, terms] = [0, 1, 2, 3].map(() => new Int32Array(length));
  const [SUM, PART] = [1, 2];
  const states = new Uint8Array(length);
  /** A long dot product stays a sum of its own when it is added to others. */
  const isComplete = (value: number): boolean =>
    terms[value] >= LONG_SUM && hasHalves(value) && hasHalves(a[value]) && hasHalves(b[value]);
  const hasHalves = (value: number): boolean =>
    code[value] === ADD && Math.abs(terms[a[value]] - terms[b[value]]) <= 2;
  const isPart = (value: number): boolean =>
    states[value] === SUM && uses[value] === 1 && !isComplete(value);
  for (let value = 0; value < length; value++) {
    const op = code[value];
    if (uses[value] === 0) continue;
    const x = a[value];
    const y = b[value];
    if (op === MUL) {
      terms[value] = 1;
      lefts[value] = mix(x, op);
      rights[value] = mix(y, op);
      newest[value] = Math.max(ageOf(tape, x), ageOf(tape, y));
    } else if ((op === ADD || op === SUB) && isPart(x) && isPart(y)) {
      terms[value] = terms[x] + terms[y];
      lefts[value] = mix(lefts[x] + op, lefts[y]);
      rights[value] = mix(rights[x] + op, rights[y]);
      newest[value] = Math.max(newest[x], newest[y]);
      states[x] = states[y] = PART;
    } else if (op === MADD || op === MSUB) {
      const [z, joins] = [c[value], isPart(x)];
      lefts[value] = mix((joins ? lefts[x] : 0) + op, Math.min(y, z));
      rights[value] = mix((joins ? rights[x] : 0) + op, Math.max(y, z));
      newest[value] = Math.max(joins ? newest[x] : ageOf(tape, x), ageOf(tape, y), ageOf(tape, z));
      if (joins) states[x] = PART;
    } else {
      continue;
    }
    states[value] = SUM;
  }
  const [rows, columns] = [new Map<number, Group>(), new Map<number, Group>()];
  const values: number[] = [];
  const isFactor = (x: number): boolean => uses[x] >= FEWEST && !tape.constants.has(x);
  for (let value = 0; value < length; value++) {
    if (states[value] !== SUM) continue;
    // A lone product is of interest only as a part of an outer product.
    if (code[value] === MUL && !(isFactor(a[value]) && isFactor(b[value]))) continue;
    values.push(value);
    addTo(rows, lefts[value], value);
    addTo(columns, rights[value], value);
  }
  return { values, rows: byMember(rows, newest), columns: byMember(columns, newest) };
}

function byMember(all: Map<number, Group>, newest: Int32Array): Map<number, Group> {
  const groups = new Map<number, Group>();
  for (const group of all.values()) {
    if (group.length < FEWEST) continue;
    for (const even of evenRuns(group))
      for (const run of independentRuns(even, (x) => newest[x]))
        for (const x of run) groups.set(x, run);
  }
  return groups;
}

/** Packs each product by rows, by columns or by running sums, whichever saves most. */
function packProducts(plan: Plan): void {
  const sums = sumsOfProducts(plan);
  const tried = new Uint8Array(plan.tape.length);
  for (const value of sums.values) {
    if (plan.isExhausted) return;
    if (tried[value] || plan.packOf[value] !== NONE) continue;
    const running = runningSums(plan, value);
    if (!running && !sums.rows.has(value) && !sums.columns.has(value)) continue;
    const [row, column] = [sums.rows.get(value) ?? [value], sums.columns.get(value) ?? [value]];
    const rows = [...new Set(column.map((x) => sums.rows.get(x) ?? [x]))];
    const columns = [...new Set(row.map((x) => sums.columns.get(x) ?? [x]))];
    const members: number[] = [];
    for (const group of [...rows, ...columns])
      for (const x of group) if (!tried[x]++) members.push(x);

    const byTerms = running ? RUNNING_SUMS * savingOf(plan, running, members.length) : 0;
    const isSettled = byTerms > CLEAR_SAVING;
    const byRows = isSettled ? 0 : savingOf(plan, row, rows.length);
    const byColumns = isSettled ? 0 : savingOf(plan, column, columns.length);
    if (byTerms > Math.max(0, byRows, byColumns)) {
      packGroups(
        plan,
        members.map((member) => runningSums(plan, member) ?? []),
      );
    } else if (Math.max(byRows, byColumns) > 0) {
      packGroups(plan, byRows >= byColumns ? rows : columns);
    }
  }
}

/** The running sums of (s0 + s1) + (s2 + s3), as far as they have equally many terms. */
function runningSums({ tape, uses }: Plan, total: number): Group | undefined {
  const { code, a, b } = tape;
  const isAdd = (value: number): boolean => code[value] === ADD && uses[value] === 1;
  if (code[total] !== ADD || !isAdd(a[total]) || !isAdd(b[total])) return undefined;
  const chains = [a[a[total]], b[a[total]], a[b[total]], b[b[total]]].map((last) => {
    const chain = [last];
    for (let value = last; isAdd(value); value = a[value]) chain.push(a[value]);
    return chain;
  });
  const length = Math.min(...chains.map((chain) => chain.length));
  return length > 1
    ? chains.map((chain) => chain[chain.length - length]).sort((x, y) => x - y)
    : undefined;
}

/** Calls of one long function, such as the sines of an arm's angles, that do not wait for each other. */
function helperGroups({ tape, uses, packOf }: Plan): Group[] {
  const groups = new Map<number, Group>();
  for (let value = 0; value < tape.length; value++) {
    const code = tape.code[value];
    if (isHelper(code) && uses[value] > 0 && packOf[value] === NONE) addTo(groups, code, value);
  }
  const newest = (value: number): number =>
    Math.max(
      ageOf(tape, tape.a[value]),
      ARITY[tape.code[value]] > 1 ? ageOf(tape, tape.b[value]) : 0,
    );
  return [...groups.values()].flatMap((group) => independentRuns(group, newest));
}

/** Runs of like values that are stored one after another, as the elements of a result are. */
function storedGroups({ tape, packOf }: Plan): Group[] {
  const groups: Group[] = [[]];
  for (let sink = 0; sink < tape.length; sink++) {
    const value = tape.a[sink];
    if (tape.code[sink] !== STORE || packOf[value] !== NONE) continue;
    const group = groups[groups.length - 1];
    if (group.length > 0 && tape.code[group[0]] !== tape.code[value]) groups.push([value]);
    else group.push(value);
  }
  return groups;
}

/** Goes on from each pack to the like instructions that use its lanes, so that a chain stays in vectors. */
function packUsers(plan: Plan): void {
  const { packs } = plan;
  if (packs.length === 0) return;
  const users = new Users(plan);
  for (let i = 0; i < packs.length && !plan.isExhausted; i++) {
    const { members, width } = packs[i];
    const count = users.countOf(members[0]);
    if (count === 0 || members.length < FEWEST || members.some((x) => users.countOf(x) !== count))
      continue;
    for (let k = 0; k < count; k++)
      plan.tryToPack(
        members.map((x) => users.at(x, k)),
        width,
        1,
        true,
        true,
      );
  }
}

/** The instructions that use each value and are still scalar, in traced order. */
class Users {
  private readonly starts: Int32Array;
  private readonly users: Int32Array;

  constructor({ tape, uses, packOf }: Plan) {
    const starts = (this.starts = new Int32Array(tape.length + 1));
    const forEachUse = (visit: (operand: number, user: number) => unknown): void => {
      for (let value = tape.length - 1; value >= 0; value--) {
        if (uses[value] === 0 || packOf[value] !== NONE) continue;
        for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--) visit(tape.operand(value, k), value);
      }
    };
    forEachUse((operand) => starts[operand]++);
    for (let value = 0; value < tape.length; value++) starts[value + 1] += starts[value];
    const users = (this.users = new Int32Array(starts[tape.length]));
    forEachUse((operand, user) => (users[--starts[operand]] = user));
  }

  countOf(value: number): number {
    return this.starts[value + 1] - this.starts[value];
  }

  at(value: number, position: number): number {
    return this.users[this.starts[value] + position];
  }
}
