/**
 * A script that lets a reader search and sort a table in place. A notebook that is not trusted
 * drops it, and the table then stays as it is.
 */

/** What the script needs beside the table itself. */
export interface SearchData {
  /** For each column, whether it sorts as numbers. */
  readonly numeric: readonly boolean[];
  /** The text of further rows, which can be found although they are not shown at first. */
  readonly more: readonly (readonly string[])[];
  /** How many rows there are, with those that are not in the page at all. */
  readonly total: number;
}

/** It is text, since a bundler may rewrite a function so that it no longer stands alone. */
const SCRIPT = `(script, { numeric, more, total }) => {
  const table = script?.previousElementSibling;
  if (!table?.tBodies || table.previousElementSibling) return;
  const body = table.tBodies[0], first = body.rows[0], page = body.rows.length;
  const make = (tag, parent, style, text = "") => {
    const element = parent.appendChild(document.createElement(tag));
    element.style.cssText = style;
    element.textContent = text;
    return element;
  };
  const rows = [
    ...[...body.rows].map((tr) => ({ tr, texts: [...tr.cells].map((td) => td.textContent) })),
    ...more.map((texts) => ({ texts })),
  ];
  const elementOf = ({ texts }) => {
    const tr = first.cloneNode(true);
    texts.forEach((text, k) => (tr.cells[k].textContent = text));
    return tr;
  };
  const bar = make("div", table.parentNode, "margin:4px 0;font:12px sans-serif");
  table.before(bar);
  const control = "font:inherit;color:inherit;background:none;border:1px solid #8888;border-radius:3px;padding:2px 6px";
  const input = make("input", bar, control);
  const status = make("span", bar, "margin:0 8px;opacity:0.75");
  const all = make("button", bar, control + ";cursor:pointer", "Show all");
  Object.assign(input, { type: "search", placeholder: "Search", ariaLabel: "Search the table" });
  status.role = "status";
  let column, sign = 0, limit = page;
  const number = (text) => {
    const [, minus, digits] = /^(-?)\\+?(0x[\\da-f]+$|\\d+$)?/i.exec(text.replaceAll(",", ""));
    return digits ? (minus ? -BigInt(digits) : BigInt(digits)) : parseFloat(text) || 0;
  };
  const compare = ({ texts: { [column]: a } }, { texts: { [column]: b } }) =>
    sign * (numeric[column] ? (number(a) > number(b)) - (number(a) < number(b)) : a.localeCompare(b, "en", { numeric: true }));
  const update = () => {
    const words = input.value.toLowerCase().split(/\\s+/);
    const found = rows.filter(({ texts }) => words.every((word) => texts.some((text) => text.toLowerCase().includes(word))));
    if (sign) found.sort(compare);
    body.replaceChildren();
    for (const row of found.slice(0, limit)) body.append((row.tr ??= elementOf(row)));
    const count = (n) => n.toLocaleString("en");
    const scope = total > rows.length ? "the first " + count(rows.length) + " of " + count(total) : count(total);
    status.textContent = input.value ? count(found.length) + " found in " + scope + " rows" : (sign ? "Sorted " : "Searches ") + scope + " rows";
    all.style.display = found.length > limit ? "" : "none";
    const note = table.parentNode.nextElementSibling;
    if (note && total > page) note.hidden = total === rows.length && Boolean(input.value || limit > page);
    for (const [k, mark] of marks.entries()) {
      mark.textContent = k === column && sign ? (sign > 0 ? " ▲" : " ▼") : "";
      mark.parentNode.ariaSort = k === column && sign ? (sign > 0 ? "ascending" : "descending") : null;
    }
  };
  const marks = [...table.tHead.rows[0].cells].map((th, k) => {
    const sort = () => {
      sign = k !== column || !sign ? 1 : sign > 0 ? -1 : 0;
      column = k;
      update();
    };
    Object.assign(th, { tabIndex: 0, onclick: sort, onkeydown: ({ key }) => key === "Enter" && sort() });
    th.style.cursor = "pointer";
    return make("span", th, "");
  });
  input.oninput = update;
  all.onclick = () => ((limit = Infinity), update());
  update();
}`.replace(/\n\s*/g, " ");

/** The element that goes right after the table. */
export function searchScript(data: SearchData): string {
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<script>(${SCRIPT})(document.currentScript, ${json})</script>`;
}
