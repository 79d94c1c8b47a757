/** Renders Markdown as Jupyter does: with formulas, tables, and HTML that cannot run scripts. */
import { createRequire } from "node:module";
import { relative, sep } from "node:path";
import MarkdownIt from "markdown-it";
import sanitize from "sanitize-html";
import type { MimeBundle } from "../../../src/support/bundle.js";
import { Formulas } from "./formulas.js";
import { highlight } from "./highlight.js";
import { embedImage } from "./images.js";

// The plugin's declarations are for an older markdown-it, and its default export is CommonJS's.
const { default: mathPlugin } = createRequire(import.meta.url)("@vscode/markdown-it-katex") as {
  default: (markdown: unknown, options: object) => void;
};

/** Any value but one that could fetch something. */
const STYLE_VALUE = [/^(?!.*(url|image))[\w\s#%.,()+-]*$/i];
const STYLES = `color background background-color border border-left border-radius display float
  font-family font-size font-style font-weight height margin max-width padding text-align
  vertical-align width`.split(/\s+/);

const ALLOWED: sanitize.IOptions = {
  allowedTags: [
    ...sanitize.defaults.allowedTags,
    "img",
    "details",
    "summary",
    "del",
    "ins",
    "center",
  ],
  allowedAttributes: {
    "*": ["id", "class", "title", "style", "align"],
    a: ["href", "name"],
    img: ["src", "alt", "width", "height"],
    details: ["open"],
    ol: ["start"],
    td: ["colspan", "rowspan"],
    th: ["colspan", "rowspan"],
  },
  allowedStyles: { "*": Object.fromEntries(STYLES.map((name) => [name, STYLE_VALUE])) },
  allowedSchemesByTag: { img: ["http", "https", "data"] },
  // `Array<number>` in prose is more likely than a tag that we do not know.
  disallowedTagsMode: "escape",
};

/** The Markdown of one page. */
export class Prose {
  readonly formulas = new Formulas();
  /** The text of the first heading. */
  title?: string;
  readonly #markdown = new MarkdownIt({ html: true, linkify: true, highlight });
  readonly #anchors = new Set<string>();

  /** Paths in the Markdown start at the notebook's `folder`, and those in the page at `pageFolder`. */
  constructor(
    private readonly folder: string,
    private readonly pageFolder: string,
  ) {
    const renderToString = (latex: string, options: { displayMode: boolean }): string =>
      this.formulas.placeholder(latex, options.displayMode);
    this.#markdown.use(mathPlugin, {
      katex: { renderToString },
      enableBareBlocks: true,
      enableFencedBlocks: true,
      enableMathBlockInHtml: true,
      enableMathInlineInHtml: true,
    });
    // Otherwise "README.md" would be a link to Moldova.
    this.#markdown.linkify.set({ fuzzyLink: false });
  }

  render(source: string, attachments?: Record<string, MimeBundle>): string {
    const tokens = this.#markdown.parse(source, {});
    tokens.forEach((token, index) => {
      if (token.type !== "heading_open") return;
      const words = (tokens[index + 1].children ?? []).filter(({ type }) => type !== "html_inline");
      const heading = words.map(({ content }) => content).join("");
      this.title ??= heading;
      token.attrSet("id", this.#anchor(heading));
    });
    const html = this.#markdown.renderer.render(tokens, this.#markdown.options, {});
    const a: sanitize.Transformer = (tagName, attributes) => ({
      tagName,
      attribs: attributes.href
        ? { ...attributes, href: this.#fromPage(attributes.href) }
        : attributes,
    });
    const img: sanitize.Transformer = (tagName, attributes) => ({
      tagName,
      attribs: { ...attributes, src: embedImage(attributes.src ?? "", this.folder, attachments) },
    });
    return this.formulas.fillIn(sanitize(html, { ...ALLOWED, transformTags: { a, img } }));
  }

  #fromPage(link: string): string {
    const steps = relative(this.pageFolder, this.folder).split(sep).filter(Boolean);
    if (/^[#/]/.test(link) || URL.canParse(link)) return link;
    return [...steps.map(encodeURIComponent), link].join("/");
  }

  /** Jupyter's anchor, so that links within a notebook go on working. */
  #anchor(heading: string): string {
    let anchor = heading.replaceAll(" ", "-");
    while (this.#anchors.has(anchor)) anchor += "-";
    this.#anchors.add(anchor);
    return anchor;
  }
}
