/** Writes SVG elements and documents, in colours that follow a light or a dark page. */
import { escapeHtml } from "../support/bundle.js";
import type { Image } from "./picture.js";

/** Each colour on a light page and on a dark one. No light value is one that users often write. */
const THEME = {
  paper: ["#fffffe", "#111111"],
  ink: ["#24272b", "#e4e6e9"],
  faint: ["#5f6670", "#a3a9b2"],
  grid: ["#e5e7eb", "#2e3238"],
  panel: ["#f2f4f7", "#22262b"],
  blue: ["#2470c8", "#5ba3f5"],
  orange: ["#e5780b", "#ffa347"],
  green: ["#23924a", "#52c77c"],
  red: ["#d6353b", "#ff6f70"],
  purple: ["#8a55c9", "#b890f0"],
  cyan: ["#0e97a8", "#45cbdb"],
  pink: ["#d1529f", "#f58ccb"],
  brown: ["#91613d", "#c99a73"],
  gray: ["#868d96", "#8b929b"],
} as const;

export const PALETTE = ["blue", "orange", "green", "red", "purple", "cyan", "pink", "brown"];
const FONT = "Helvetica,Arial,sans-serif";
export const FONT_SIZE = 12;

/** The value to write for a colour. The document's style sheet swaps it on a dark page. */
export function paint(color: string): string {
  return paints(color)[0];
}

/** A colour on a light page and on a dark one. */
export function paints(color: string): readonly [light: string, dark: string] {
  return Object.hasOwn(THEME, color) ? THEME[color as keyof typeof THEME] : [color, color];
}

export type Attributes = Record<string, string | number | undefined>;

/** A coordinate, to a tenth of a pixel. */
export function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

/** An element whose `content` is markup already. */
export function element(name: string, attributes: Attributes, content?: string): string {
  let tag = `<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    tag += ` ${key}="${typeof value === "number" ? Math.round(value * 100) / 100 : escapeHtml(value)}"`;
  }
  return content === undefined ? `${tag}/>` : `${tag}>${content}</${name}>`;
}

/** Replaces the characters that XML forbids, one of which would spoil the whole picture. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
}

export function label(text: string, x: number, y: number, attributes: Attributes = {}): string {
  const all = { x, y, dy: ".35em", fill: paint("ink"), ...attributes };
  return element("text", all, escapeHtml(printable(text)));
}

/** About how wide text is, in pixels. Fonts differ, so layouts leave some slack. */
export function widthOf(text: string): number {
  return text.length * FONT_SIZE * 0.56;
}

/** Text cut to about `width` pixels. */
export function shortened(text: string, width: number): string {
  const count = Math.max(1, Math.floor(width / widthOf("x")));
  return text.length <= count ? text : `${text.slice(0, count - 1)}…`;
}

function themeRules(body: string): string {
  const rules = Object.values(THEME).flatMap(([light, dark]) =>
    ["fill", "stroke"]
      .filter((property) => body.includes(`${property}="${light}"`))
      .map((property) => `[${property}="${light}"]{${property}:light-dark(${light},${dark})}`),
  );
  return `svg:root{color-scheme:light dark}${rules.join("")}`;
}

/**
 * A whole document. Inline or in an `<img>`, it takes the colour scheme of the page around it. The
 * picture brings its own background, so it stays legible where a browser guesses wrong.
 */
export function svgImage(width: number, height: number, content: string, css = ""): Image {
  const body = element("rect", { width, height, fill: paint("paper") }) + content;
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    class: "patchlab",
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "font-family": FONT,
    "font-size": FONT_SIZE,
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
  };
  const svg = element("svg", attributes, element("style", {}, themeRules(body) + css) + body);
  return { svg, width, height };
}
