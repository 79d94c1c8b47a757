/** The one error type of the ELF reader. */

/** A file is not ELF, or one of its fields contradicts the rest. The message names the cause. */
export class ElfError extends Error {
  override readonly name = "ElfError";
}
