/** The widgets that show an interaction's frames. */
import type { Json, NotebookHost } from "../../src/support/host.js";
import { type Frame, sideBySide } from "./frame.js";
import { STAGE_SCRIPT } from "./stage-script.js";
import { Widget, widgetClass } from "./widget.js";

const POINTER = "pointer:";
const INSTALL_NOTE =
  "<div>To drag the point, install anywidget beside JupyterLab " +
  "(<code>pip install anywidget</code>), and reload this page.</div>" +
  // The front end's own report of the missing module says less, in a large red box.
  "<style>.patchlab-screen + * .jupyter-widgets-error-widget{display:none}</style>";

export type DragListener = (moves: [name: string, x: number, y: number][]) => Promise<void>;

/**
 * Frames go to a standard HTML widget. Draggable points need anywidget, which the front end may
 * lack, so then they go to both until that one reports that it is there.
 */
export class Screen {
  readonly widgets: readonly Widget[];
  private readonly plain: Widget;
  private readonly stage: Widget | undefined;
  private stageReady = false;

  /** @param stillClass Marks the output with the first frame, which a live widget hides. */
  constructor(
    host: NotebookHost,
    private readonly stillClass: string,
    onDrag?: DragListener,
  ) {
    const plainClass = `${stillClass}-plain`;
    this.plain = new Widget(host, {
      ...widgetClass("HTML"),
      value: "",
      _dom_classes: ["patchlab-screen", plainClass],
    });
    const state = {
      ...widgetClass("Any", "anywidget", "*"),
      _anywidget_id: "patchlab.Stage",
      _esm: STAGE_SCRIPT,
      hiding: `${this.hiding}.${plainClass}{display:none!important}`,
      frame: null,
    };
    this.stage = onDrag && new Widget(host, state, (changes) => this.receive(changes, onDrag));
    this.widgets = this.stage ? [this.plain, this.stage] : [this.plain];
  }

  /** Shows a frame, with `error` as HTML below it. */
  show(frame: Frame | undefined, error = ""): void {
    const { parts = [], stage } = frame ?? {};
    if (!this.stageReady) {
      const note = this.stage ? INSTALL_NOTE : "";
      this.plain.set({ value: `<style>${this.hiding}</style>${sideBySide(parts)}${error}${note}` });
    }
    if (!this.stage) return;
    if (!stage) return this.stage.set({ frame: { before: "", after: error } });
    const { index, still, description, handles } = stage;
    const { svg, width, height, view } = still;
    const before = sideBySide(parts.slice(0, index));
    const after = sideBySide(parts.slice(index + 1)) + error;
    this.stage.set({
      frame: { svg, width, height, area: view.area, description, handles, before, after },
    });
  }

  private get hiding(): string {
    return `.${this.stillClass}{display:none}`;
  }

  private receive(changes: Json, onDrag: DragListener): void | Promise<void> {
    if (changes.ready === true && !this.stageReady) {
      this.stageReady = true;
      this.plain.set({ value: "" });
    }
    const moves = Object.entries(changes).flatMap(([key, pixel]): Parameters<DragListener>[0] =>
      key.startsWith(POINTER) && Array.isArray(pixel) && Number.isFinite(pixel[0] + pixel[1])
        ? [[key.slice(POINTER.length), pixel[0], pixel[1]]]
        : [],
    );
    return moves.length > 0 ? onDrag(moves) : undefined;
  }
}
