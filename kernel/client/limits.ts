/** The sizes beyond which `patchlab run` refuses. docs/commands.md states them. */

const MEBIBYTE = 2 ** 20;

/** A notebook is parsed as one string, and V8's longest string is twice this. */
export const MAX_FILE_BYTES = 256 * MEBIBYTE;

/** Half of the file limit, so that a notebook that a run saves can be run again. */
export const MAX_OUTPUT_BYTES = 128 * MEBIBYTE;

export function formatSize(bytes: number): string {
  return bytes < MEBIBYTE ? `${bytes} bytes` : `${Math.ceil(bytes / MEBIBYTE)} MiB`;
}
