/**
 * Reads LLVM's shared library, beside pyelftools and pelfy. PATCHLAB_BENCH_ELF names another
 * 64-bit little-endian library with RELA tables.
 */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { runPeer } from "../support/python.js";
import { printGoals, printTable } from "../support/report.js";

type Counts = [symbols: number, relocations: number];

interface PeerResult {
  readonly sections: number | null;
  readonly listing: number;
  readonly counts: Counts;
}

function largestLlvm(): string | undefined {
  return ["/usr/lib/x86_64-linux-gnu", "/usr/lib64"]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => basename(path).startsWith("libLLVM") && existsSync(path))
    .map((path) => realpathSync(path))
    .sort((a, b) => statSync(b).size - statSync(a).size)[0];
}

/** The best of several fresh processes, in milliseconds. */
function cold(
  task: "sections" | "listing",
  path: string,
): { time: number; best: number; counts: Counts } {
  const script = packagePath("bench", "elf", "cold.js");
  const runs = Array.from({ length: 7 }, () =>
    JSON.parse(execFileSync(process.execPath, [script, task, path], { encoding: "utf8" })),
  );
  return runs.sort((a, b) => a.time - b.time)[0];
}

function measure(path: string): void {
  const sections = cold("sections", path);
  const listing = cold("listing", path);
  const script = packagePath("bench", "elf", "peers.py");
  const peers = Object.entries({ pyelftools: "elftools", pelfy: "pelfy" }).map(([peer, module]) => {
    const result = runPeer<PeerResult>(module, script, { peer, path });
    if (result && String(result.counts) !== String(listing.counts)) {
      throw new Error(`${peer} counted ${result.counts}, and patchlab ${listing.counts}.`);
    }
    return { peer, result };
  });
  const megabytes = Math.round(statSync(path).size / 1e6);
  const [symbols, relocations] = listing.counts;
  printTable(
    `${basename(path)}: ${megabytes} MB, ${symbols} symbols, ${relocations} relocations; ms`,
    ["reader", "open and show the sections", "list every symbol and relocation"],
    [
      ["patchlab", sections.best, listing.best],
      ["patchlab, first time in a process", sections.time, listing.time],
      ...peers.map(({ peer, result }) => [
        peer,
        result && (result.sections ?? "reads everything on opening"),
        result?.listing,
      ]),
    ],
  );
  printGoals("ELF", [
    ...peers.flatMap(({ peer, result }) => [
      {
        what: `listing, faster than ${peer}`,
        measured: result && result.listing / listing.best,
        atLeast: 20,
      },
      {
        what: "the same, the first time in a process",
        measured: result && result.listing / listing.time,
        atLeast: 20,
      },
    ]),
    {
      what: `sections of a ${megabytes} MB file`,
      measured: sections.time,
      atMost: 100,
      unit: " ms",
    },
  ]);
}

const library = process.env.PATCHLAB_BENCH_ELF ?? largestLlvm();
if (library) measure(library);
else console.error("LLVM's library is missing. Install it with: apt-get install libllvm19");
