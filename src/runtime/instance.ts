/** A compiled program, loaded into this process and ready to run. */
import type { ProgramMemory } from "./memory.js";

export class Instance {
  /**
   * @param memory Its bytes are aligned for doubles. Callers keep views of them, so they never move.
   * @param execute Runs the program `count` times, on the arrays that `memory.arrays.forRun()` gives.
   */
  constructor(
    readonly memory: ProgramMemory,
    private readonly execute: (count: number) => void,
  ) {}

  run(count: number): void {
    this.execute(count);
    this.memory.runs++;
  }
}
