/** The ELF files that are installed on this machine. */
import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const LIBRARIES = `/usr/lib/${process.arch === "arm64" ? "aarch64" : "x86_64"}-linux-gnu`;

/** Up to `count` ELF files from a folder, spread evenly over its names. */
export function systemFiles(folder: string, count: number, largest = 400_000, recursive = false) {
  const paths = (
    existsSync(folder) ? readdirSync(folder, { recursive, encoding: "utf8" }).sort() : []
  ).map((name) => join(folder, name));
  const small = paths.filter((path) => {
    const stats = lstatSync(path);
    const fits = stats.isFile() && stats.mode & 4 && stats.size < largest;
    return fits && readFileSync(path).toString("latin1", 0, 4) === "\x7fELF";
  });
  return small
    .filter((_, i) => i % Math.max(1, Math.floor(small.length / count)) === 0)
    .slice(0, count);
}
