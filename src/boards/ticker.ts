/**
 * The notebook's side of a running loop. The data area belongs to the ticks, so everything passes
 * through the runner's stage, which one command exchanges with it between two ticks.
 */
import { isWritten } from "../compiler/arrays/program-arrays.js";
import { readScalar } from "../compiler/data-layout.js";
import type { Node } from "../graph/node.js";
import { nodesOf, toPlain } from "../lang/tree.js";
import type { Assignment } from "../runtime/assignments.js";
import { concatBytes, viewOf } from "../support/bytes.js";
import type { Client } from "./client.js";
import type { LoopSettings } from "./loop-options.js";
import type { Mirror, PlacedArray } from "./mirror.js";
import { Granted, readU64, Region, u32, u64, u8 } from "./protocol.js";
import { RangeList, rangesOf } from "./ranges.js";
import { LoopTiming, TIMING_BYTES } from "./timing.js";

/** What a loop noted after each of its latest ticks. */
export interface Recording<Columns = Record<string, unknown[]>> {
  /** The number of each tick. The first is 0. */
  readonly ticks: number[];
  /** For each name in `record`, its value after each of those ticks. */
  readonly values: Columns;
}

const NOTHING = new RangeList([], 0);
/** A range costs eight bytes of table, so smaller gaps are not worth leaving out. */
const SNAPSHOT_GAP = 8;
/** The most that one written variable takes on the stage: an entry of the table, and a double. */
const BYTES_PER_WRITE = 16;
/** Milliseconds between two looks at a loop that someone is waiting for. */
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [2, 200];

export class Ticker {
  /** As of the last exchange. */
  ticks = 0;
  running = true;
  /** Set by `finish`. From then on, the runner may hold another program. */
  outcome: { timing: LoopTiming; recording: Recording } | undefined = undefined;
  private granted = 0;
  private readonly client: Client;
  private readonly runsBefore: number;
  private readonly outputArrays: PlacedArray[];
  // The stage holds the timing, and then these, in order.
  private readonly snapshot: RangeList;
  private readonly writesAt: number;
  private readonly row: RangeList;

  private constructor(
    private readonly mirror: Mirror,
    readonly settings: LoopSettings,
  ) {
    const { compiled } = mirror;
    const variables = [...compiled.slots.keys()].filter((node) => node.variable).length;
    const inputArrays = new RangeList(
      mirror.arrays.filter((array) => !array.isOutput),
      0,
    );
    this.client = mirror.client;
    this.runsBefore = mirror.memory.runs;
    this.outputArrays = mirror.arrays.filter(isWritten);
    const visible = [...mirror.visibleRanges(SNAPSHOT_GAP), ...this.outputArrays];
    this.snapshot = new RangeList(visible, TIMING_BYTES);
    this.writesAt = this.snapshot.end;
    const rowAt = this.writesAt + variables * BYTES_PER_WRITE + inputArrays.end;
    this.row = new RangeList(rangesOf(settings.recordedSlots, compiled), rowAt);
  }

  static async start(mirror: Mirror, settings: LoopSettings): Promise<Ticker> {
    const ticker = new Ticker(mirror, settings);
    const { client, snapshot, row } = ticker;
    const { period, ticks, history, priority } = settings;
    const size = row.bytesAt + history * row.byteLength;
    const purpose = `set ${size} bytes aside for snapshots and a history of ${history} ticks`;
    await client.allocate("prepare", [size], purpose);
    await mirror.sendChangedArrays();
    for (const list of [snapshot, row]) await client.write(Region.stage, list.tableAt, list.table);
    for (const wire of settings.wires) await client.ask("wire", wire, "connect the board's hooks");
    const schedule = [u64(Math.round(period * 1e9)), u64(ticks === Infinity ? 0 : ticks)];
    const recording = [row.fields, u32(row.byteLength), u32(history)];
    const fields = [...schedule, u8(priority), ...recording];
    [ticker.granted] = await client.ask("start", fields, "start the loop");
    return ticker;
  }

  /** Updates `ticks` and `running`. */
  async poll(): Promise<void> {
    if (!this.outcome) await this.exchange(NOTHING, NOTHING);
  }

