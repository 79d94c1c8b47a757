/** The stepper: a slider, and for each step what was copied, what was patched and what it computed. */
import { REGISTER_COUNT } from "../../compiler/instructions.js";
import { escapeHtml } from "../../support/bundle.js";
import { type Cell, cellHtml, tint } from "../../support/table-cells.js";
import type { Table } from "../../support/table.js";
import type { CodeRow } from "../../elf/views/code-table.js";
import { colourOf, fillText } from "../machine-code.js";
import {
  type Attributes,
  CELL,
  CODE_FONT,
  compact,
  pane,
  paneTitle,
  row,
  scrollTo,
  SIDE_BY_SIDE,
  TABLE,
  tag,
} from "../markup.js";
import type { PlacedStencil } from "../patches.js";
import type { Frame, Reading, Recording } from "./recording.js";

/** A stencil that some shown step runs. */
export interface Visited {
  readonly stencil: PlacedStencil;
  readonly statement: string;
  /** The operator or call that it came from. */
  readonly origin: Cell;
  readonly copied: readonly CodeRow[];
  readonly patched: readonly CodeRow[];
}

const SCROLLS = "max-height:340px;overflow:auto";
const SHOWN_LANES = 4;

/** The slider is hidden in line, so it shows only where this sheet, and so its script, is kept. */
const STYLE = `<style>
.patchlab-stepper .controls { display: flex !important; align-items: center; gap: 8px; }
.patchlab-stepper .controls button { font: inherit; color: inherit; background: ${tint(6, 0.2)}; border: 0; border-radius: 3px; padding: 2px 10px; cursor: pointer; }
.patchlab-stepper .lit { background-color: ${tint(0)} !important; border-radius: 3px; }
.patchlab-stepper tr[data-lit] { cursor: pointer; }
</style>`;

/** `data-shown` and `data-lit` list steps, such as "0 4-7". */
const SHOW = compact(`
  const slider = this.querySelector("input");
  const step = Number(slider.value);
  const holds = (list) => list.split(" ").some((run) => {
    const [first, last = first] = run.split("-").map(Number);
    return first <= step && step <= last;
  });
  for (const part of this.querySelectorAll("[data-shown]")) {
    part.style.display = holds(part.dataset.shown) ? "" : "none";
  }
  for (const part of this.querySelectorAll("[data-lit]")) {
    if (part.classList.toggle("lit", holds(part.dataset.lit))) ${scrollTo("part")}
  }
  this.querySelector("output").textContent = step + Number(slider.dataset.start);
`);

/** A button moves by one, and a stencil in the list goes to the next step that runs it. */
const CLICK = compact(`
  const slider = this.querySelector("input");
  const by = event.target.closest("button")?.value;
  const steps = event.target.closest("tr[data-lit]")?.dataset.lit.split(/[ -]/).map(Number);
  if (by) slider.value = Number(slider.value) + Number(by);
  if (steps) slider.value = steps.find((step) => step > slider.value) ?? steps[0];
  if (by || steps) this.oninput();
`);

export function stepperHtml(
  recording: Recording,
  visited: readonly Visited[],
  start: number,
): string {
  const { frames } = recording;
  const stepsOf = ({ stencil }: Visited): number[] =>
    frames.flatMap(({ position }, step) => (position === stencil.position ? step : []));
  const list = visited.map((each) =>
    row(
      litAt(stepsOf(each)),
      cell(each.stencil.position, "text-align:right;opacity:0.6"),
      cell(each.stencil.name),
      cell(each.origin),
    ),
  );
  const panels = visited.map((each) => tag("div", shownAt(stepsOf(each)), stencilHtml(each)));
  const panes = [
    pane("Stencils", "margin:0 16px 8px 0", scrolling(list)),
    tag(
      "div",
      { style: "flex:1 1 380px;min-width:0;max-width:480px;margin:0 16px 8px 0" },
      ...panels,
    ),
    pane("3. Run", "flex:1 1 250px;max-width:520px", stateHtml(recording)),
  ];
  const attributes = { class: "patchlab-stepper", oninput: SHOW, onclick: CLICK };
  return (
    STYLE +
    tag(
      "div",
      attributes,
      controls(frames.length, start),
      tag("div", { style: SIDE_BY_SIDE }, ...panes),
    )
  );
}

/** Every step on a line, for where there is no slider. */
export function stepsTable(
  { frames }: Recording,
  visited: readonly Visited[],
  start: number,
): Table {
  const byPosition = new Map(visited.map((each) => [each.stencil.position, each]));
  const rows = frames.map((frame, i): Cell[] => {
    const { stencil, statement, origin } = byPosition.get(frame.position)!;
    const written = writtenBy(stencil).map((k) => `r${k} = ${readingText(frame.registers[k])}`);
    const slots = stencil.name.startsWith("store") || written.length === 0 ? [...frame.used] : [];
    const values = slots
      .map(([{ name }, value]) => [name, readingText(value)])
      .flatMap(([name, text]) => (name === text ? [] : `${name} = ${text}`));
    const fills = new Set(stencil.holes.map(fillText));
    return [
      start + i,
      stencil.name,
      origin,
      statement,
      [...fills].join(", "),
      [...written, ...values].join(", "),
    ];
  });
  const columns = [
    { title: "step", kind: "number" },
    { title: "stencil" },
    { title: "from", optional: true },
    { title: "its C", kind: "name" },
    { title: "holes", kind: "name" },
    { title: "afterwards" },
  ] as const;
  return { columns, rows };
}

/** The registers that a stencil puts a result in. A variant's name starts with its destination. */
function writtenBy({ name }: PlacedStencil): number[] {
  if (name.startsWith("sincos")) return [0, 1];
  const destination = /_(r\d+|m)(_r\d+|_m)*(_middle|_far)?$/.exec(name)?.[1];
  return destination?.startsWith("r") ? [Number(destination.slice(1))] : [];
}

