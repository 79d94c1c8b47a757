/** Reads the examples, links and headings of the README and the pages under docs/. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";
import { packagePath } from "../../src/support/node/package-root.js";
import { command, EMULATORS, type Tool } from "../support/tools.js";

export interface Example {
  language: "ts" | "js";
  code: string;
  line: number;
  /** The `output` block right after it. */
  expected?: string;
}

const markdown = new MarkdownIt({ html: true });
const LANGUAGES = { ts: "ts", typescript: "ts", js: "js", javascript: "js" } as const;

export const PAGES = [
  "README.md",
  ...readdirSync(packagePath("docs")).map((name) => `docs/${name}`),
].filter((path) => path.endsWith(".md") && existsSync(packagePath(path)));

export const LESSONS = readdirSync(packagePath("notebooks"))
  .filter((name) => name.endsWith(".ipynb"))
  .sort();

export function readPage(path: string) {
  return readFileSync(packagePath(path), "utf8");
}

export function examplesIn(text: string): Example[] {
  const tokens = markdown.parse(text, {});
  const kind = (index: number) =>
    tokens[index]?.type === "fence" ? tokens[index].info.trim().split(" ")[0] : "";
  const languageAt = (index: number) => LANGUAGES[kind(index) as keyof typeof LANGUAGES];
  return tokens.flatMap(({ content, map }, index) => {
    if (kind(index) === "output" && !languageAt(index - 1)) {
      throw new Error(`The output block on line ${map![0] + 1} is not right after an example.`);
    }
    if (!languageAt(index)) return [];
    const expected = kind(index + 1) === "output" ? tokens[index + 1].content : undefined;
    return { language: languageAt(index), code: content, line: map![0] + 1, expected };
  });
}

/** The targets of the links and pictures that are not URLs. */
export function relativeLinksIn(text: string) {
  const attributes = markdown.render(text).matchAll(/<\w+ [^>]*?\b(?:href|src|srcset)="([^"]*)"/g);
  return [...attributes].map(([, target]) => target).filter((target) => !URL.canParse(target));
}

/** The anchors that GitHub gives to the headings. */
export function anchorsIn(text: string) {
  const tokens = markdown.parse(text, {});
  return tokens
    .filter((_token, index) => tokens[index - 1]?.type === "heading_open")
    .map(({ children }) => children!.map(({ content }) => content).join(""))
    .map((heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, ""))
    .map((heading) => heading.replaceAll(" ", "-"));
}

/** The emulators that code opens, and the commands in a text's `<!-- needs: gcc, make -->`. */
export function toolsFor(code: string, text: string): Tool[] {
  const opened = [...code.matchAll(/\bemulate\((?:"(\w+)")?/g)].flatMap(([, arch]) =>
    arch ? (EMULATORS[arch] ?? []) : Object.values(EMULATORS),
  );
  const named = /(?<!`)<!-- needs: (.*?) -->/.exec(text)?.[1].split(/,\s*/) ?? [];
  return [...new Set(opened), ...named.map((name) => command(name))];
}
