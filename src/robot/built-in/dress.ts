/** Gives a DH table's robot a home posture and shapes. */
import type { Solid } from "../../pictures/space/solids.js";
import type { Description } from "../model/description.js";

/** @param shapes The solids of each link, the root first. */
export function dressed(
  table: Description,
  home: readonly number[],
  shapes: readonly Solid[][],
): Description {
  return {
    ...table,
    home: new Map(home.map((value, i) => [table.joints[i].name, value])),
    links: table.links.map((link, i) => ({ ...link, solids: shapes[i] ?? [] })),
  };
}
