/**
 * The scalar benchmark: straight-line programs under patchlab and its peers, in one run.
 *
 *     npx tsx bench/scalar/main.ts [workload…] [--peers gcc,copapy,…] [--no-python] [--chart]
 *
 * It measures the built package, so run `npm run build` first. The figures also go to
 * build/bench-scalar.json. `--chart` draws them as docs/images/performance.svg, and `--chart-only`
 * draws the saved figures without measuring.
 */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { packagePath } from "../../src/support/node/package-root.js";
import { drawChart } from "./chart.js";
import type { Row } from "./figures.js";
import { LOCAL_PEERS, measure, PYTHON_PEERS } from "./measure.js";
import { printFigures, printScalarGoals } from "./tables.js";
import { WORKLOADS } from "./workloads/index.js";

const FIGURES_PATH = packagePath("build", "bench-scalar.json");
const CHART_PATH = packagePath("docs", "images", "performance.svg");

const { values, positionals } = parseArgs({
  options: {
    peers: { type: "string" },
    "no-python": { type: "boolean" },
    chart: { type: "boolean" },
    "chart-only": { type: "boolean" },
  },
  allowPositionals: true,
});

function choose(what: string, known: string[], asked = known): string[] {
  const unknown = asked.find((name) => !known.includes(name));
  if (unknown === undefined) return asked;
  throw new Error(`There is no ${what} "${unknown}". Choose from ${known.join(", ")}.`);
}

function save(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function measureAll(): Row[] {
  const known = WORKLOADS.map(({ name }) => name);
  const names = choose("workload", known, positionals.length > 0 ? positionals : known);
  const asked = values.peers?.split(",").filter(Boolean);
  const peers = choose("peer", [...LOCAL_PEERS, ...PYTHON_PEERS], asked).filter(
    (peer) => !values["no-python"] || !PYTHON_PEERS.includes(peer),
  );
  const rows = WORKLOADS.filter(({ name }) => names.includes(name)).map((workload) => {
    console.error(`Measuring ${workload.name}…`);
    return measure(workload, peers);
  });
  save(
    FIGURES_PATH,
    JSON.stringify({ processor: cpus()[0].model, node: process.version, rows }, null, 2),
  );
  printFigures(rows);
  printScalarGoals(rows);
  return rows;
}

const rows = values["chart-only"]
  ? (JSON.parse(readFileSync(FIGURES_PATH, "utf8")) as { rows: Row[] }).rows
  : measureAll();
if (values.chart || values["chart-only"]) save(CHART_PATH, drawChart(rows));
