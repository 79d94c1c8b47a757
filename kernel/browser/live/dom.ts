/** Two helpers for making elements. */

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), className && { className });
  created.append(...children);
  return created;
}

/** Unlike with `innerHTML`, the scripts in it run, as they do in a saved output. */
export function fragment(html: string): DocumentFragment {
  return document.createRange().createContextualFragment(html);
}