  /** Sleeps about until this many ticks have run. */
  pauseFor(ticks: number): Promise<void> {
    const expected = (ticks - this.ticks - 1) * this.settings.period * 1000;
    const soonest = Math.max(SHORTEST_PAUSE, this.settings.period * 100);
    const pause = Math.min(Math.max(expected, soonest), LONGEST_PAUSE);
    return new Promise((resolve) => setTimeout(resolve, pause));
  }

  /** Copies the scalars, and any arrays among `nodes`, as one tick left them. */
  async refresh(nodes: readonly Node[], incoming = NOTHING): Promise<void> {
    const { mirror, outputArrays } = this;
    const arrays = outputArrays.some(({ node }) => nodes.includes(node)) ? outputArrays : [];
    const list = arrays.length > 0 ? this.snapshot : this.snapshot.without(outputArrays.length);
    await this.exchange(list, incoming);
    list.unpack(await this.fetch(list.bytesAt, list.byteLength), mirror.memory.bytes);
    mirror.noteRuns(this.runsBefore + this.ticks);
    mirror.noteFetched(arrays);
  }

  /** Sets variables between two ticks. Waits for the second, so no snapshot has them without it. */
  async write(assignments: readonly Assignment[], interruption?: AbortSignal): Promise<void> {
    const { memory } = this.mirror;
    const list = new RangeList(this.mirror.encode(assignments, memory.bytes), this.writesAt);
    const staged = concatBytes([list.table, list.pack(memory.bytes)]);
    await this.client.write(Region.stage, list.tableAt, staged);
    // The snapshot is from just before the write, so the copy learns what the last tick saw.
    await this.refresh([], list);
    memory.write(assignments);
    await this.untilNextTick(interruption);
  }

  async untilNextTick(interruption?: AbortSignal): Promise<void> {
    const next = this.ticks + 1;
    await this.poll();
    while (this.running && this.ticks < next) {
      interruption?.throwIfAborted();
      await this.pauseFor(next);
      await this.poll();
    }
  }

  async timing(): Promise<LoopTiming> {
    if (this.outcome) return this.outcome.timing;
    await this.client.ask("timing", [u32(0)]);
    return new LoopTiming(await this.fetch(0, TIMING_BYTES), {
      period: this.settings.period,
      asked: this.settings.priority > 0,
      realTime: (this.granted & Granted.realTime) !== 0,
      memoryLocked: (this.granted & Granted.memoryLocked) !== 0,
    });
  }

  async recording(): Promise<Recording> {
    if (this.outcome) return this.outcome.recording;
    const { history } = this.settings;
    await this.poll();
    const end = this.ticks;
    const ring = await this.fetch(this.row.bytesAt, Math.min(end, history) * this.row.byteLength);
    // The oldest rows may have been overwritten while they were on their way.
    await this.poll();
    const first = Math.max(0, this.ticks - history);
    const ticks = Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i);
    const columns = Object.entries(this.settings.record).map(([name, values]) => [
      name,
      this.column(values, ring, ticks),
    ]);
    return { ticks, values: Object.fromEntries(columns) };
  }

  /** Stops the loop, keeps its results, and hands the data area back to the mirror. */
  async finish(): Promise<LoopTiming> {
    if (!this.outcome) {
      await this.client.ask("stop", []);
      await this.refresh([]);
      this.outcome = { timing: await this.timing(), recording: await this.recording() };
    }
    return this.outcome.timing;
  }

  private column(values: unknown, ring: Uint8Array, ticks: number[]): unknown[] {
    const { slots, options } = this.mirror.compiled;
    const view = viewOf(ring);
    const nodes = nodesOf(values);
    const places = nodes.map((node) => this.row.placeOf(slots.get(node)!));
    return ticks.map((tick) => {
      const start = (tick % this.settings.history) * this.row.byteLength;
      const numbers = nodes.map(({ kind }, i) =>
        readScalar(view, start + places[i], kind, options.precision),
      );
      return toPlain(values, numbers);
    });
  }

  private async exchange(outgoing: RangeList, incoming: RangeList): Promise<void> {
    const fields = [outgoing.fields, incoming.fields];
    const reply = await this.client.ask("exchange", fields, "reach the loop");
    this.ticks = readU64(reply, 0);
    this.client.hasLoop = this.running = reply[8] !== 0;
  }

  private async fetch(offset: number, size: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(size);
    await this.client.read(Region.stage, offset, bytes);
    return bytes;
  }
}