function controls(count: number, start: number): string {
  const button = (value: number, label: string, text: string): string =>
    tag("button", { type: "button", value, "aria-label": label }, text);
  const slider = {
    type: "range",
    min: "0",
    max: String(count - 1),
    value: "0",
    "data-start": String(start),
  };
  return tag(
    "div",
    { class: "controls", style: "display:none;margin:6px 0" },
    button(-1, "Back", "‹"),
    tag("input", {
      ...slider,
      "aria-label": "Step",
      autocomplete: "off",
      style: "width:320px;max-width:60%",
    }),
    button(1, "Forward", "›"),
    tag("span", {}, "After step ", tag("output", {}, String(start))),
  );
}

function stencilHtml({ stencil, statement, copied, patched }: Visited): string {
  const line = (content: Cell): string =>
    tag("div", { style: `${CODE_FONT};margin:2px 6px;overflow-wrap:anywhere` }, cellHtml(content));
  const code = (rows: readonly CodeRow[]): string =>
    scrolling(
      rows.map(({ address, bytes, instruction }) =>
        row({}, cell(address, "opacity:0.6"), cell(bytes), cell(instruction)),
      ),
    );
  const holes = stencil.holes.map((hole) =>
    line([
      { text: fillText(hole), highlight: colourOf(stencil, hole) },
      {
        text: `: ${hole.calculation} = ${hole.arithmetic} = ${hole.value}`,
        hint: `${hole.type}: ${hole.description}`,
      },
    ]),
  );
  return [
    paneTitle("1. Copy"),
    line([{ text: stencil.name, style: "strong" }, { text: `  ${statement}` }]),
    code(copied),
    tag("div", { style: "height:10px" }),
    paneTitle("2. Patch"),
    ...(holes.length > 0
      ? [...holes, code(patched)]
      : [line([{ text: "It has no holes.", style: "muted" }])]),
  ].join("");
}

function stateHtml({ frames, slots }: Recording): string {
  const length = Math.max(...frames.map(({ registers }) => registers.length));
  const registers = Array.from({ length }, (_, k) =>
    frames.map((frame) => frame.registers[k]),
  ).flatMap((values, k) =>
    k < REGISTER_COUNT || values.some((value) => value !== undefined)
      ? valueRow(`r${k}`, values, undefined)
      : [],
  );
  if (frames.some(({ cursor }) => cursor !== undefined)) {
    const ifAimed = (frame: Frame): number | undefined => (frame.cursor ? frame.index : undefined);
    registers.push(
      valueRow(
        "cursor",
        frames.map(({ cursor }) => cursor),
        undefined,
      ),
      valueRow("index", frames.map(ifAimed), undefined),
    );
  }
  const changing = slots.flatMap((slot) => {
    let value = slot.initial;
    const values = frames.map(({ used }) => (value = used.get(slot) ?? value));
    // A constant goes by its value, so its row would say nothing.
    const isConstant = values.every((each) => readingText(each) === slot.name);
    return isConstant ? [] : valueRow(slot.name, values, slot.initial);
  });
  const column = (title: string, rows: string[]): string =>
    tag(
      "div",
      { style: "margin-right:12px;min-width:110px" },
      tag("div", { style: "font-size:11px;opacity:0.7" }, title),
      scrolling(rows),
    );
  return tag(
    "div",
    { style: "display:flex;flex-wrap:wrap" },
    column("Registers", registers),
    column("Slots", changing),
  );
}

/** Each value shows for as long as it lasts, and is lit at the step that brought it. */
function valueRow(
  name: string,
  values: readonly (Reading | undefined)[],
  initial: Reading | undefined,
): string {
  const texts = values.map(readingText);
  const changes = texts.flatMap((text, step) =>
    step === 0 || text !== texts[step - 1] ? step : [],
  );
  const spans = changes.map((first, i) => {
    const last = (changes[i + 1] ?? texts.length) - 1;
    const isNew = values[first] !== undefined && (first > 0 || texts[0] !== readingText(initial));
    const shown = {
      "data-shown": `${first}-${last}`,
      style: first > 0 ? "display:none" : undefined,
    };
    const all = Array.isArray(values[first]) ? values[first].join(", ") : undefined;
    return tag(
      "span",
      { ...shown, ...(isNew ? litAt([first]) : {}), title: all },
      escapeHtml(texts[first]),
    );
  });
  return row({}, cell(name, "opacity:0.7"), tag("td", { style: CELL }, ...spans));
}

function readingText(value: Reading | undefined): string {
  if (typeof value !== "object") return Object.is(value, -0) ? "-0" : String(value ?? "·");
  const lanes = value
    .slice(0, SHOWN_LANES)
    .map((x) =>
      readingText(typeof x === "number" && !Number.isInteger(x) ? Number(x.toPrecision(5)) : x),
    );
  return `[${lanes.join(", ")}${value.length > SHOWN_LANES ? ", …" : ""}]`;
}

const shownAt = (steps: readonly number[]): Attributes => ({
  "data-shown": steps.join(" "),
  style: steps[0] === 0 ? undefined : "display:none",
});

const litAt = (steps: readonly number[]): Attributes => ({
  "data-lit": steps.join(" "),
  class: steps[0] === 0 ? "lit" : undefined,
});

const cell = (content: Cell, style = ""): string =>
  tag("td", { style: `${CELL};${style}` }, cellHtml(content));

const scrolling = (rows: readonly string[]): string =>
  tag("div", { style: SCROLLS, "data-scrolls": "y" }, tag("table", { style: TABLE }, ...rows));
