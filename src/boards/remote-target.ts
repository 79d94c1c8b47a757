/** `RemoteTarget`: compiles traced values here, and runs them in a stand-alone runner. */
import { compile, type CompileOptions } from "../compiler/compile.js";
import { notebookHost } from "../support/host.js";
import { INSPECT } from "../support/listing.js";
import type { Node } from "../graph/node.js";
import type { Tensor } from "../lang/tensor.js";
import { nodesOf, type Plain, toPlain } from "../lang/tree.js";
import type { Vector } from "../lang/vector.js";
import { assignmentsOf, type Writable } from "../runtime/assignments.js";
import { machineCode } from "../runtime/backends/native.js";
import type { ProgramMemory } from "../runtime/memory.js";
import { Program } from "../target/program.js";
import { checkedCount } from "../target/target.js";
import { readArrayFrom, recomputeLike } from "../runtime/evaluate.js";
import type { Client, RunnerInfo } from "./client.js";
import { type LoopOptions, resolveLoopOptions } from "./loop-options.js";
import { Mirror } from "./mirror.js";
import { PeriodicLoop } from "./periodic-loop.js";
import { Queue } from "./queue.js";
import { Ticker } from "./ticker.js";

/**
 * A cell that is run again drops its target, whose emulator would otherwise pile up. But a loop may
 * be driving hardware, and must not end whenever garbage happens to be collected.
 */
const abandoned = new FinalizationRegistry<Client>((client) => {
  if (!client.hasLoop) void client.link.close();
});

/**
 * A machine at the other end of a pipe, which holds one program at a time. `connect` and `emulate`
 * make one. It has the methods of `Target`, but async. Calls take effect in the order they are made.
 */
export class RemoteTarget {
  /** What the runner says about itself. */
  readonly runner: RunnerInfo;
  /** @internal */
  private readonly client: Client;
  /** @internal */
  private readonly options: CompileOptions;
  /** @internal */
  private readonly defaultPriority: number;
  /** @internal */
  private readonly queue = new Queue();
  /** @internal */
  private mirror: Mirror | undefined = undefined;
  /** @internal */
  private ticker: Ticker | undefined = undefined;

  /** @internal */
  constructor(client: Client, options: CompileOptions, defaultPriority: number) {
    this.runner = client.info;
    this.client = client;
    this.options = options;
    this.defaultPriority = defaultPriority;
    // Every call in progress, and every loop's handle, holds the queue.
    abandoned.register(this.queue, client);
  }

  /** The last few thousand characters that the command printed: banners, warnings, hooks' output. */
  get log(): string {
    return this.client.link.log;
  }

  /**
   * Compiles the traced values and sends the program to the runner. It replaces the one before it,
   * whose loop is stopped, and its variables start from their initial values.
   */
  async compile(...outputs: unknown[]): Promise<Program> {
    const compiled = compile(nodesOf(outputs), this.options);
    return this.queue.add(async () => {
      const { ticker } = this;
      this.mirror = this.ticker = undefined;
      // After a reset the board knows nothing of the loop, and this is the way to go on.
      await ticker?.finish().catch(() => {});
      this.mirror = await Mirror.load(this.client, compiled);
      return new Program(machineCode(compiled), outputs);
    });
  }

  /** Runs the program once, or `count` times. Interrupting the cell ends it between two runs. */
  async run(count = 1): Promise<void> {
    checkedCount(count);
    const interruption = notebookHost()?.interruption;
    return this.queue.add(async () => (await this.withNoLoop()).run(count, interruption));
  }

  /**
   * The numbers in traced values, as of the last run; for a variable or a state, its present value.
   * While a loop runs, all of them come from the same tick.
   */
  async readValue<const T>(values: T): Promise<Plain<T>> {
    const [nodes, recompute] = [nodesOf(values), recomputeLike(this.options)];
    return this.read(nodes, (memory) => toPlain(values, memory.read(nodes, recompute)));
  }

  /** The numbers in a tensor or vector as one typed array of your own, in row-major order. */
  async readArray(values: Tensor | Vector): Promise<Float64Array | Float32Array> {
    return this.read(nodesOf(values), (memory) => readArrayFrom(memory, values).slice());
  }

  /**
   * Sets variables for the runs that follow. If any value is refused, none is written. While a loop
   * runs, one tick gets all of them, and the promise resolves after that tick.
   */
  async writeValue<const T>(variables: T, values: NoInfer<Writable<T>>): Promise<void> {
    const assignments = assignmentsOf(variables, values);
    const interruption = notebookHost()?.interruption;
    return this.queue.add(
      () =>
        this.activeTicker()?.write(assignments, interruption) ?? this.loaded().write(assignments),
    );
  }

  /**
   * Starts running the program periodically in the runner, and resolves after its first tick.
   *
   * ```ts
   * const control = await target.start({ period: 0.001, ticks: 500, record: { speed } });
   * await control.wait();
   * (await control.recording()).values.speed;
   * ```
   */
  start<const Recorded extends Record<string, unknown> = Record<never, never>>(
    options: LoopOptions<Recorded>,
  ): Promise<PeriodicLoop<Recorded>> {
    return this.queue.add(async () => {
      const mirror = await this.withNoLoop();
      const { runner, defaultPriority } = this;
      const settings = resolveLoopOptions(options, mirror.compiled, runner, defaultPriority);
      this.ticker = await Ticker.start(mirror, settings);
      await this.ticker.untilNextTick();
      return new PeriodicLoop<Recorded>(this.ticker, this.queue);
    });
  }

  /** Stops any loop, and ends the runner and its command. Calls that have not finished fail. */
  async close(): Promise<void> {
    const ticker = this.activeTicker();
    // This keeps the loop's timing and recording readable. A dead runner is closed all the same.
    if (ticker && this.queue.idle) await this.queue.add(() => ticker.finish()).catch(() => {});
    await this.client.link.close();
  }

  /** Closes the target at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  [INSPECT](): string {
    const { architecture, instructionSet, precision } = this.options;
    return `RemoteTarget (${architecture.name}, ${instructionSet.name}, ${precision}) on ${this.runner.system}`;
  }

  /** @internal */
  private read<T>(nodes: readonly Node[], take: (memory: ProgramMemory) => T): Promise<T> {
    return this.queue.add(async () => {
      await (this.activeTicker() ?? this.loaded()).refresh(nodes);
      return take(this.loaded().memory);
    });
  }

  /** @internal */
  private loaded(): Mirror {
    if (this.mirror) return this.mirror;
    throw new Error("This target has no program yet. Call compile() first.");
  }

  /** @internal */
  private activeTicker(): Ticker | undefined {
    return this.ticker?.outcome ? undefined : this.ticker;
  }

  /** @internal */
  private async withNoLoop(): Promise<Mirror> {
    const ticker = this.activeTicker();
    await ticker?.poll();
    if (ticker?.running) {
      throw new Error("A periodic loop is running this program. Call its stop() first.");
    }
    await ticker?.finish();
    return this.loaded();
  }
}
