import { inspect } from "node:util";
import MarkdownIt from "markdown-it";
import { describe, expect, it } from "vitest";
import { escapeHtml } from "../../src/support/bundle.js";
import { counted, FixedListing } from "../../src/support/listing.js";
import { tableHtml, tableMarkdown, tableText } from "../../src/support/table.js";
import { LINE_BREAK } from "../../src/support/table-cells.js";
import { seededRandom } from "../support/random.js";

const markdown = new MarkdownIt({ html: true, linkify: true });

describe("tables", () => {
  it("aligns text, breaks lines and drops empty optional columns", () => {
    const columns = [
      { title: "n", kind: "number" },
      { title: "gone", optional: true },
      { title: "name" },
    ] as const;
    const rows = [
      [7, "", [{ text: "a" }, LINE_BREAK, { text: "b", plain: "[b]" }]],
      [1000n, undefined, "new\nline"],
    ];
    expect(tableText({ columns, rows })).toBe("   n  name\n   7  a\n      [b]\n1000  new\\x0aline");
  });

  it("keeps any text as text in Markdown and HTML", () => {
    const random = seededRandom(1);
    const pieces = [...'\\`*_[]()<>|~$&!#"a1', "&amp;", "<b>", "x@y.com", "http://a.b", "__"];
    for (let i = 0; i < 500; i++) {
      const text = Array.from({ length: 1 + random.below(8) }, () => random.pick(pieces)).join("");
      const table = { columns: [{ title: "t" }], rows: [[text]] };
      expect(markdown.render(tableMarkdown(table)), text).toContain(`>${escapeHtml(text)}</td>`);
      expect(tableHtml(table)).toContain(`>${escapeHtml(text)}</td>`);
    }
  });
});

describe("listings", () => {
  it("cannot be broken out of by code or by a paragraph", () => {
    const listing = new FixedListing([{ code: "```\n<i>" }, { text: "# no heading" }]);
    expect(markdown.render(listing.toMarkdown())).toBe(
      "<pre><code>```\n&lt;i&gt;\n</code></pre>\n<p># no heading</p>\n",
    );
    expect(inspect(listing)).toBe(listing.toText());
  });

  it("counts in words", () => {
    expect([1, 0, 1234567].map((n) => counted(n, "byte"))).toEqual([
      "1 byte",
      "0 bytes",
      "1,234,567 bytes",
    ]);
  });
});
