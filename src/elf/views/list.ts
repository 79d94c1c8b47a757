/** A list as a table, with what was left out and what could not be read. */
import { counted, type Part } from "../../support/listing.js";
import type { Column } from "../../support/table.js";
import type { Cell } from "../../support/table-cells.js";
import type { ListView } from "../presenter.js";
import { guardedCell, problemParts } from "./guards.js";

export interface ListColumn<Item> extends Column {
  cell(item: Item, demangle: boolean): Cell;
}

/** @param legend Gives the small print for below some rows. */
export function listView<Item>(
  columns: readonly ListColumn<Item>[],
  legend?: (items: readonly Item[]) => string,
): ListView<Item> {
  return {
    table(list, { limit, advice, caption, demangle = true }): Part[] {
      const rowOf = (item: Item): Cell[] =>
        columns.map((column) => guardedCell(() => column.cell(item, demangle)));
      const items = list.slice(0, limit).toArray();
      function* more(): Generator<Cell[]> {
        for (const item of list.slice(items.length)) yield rowOf(item);
      }
      const search = { total: list.length, more };
      const rest = list.length - items.length;
      const none = `No ${list.plural}${list.problems.length > 0 ? " could be read" : ""}.`;
      const notes = [
        rest > 0 && `${counted(rest, "more row")} left out, of ${list.countText}. ${advice}`,
        list.length === 0 ? none : caption,
        legend?.(items),
      ];
      return [
        ...(items.length > 0 ? [{ table: { columns, rows: items.map(rowOf), search } }] : []),
        ...notes.flatMap((note) => (note ? [{ note }] : [])),
        ...problemParts(list.problems),
      ];
    },
  };
}
