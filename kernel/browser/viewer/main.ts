/** The page's half of a live 3D view, as a module for anywidget. It is built into dist/viewer.js, with three.js. */
import type { ViewFrame } from "../../widgets/space/contract.js";
import { add } from "./dom.js";
import { Link, type Model } from "./link.js";
import { sharedRenderer } from "./renderer.js";
import { STYLE_SHEET } from "./style-sheet.js";
import { View } from "./view.js";

export function render({ model, el }: { model: Model; el: HTMLElement }): () => void {
  // Without WebGL the still picture stays.
  if (!sharedRenderer()) return () => {};
  const style = add(el, "style");
  const row = add(el, "div", "patchlab-space-row");
  const error = add(el, "div");
  const shown: { node: HTMLElement; view?: View; html?: string }[] = [];
  const link = new Link(model, draw);
  let isReady = false;

  function draw(): void {
    const frame = model.get("frame") as ViewFrame | null;
    if (!frame || !link.gather(frame.assets)) return;
    frame.parts.forEach((part, i) => {
      const slot = (shown[i] ??= { node: add(row, "div") });
      if (typeof part === "string") {
        slot.view?.stop();
        if (slot.html !== part) slot.node.innerHTML = part;
        Object.assign(slot, { view: undefined, html: part });
      } else {
        if (!slot.view) slot.node.replaceChildren();
        Object.assign(slot, { view: slot.view ?? new View(slot.node, link, i), html: undefined });
        slot.view!.show(part);
      }
    });
    for (const { node, view } of shown.splice(frame.parts.length)) {
      view?.stop();
      node.remove();
    }
    error.innerHTML = frame.error;
    if (isReady) return;
    isReady = true;
    style.textContent = STYLE_SHEET + String(model.get("hiding"));
    model.send({ ready: true });
  }

  model.on("change:frame", draw);
  draw();
  return () => {
    model.off("change:frame", draw);
    link.stop();
    for (const { view } of shown) view?.stop();
  };
}
