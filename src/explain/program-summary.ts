/** How a program shows itself: what it is for, and where its bytes go. */
import type { Compiled } from "../compiler/compile.js";
import { counted, type Part } from "../support/listing.js";
import { operationOf } from "./stencil-source.js";

const NAMED_OPERATIONS = 8;

function operationCounts({ assembly }: Compiled): string {
  const byPiece = new Map<string, number>();
  for (const { name } of assembly.stencils) byPiece.set(name, (byPiece.get(name) ?? 0) + 1);
  const counts = new Map<string, number>();
  for (const [name, count] of byPiece) {
    counts.set(operationOf(name), (counts.get(operationOf(name)) ?? 0) + count);
  }
  const sorted = [...counts].sort(([, a], [, b]) => b - a);
  const named = sorted
    .slice(0, NAMED_OPERATIONS)
    .map(([name, count]) => counted(count, name, name));
  const rest = sorted.slice(NAMED_OPERATIONS).reduce((sum, [, count]) => sum + count, 0);
  return [...named, ...(rest > 0 ? [counted(rest, "other")] : [])].join(", ");
}

/** Such as "aarch64 (neon, f64)". */
export function settingsOf({ options }: Compiled): string {
  const settings = [options.instructionSet.name, options.precision];
  if (options.fastMath) settings.push("fastMath");
  return `${options.architecture.name} (${settings.join(", ")})`;
}

export function summaryParts(compiled: Compiled): Part[] {
  const { assembly, code, dataSize } = compiled;
  const helpers = [...code.pieces.keys()].flatMap(
    ({ name }) => /^\.text\.helper_(.*)/.exec(name)?.[1] ?? [],
  );
  const shared = code.bytes.length - code.starts[assembly.stencils.length];
  const sharing =
    helpers.length > 0 ? `helpers (${helpers.join(", ")}) and constants` : "constants";
  const sizes = `${counted(code.bytes.length, "byte")} of code, ${counted(dataSize, "byte")} of data`;
  return [
    { heading: `Program for ${settingsOf(compiled)}: ${sizes}` },
    { note: `${counted(assembly.stencils.length, "stencil")}: ${operationCounts(compiled)}` },
    ...(shared > 0 ? [{ note: `${counted(shared, "byte")} of the code are ${sharing}` }] : []),
  ];
}
