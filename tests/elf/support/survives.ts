import { ElfError } from "../../../src/elf/index.js";

/** Runs `use`, which may throw nothing but an ElfError. Says whether it finished. */
export async function survives(use: () => unknown) {
  try {
    await use();
    return true;
  } catch (error) {
    if (error instanceof ElfError) return false;
    throw error;
  }
}
