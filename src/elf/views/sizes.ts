/** What takes the flash and the RAM, and what has changed between two builds. */
import { counted, type Part } from "../../support/listing.js";
import type { Cell } from "../../support/table-cells.js";
import type { ListView, Presenter } from "../presenter.js";
import { type ElfSize, type ElfSizes, UNCLAIMED } from "../sizes.js";
import { guardedParts } from "./guards.js";
import { COLOURS } from "./highlights.js";
import { listView } from "./list.js";
import { type Group, type Tile, treemapHtml } from "./treemap.js";

const SHOWN_ROWS = 15;
const [GROWN, SHRUNK] = [5, 2];

type Memory = "flash" | "ram";
const TITLES = { flash: "Flash", ram: "RAM" };

function signed(change: number): string {
  return `${change > 0 ? "+" : change < 0 ? "-" : ""}${counted(Math.abs(change), "byte")}`;
}

function changeCell(change: number): Cell {
  return change
    ? [{ text: `${change > 0 ? "+" : ""}${change}`, highlight: change > 0 ? GROWN : SHRUNK }]
    : "";
}

function sizeView(of: "section" | "symbol", cell: (bytes: number) => Cell): ListView<ElfSize> {
  return listView<ElfSize>([
    { title: of, kind: "name", cell: ({ name }) => name },
    ...(of === "symbol"
      ? [{ title: "section", kind: "name", cell: ({ section }: ElfSize) => section } as const]
      : []),
    { title: "flash", kind: "number", cell: ({ flash }) => cell(flash) },
    { title: "RAM", kind: "number", cell: ({ ram }) => cell(ram) },
  ]);
}

function groupsOf(sizes: ElfSizes, memory: Memory): Group[] {
  const tiles = new Map<string, Tile[]>();
  for (const symbol of sizes.symbols.where((each) => each[memory] > 0)) {
    const { section } = symbol;
    if (!tiles.has(section)) tiles.set(section, []);
    tiles.get(section)!.push({
      get name() {
        return symbol.name === UNCLAIMED ? `${section} ${UNCLAIMED}` : symbol.name;
      },
      size: symbol[memory],
    });
  }
  const bySize = (a: Tile, b: Tile): number => b.size - a.size;
  // A section has the same colour in both treemaps.
  return sizes.sections
    .map(({ name, [memory]: size }, i) => ({
      name,
      size,
      colour: (i + 1) % COLOURS,
      tiles: tiles.get(name)?.sort(bySize) ?? [],
    }))
    .filter(({ size }) => size > 0)
    .sort(bySize);
}

function memoryParts(sizes: ElfSizes, memory: Memory, height: number): Part[] {
  const heading = `${TITLES[memory]}: ${counted(sizes[memory], "byte")}`;
  if (sizes[memory] === 0) return [{ heading }];
  const treemap = (): Part[] => {
    const groups = groupsOf(sizes, memory);
    const plain =
      groups
        .slice(0, 8)
        .map(({ name, size }) => `${name} ${size}`)
        .join(", ") + (groups.length > 8 ? ", …" : "");
    return [{ html: treemapHtml(groups, height), plain }];
  };
  return [{ heading }, ...guardedParts(treemap)];
}

/** Both totals, each with its treemap. */
export function treemapParts(sizes: ElfSizes): Part[] {
  return [...memoryParts(sizes, "flash", 240), ...memoryParts(sizes, "ram", 110)];
}

export const SIZE_VIEWS = {
  sectionSize: sizeView("section", (bytes) => bytes || ""),
  symbolSize: sizeView("symbol", (bytes) => bytes || ""),
  sectionChange: sizeView("section", changeCell),
  symbolChange: sizeView("symbol", changeCell),

  sizes: {
    parts: (sizes) => [
      ...treemapParts(sizes),
      {
        note: `As the size command counts: text ${sizes.text}, data ${sizes.data}, bss ${sizes.bss}. A stack or a heap counts only if a section reserves it.`,
      },
      ...guardedParts(() => sizes.symbols.tableParts(SHOWN_ROWS, "Use .symbols for the list.")),
      { folded: "By section", parts: sizes.sections.tableParts(50, "Use .sections for the list.") },
    ],
  },

  sizeDifference: {
    parts({ before, after, sections, symbols }) {
      const totals = (["flash", "ram"] as const).map((memory) => ({
        text: [
          {
            text: `${TITLES[memory]}: ${signed(after[memory] - before[memory])}`,
            style: "strong",
          } as const,
          { text: `, from ${before[memory]} to ${after[memory]}` },
        ],
      }));
      const [from, to] =
        before.file.name === after.file.name ? [] : [before.file.name, after.file.name];
      const heading = `From ${from ?? "the other file"} to ${to ?? "this file"}`;
      if (symbols.length === 0)
        return [{ heading }, ...totals, { note: "No section or symbol has changed its size." }];
      return [
        { heading },
        ...totals,
        ...(sections.length > 0
          ? sections.tableParts(SHOWN_ROWS, "Use .sections for the list.")
          : []),
        ...symbols.tableParts(2 * SHOWN_ROWS, "Use .symbols for the list."),
      ];
    },
  },
} satisfies Partial<Presenter>;
