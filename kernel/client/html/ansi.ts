/** Shows terminal text, with its colours and carriage returns, as HTML. */
import { stripVTControlCharacters } from "node:util";
import Anser from "anser";
import { escapeHtml } from "../../../src/support/bundle.js";

const PALETTE = new Anser() as Anser & { PALETTE_COLORS: string[] };
PALETTE.setupPalette();

export function renderTerminalText(text: string): string {
  const lines = text.replace(/\n$/, "").split("\n").map(overwrite).join("\n");
  const runs = Anser.ansiToJson(lines, { use_classes: true, remove_empty: true });
  // A parser drops a newline right after <pre>, so this one keeps a blank first line.
  return `<pre>\n${runs.map(renderRun).join("")}</pre>`;
}

/** What is left of a line after its carriage returns, as progress meters use them. */
function overwrite(line: string): string {
  if (!line.includes("\r")) return line;
  return line.split("\r").reduce((shown, next) => {
    const hasEscapes = (shown + next).includes("\x1b");
    return hasEscapes ? next || shown : next + shown.slice(next.length);
  });
}

function renderRun(run: Anser.AnserJsonEntry): string {
  const text = escapeHtml(stripVTControlCharacters(run.content));
  const style = [
    run.fg && `color:${colour(run.fg, run.fg_truecolor)}`,
    run.bg && `background:${colour(run.bg, run.bg_truecolor)}`,
  ].filter(Boolean);
  const classes = (run.decorations ?? []).map((decoration) => `ansi-${decoration}`);
  if (style.length + classes.length === 0) return text;
  return `<span class="${classes.join(" ")}" style="${style.join(";")}">${text}</span>`;
}

/** The named colours follow the theme; the others are as the program gave them. */
function colour(name: string, trueColour: string): string {
  if (name === "ansi-truecolor") return `rgb(${trueColour})`;
  const index = /^ansi-palette-(\d+)$/.exec(name)?.[1];
  if (index) return `rgb(${PALETTE.PALETTE_COLORS[Number(index)]})`;
  return name === "ansi-bright-black" ? "var(--muted)" : `var(--${name.replace("bright-", "")})`;
}
