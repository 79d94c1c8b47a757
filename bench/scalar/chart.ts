/** Draws the figures as an SVG: run time and compile time side by side, a line for each contender. */
import { F64, GCC, type Row } from "./figures.js";
import { meanOver, ratios } from "./tables.js";

const LABEL_WIDTH = 240;
const PANEL_WIDTH = 270;
const VALUE_WIDTH = 75;
const LINE_HEIGHT = 24;
const TOP = 44;

interface Panel {
  readonly title: string;
  readonly unit: string;
  /** A figure for each workload, or undefined if the contender has none. */
  figuresOf(name: string): number[] | undefined;
}

const rounded = (x: number, digits: number): string =>
  Number(x.toPrecision(digits)).toLocaleString("en-US");
const lineY = (line: number): number => TOP + (line + 0.5) * LINE_HEIGHT;

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x.toFixed(1)}" y="${y + 4}" ${attributes}>${content}</text>`;
}

function dot(x: number, y: number, radius: number, attributes: string): string {
  return `<circle cx="${x.toFixed(1)}" cy="${y}" r="${radius}" ${attributes}/>`;
}

/** The scale is logarithmic, so the marks are dots: a bar would have nowhere to start. */
function drawPanel(
  { title, unit, figuresOf }: Panel,
  rows: Row[],
  names: string[],
  left: number,
): string[] {
  const logarithms = names.flatMap((name) => figuresOf(name) ?? []).map(Math.log10);
  const low = Math.floor(Math.min(...logarithms));
  const high = Math.ceil(Math.max(...logarithms));
  const place = (x: number): number => left + ((Math.log10(x) - low) / (high - low)) * PANEL_WIDTH;
  const bottom = TOP + names.length * LINE_HEIGHT;

  const parts = [text(left, 22, title, 'font-weight="bold"')];
  for (let power = low; power <= high; power++) {
    const x = place(10 ** power);
    parts.push(`<path d="M${x.toFixed(1)} ${TOP}V${bottom}" stroke="#d9dde3"/>`);
    parts.push(
      text(x, bottom + 12, rounded(10 ** power, 1), 'text-anchor="middle" fill="#57606a"'),
    );
  }
  names.forEach((name, line) => {
    const figures = figuresOf(name);
    if (!figures) return;
    const fill = `fill="${name.startsWith(F64) ? "#0b62d6" : "#57606a"}"`;
    const mean = meanOver(rows, figures);
    parts.push(...figures.map((x) => dot(place(x), lineY(line), 2.5, `${fill} opacity="0.35"`)));
    parts.push(dot(place(mean), lineY(line), 5, fill));
    const end = left + PANEL_WIDTH + VALUE_WIDTH;
    parts.push(text(end, lineY(line), rounded(mean, 3) + unit, 'text-anchor="end"'));
  });
  return parts;
}

export function drawChart(rows: Row[]): string {
  const names = Object.keys(rows[0].figures).filter((name) => rows[0].figures[name]);
  if (!names.includes(GCC))
    throw new Error(`The chart is relative to ${GCC}, which was not measured.`);
  const panels: Panel[] = [
    {
      title: `Run time, relative to ${GCC}`,
      unit: "×",
      figuresOf: (name) => ratios(rows, "runNanoseconds", name, GCC),
    },
    {
      title: "Compile time, ms",
      unit: " ms",
      figuresOf(name) {
        const times = rows.map(({ figures }) => figures[name]?.compileMilliseconds);
        return times.every((time) => time !== undefined) ? times : undefined;
      },
    },
  ];
  const pitch = PANEL_WIDTH + VALUE_WIDTH + 40;
  const width = LABEL_WIDTH + 2 * pitch - 24;
  const height = TOP + names.length * LINE_HEIGHT + 54;
  const caption = `Lower is better. Small dots are the ${rows.length} programs, and large dots their geometric mean. Python's call overhead is left out.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#1f2328" role="img">`,
    "<title>Run time and compile time of patchlab and its peers</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...names.map((name, line) => text(LABEL_WIDTH - 16, lineY(line), name, 'text-anchor="end"')),
    ...panels.flatMap((panel, i) => drawPanel(panel, rows, names, LABEL_WIDTH + i * pitch)),
    text(LABEL_WIDTH, height - 16, caption, 'fill="#57606a" font-size="11"'),
    "</svg>\n",
  ].join("\n");
}
