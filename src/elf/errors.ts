/** The one error type of the ELF reader. */

/** A file is not ELF, or one of its fields contradicts the rest. The message names the cause. */
export class ElfError extends Error {
  /** Always "ElfError". */
  override readonly name = "ElfError";
}

/** Gives what `read` gives, or the `ElfError` that it throws. Any other error is a bug, and passes. */
export function attempt<T>(read: () => T): T | ElfError {
  try {
    return read();
  } catch (error) {
    if (error instanceof ElfError) return error;
    throw error;
  }
}

/** Gives what `read` gives, or undefined if that part of the file is damaged. */
export function ifIntact<T>(read: () => T): T | undefined {
  const result = attempt(read);
  return result instanceof ElfError ? undefined : result;
}
