/** The cells that this kernel has run, for `history_request`. */
import type { Json } from "../../src/support/host.js";

/** History is not kept on disk, so there is only ever one session. */
const SESSION = 1;

export interface HistoryEntry {
  readonly line: number;
  readonly code: string;
  output: string | null;
}

export function queryHistory(entries: readonly HistoryEntry[], query: Json): unknown[] {
  return select(entries, query).map(({ line, code, output }) => [
    SESSION,
    line,
    query.output ? [code, output] : code,
  ]);
}

function select(entries: readonly HistoryEntry[], query: Json): readonly HistoryEntry[] {
  if (query.hist_access_type === "range") {
    // Session 0 is the current one.
    if (query.session && query.session !== SESSION) return [];
    const start = Number(query.start ?? 0);
    const stop = Number(query.stop) || Infinity;
    return entries.filter(({ line }) => line >= start && line < stop);
  }
  const found = query.hist_access_type === "search" ? search(entries, query) : entries;
  return typeof query.n === "number" ? found.slice(Math.max(0, found.length - query.n)) : found;
}

function search(entries: readonly HistoryEntry[], { pattern, unique }: Json): HistoryEntry[] {
  const source = String(pattern ?? "*")
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replaceAll("?", ".")
    .replace(/\*+/g, ".*");
  const glob = new RegExp(`^${source}$`, "su");
  const matches = entries.filter(({ code }) => glob.test(code));
  if (!unique) return matches;
  const latest = new Map(matches.map((entry) => [entry.code, entry]));
  return matches.filter((entry) => latest.get(entry.code) === entry);
}
