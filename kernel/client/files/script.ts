/** Splits a TypeScript file into cells at `// %%`, the "percent" format of Jupytext and VS Code. */
import { createRequire } from "node:module";
import type * as TypeScript from "typescript";
import type { Cell, Notebook } from "../notebook.js";
import { takeFrontMatter } from "./front-matter.js";
import { createNotebook } from "./ipynb.js";

type Draft = Pick<Cell, "cell_type" | "source" | "metadata">;

/** Text that was pasted from a web page may have no-break spaces. */
const MARKER = /^[ \t\u00a0]*\/\/[ \t\u00a0]*%%(?![%\w]).*$/gm;

export function parseScript(file: string, path: string): Notebook {
  const { metadata, raw, rest: text } = takeFrontMatter(file.replace(/^#!.*/, ""), path);
  const markers = findMarkers(text);
  const drafts: Draft[] = [
    { cell_type: "raw", source: raw, metadata: {} },
    ...readSection("", text.slice(0, markers[0]?.index)),
    ...markers.flatMap(({ 0: marker, index }, number) =>
      readSection(marker, text.slice(index + marker.length, markers[number + 1]?.index)),
    ),
  ];
  const cells = drafts
    .map((draft) => ({ ...draft, source: draft.source.replace(/^\s*\n/, "").trimEnd() }))
    .filter((draft) => draft.source !== "");
  return createNotebook(cells, path, metadata);
}

function readSection(marker: string, body: string): Draft[] {
  const tags = /\btags=\[(.*?)\]/.exec(marker)?.[1].match(/[^\s"',]+/g);
  const metadata = tags ? { tags } : {};
  const kind = /\[(markdown|md|raw)\]/i.exec(marker)?.[1].toLowerCase();
  if (!kind) return [{ cell_type: "code", source: body, metadata }];
  const { prose, rest } = takeComment(body);
  return [
    { cell_type: kind === "raw" ? "raw" : "markdown", source: prose, metadata },
    // Code under the prose would run in a plain script, so it is not lost for want of a marker.
    { cell_type: "code", source: rest, metadata: {} },
  ];
}

/** The text of the comment that a section starts with, and what follows it. */
function takeComment(body: string): { prose: string; rest: string } {
  const block = /^\s*\/\*+([^]*?)\*\//.exec(body);
  if (block) {
    const starred = /^(.*)(\n\s*\*.*)+\s*$/.test(block[1]);
    const prose = starred ? block[1].replace(/^[ \t]*\* ?/gm, "") : block[1];
    return { prose: prose.trim(), rest: body.slice(block[0].length) };
  }
  const lines = body.split("\n");
  const code = lines.findIndex((line) => !/^\s*(\/\/|$)/.test(line));
  const comment = lines.splice(0, code < 0 ? lines.length : code);
  return {
    prose: comment.map((line) => line.replace(/^\s*\/\/\s?/, "")).join("\n"),
    rest: lines.join("\n"),
  };
}

/** The markers, but for those that are only text in a template string or a block comment. */
function findMarkers(text: string): RegExpExecArray[] {
  const markers = [...text.matchAll(MARKER)];
  // Only the parser can tell for sure, and most scripts need not wait for it to load.
  const uncommented = text.replace(/^[ \t]*\/\/.*/gm, "");
  const mayHide = /^[^`\n]*(`[^`\n]*`[^`\n]*)*`[^`\n]*$|\/\*(?!.*\*\/)/m.test(uncommented);
  if (markers.length === 0 || !mayHide) return markers;
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const file = ts.createSourceFile("script.ts", text, ts.ScriptTarget.Latest, true);
  return markers.filter(({ 0: marker, index }) => {
    const position = index + marker.indexOf("//");
    const { pos } = tokenAfter(file, position);
    const comments = [
      ...(ts.getTrailingCommentRanges(text, pos) ?? []),
      ...(ts.getLeadingCommentRanges(text, pos) ?? []),
    ];
    return comments.some((comment) => comment.pos === position);
  });
}

/** The token whose text or leading comments hold a position. */
function tokenAfter(node: TypeScript.Node, position: number): TypeScript.Node {
  const child = node.getChildren().find(({ pos, end }) => pos <= position && position < end);
  return child ? tokenAfter(child, position) : node;
}
