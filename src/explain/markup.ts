/**
 * HTML for the views that react to the reader. Their scripts are event attributes, which work
 * wherever the markup is put. A notebook that is not trusted drops those and the style sheets, so
 * whatever must always show is styled in line.
 */
import { escapeHtml } from "../support/bundle.js";

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export const CODE_FONT = "font-family:monospace;font-size:11.5px";
export const LINE = "1px solid rgba(128,128,128,0.45)";
/** A cell's background is set, since Jupyter stripes the rows of every table. */
export const CELL = "padding:1px 6px;text-align:left;vertical-align:top;white-space:pre";
export const TABLE = `border-collapse:collapse;table-layout:auto;margin:0;${CODE_FONT}`;

/** An element whose content is markup already. */
export function tag(name: string, attributes: Attributes, ...content: string[]): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== "")
    .map(([key, value]) => ` ${key}="${escapeHtml(String(value))}"`);
  const start = `<${name}${written.join("")}>`;
  return name === "input" || name === "img" ? start : `${start}${content.join("")}</${name}>`;
}

/** A row without Jupyter's stripes. */
export function row(attributes: Attributes, ...cells: string[]): string {
  const style = `background-color:transparent;${attributes.style ?? ""}`;
  return tag("tr", { ...attributes, style }, ...cells);
}

/** A column of a view, under its title. */
export function pane(title: string, style: string, ...content: string[]): string {
  return tag("div", { style: `min-width:0;${style}` }, paneTitle(title), ...content);
}

export function paneTitle(title: string): string {
  const style = `font-size:12px;font-weight:bold;border-bottom:${LINE};margin-bottom:4px`;
  return tag("div", { style }, escapeHtml(title));
}

/** Columns side by side, or one below the other where there is no room. */
export const SIDE_BY_SIDE = "display:flex;flex-wrap:wrap;align-items:flex-start;margin:6px 0";

/** Script that scrolls the list around an element, and never the page, until the element shows. */
export function scrollTo(element: string): string {
  return `{
    const list = ${element}?.closest("[data-scrolls]");
    if (list) {
      const [inner, outer] = [${element}, list].map((each) => each.getBoundingClientRect());
      if (inner.top < outer.top + 20 || inner.bottom > outer.bottom) {
        list.scrollTop += inner.top - outer.top - outer.height / 3;
      }
    }
  }`;
}

/** A script on one line. */
export function compact(script: string): string {
  return script.replace(/\s*\n\s*/g, " ").trim();
}
