/** The table by which a robot shows itself. */
import { formatNumber } from "../pictures/picture.js";
import { counted, type Part } from "../support/listing.js";
import type { Model } from "./model/model.js";

export function summaryOf({ description, joints, tip, tree }: Model): Part[] {
  const sizes = `${counted(joints.length, "joint")} and ${counted(description.links.length, "link")}`;
  const ends = `from ${tree.root}${tip === undefined ? "" : ` to ${tip}`}`;
  const rows = joints.map(({ name, type, limits }, i) => [
    `q[${i}]`,
    name,
    type,
    ...limits.map((end) => (Number.isFinite(end) ? formatNumber(end) : "")),
    tree.joints.find((joint) => joint.name === name)?.child ?? "",
  ]);
  const columns = ["", "joint", "type", "low", "high", "moves"].map((title) => ({
    title,
    kind: title === "low" || title === "high" ? ("number" as const) : ("code" as const),
    optional: true,
  }));
  return [{ heading: `${description.name}: ${sizes}, ${ends}` }, { table: { columns, rows } }];
}
