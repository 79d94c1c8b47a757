/** Making elements, and following the page's theme. */
import type { Paint } from "../../widgets/space/contract.js";

export function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  className = "",
): HTMLElementTagNameMap[Tag] {
  return Object.assign(parent.appendChild(document.createElement(tag)), { className });
}

export function addSvg(parent: Element, tag: string, className = ""): SVGElement {
  const child = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  child.setAttribute("class", className);
  return child;
}

/** The index into a `Paint`. A page is dark if its text is light. */
export function themeOf(element: Element): 0 | 1 {
  const [red, green, blue] =
    getComputedStyle(element)
      .color.match(/[\d.]+/g)
      ?.map(Number) ?? [];
  return red + green + blue > 3 * 128 ? 1 : 0;
}

/** A colour for a style sheet, which follows the theme that the view has noted in its `color-scheme`. */
export const cssColor = ([light, dark]: Paint): string =>
  light === dark ? light : `light-dark(${light},${dark})`;

/** Calls `listener` when the theme may have changed, until `signal` is aborted. */
export function watchTheme(listener: () => void, signal: AbortSignal): void {
  const observer = new MutationObserver(listener);
  for (const root of [document.documentElement, document.body]) {
    observer.observe(root, { attributeFilter: ["class", "data-theme", "data-jp-theme-name"] });
  }
  signal.addEventListener("abort", () => observer.disconnect());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", listener, { signal });
  // JupyterLab names its new theme before that theme's style sheet has arrived.
  document.addEventListener("load", listener, { capture: true, signal });
}
