import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // By default one processor is left idle, which on a small machine is half of them.
    maxWorkers: Math.min(8, availableParallelism()),
  },
});
