/** Shows a 3D picture that a cell ends in, or displays, as a live view over its still. */
import { Picture, whenReady } from "../../../src/pictures/picture.js";
import type { MimeBundle } from "../../../src/support/bundle.js";
import type { NotebookHost } from "../../../src/support/host.js";
import { present } from "../../cells/runtime/present.js";
import { errorHtml } from "../frame.js";
import { HIDE_MISSING, keepOpen, Widget, WIDGET_VIEW, widgetClass } from "../widget.js";
import { encode, type Encoded } from "./encode.js";
import { SpaceWidget } from "./widget.js";

/** Once its kernel is gone, JupyterLab writes "model not found" in the widget's place, just above the still. */
const HIDE_GONE =
  "<style>.jp-OutputArea-child:has(+ * .patchlab-still) .jp-OutputArea-output:not(:has(*)){display:none}</style>";

/** Opens the view, and gives the still to show after it; or undefined, if this is no 3D picture or row of pictures. */
export function showLive(
  host: NotebookHost,
  value: unknown,
): MimeBundle | Promise<MimeBundle> | undefined {
  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (!items.every((item) => item instanceof Picture) || !items.some((item) => item.showing))
    return undefined;
  const partOf = async (picture: Picture): Promise<Encoded | string> => {
    const { showing } = picture;
    return showing ? encode(showing, picture.toString()) : picture.toHtml();
  };
  const parts = items.map(partOf);
  const refresh = (): Promise<void> => Promise.all(parts).then((all) => space.show(all));

  const stillClass = `patchlab-${crypto.randomUUID().slice(0, 8)}`;
  const space: SpaceWidget = new SpaceWidget(host, `.${stillClass}{display:none}`, {
    ready() {},
    async moved(part, moves) {
      if (!items[part]?.respond) return;
      try {
        items[part].respond(moves);
        parts[part] = partOf(items[part]);
        await refresh();
      } catch (error) {
        space.show(await Promise.all(parts), errorHtml(error));
      }
    },
  });
  const rules = new Widget(host, {
    ...widgetClass("HTML"),
    value: HIDE_MISSING,
    _dom_classes: ["patchlab-screen"],
  });
  const box = new Widget(host, {
    ...widgetClass("VBox"),
    children: [rules.reference, space.widget.reference],
  });
  keepOpen([space.widget, rules, box]);
  const view = { model_id: box.id, version_major: 2, version_minor: 0 };
  // The frame is set before this output is, and so before the cell ends.
  host.display(
    refresh().then(() => ({ [WIDGET_VIEW]: view, "text/html": "<div></div>", "text/plain": "" })),
  );
  return whenReady(present(value), (still) => ({
    ...still,
    "text/html": `<div class="${stillClass} patchlab-still">${still["text/html"]}${HIDE_GONE}</div>`,
  }));
}
