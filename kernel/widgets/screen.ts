/** The widgets that show an interaction's frames. */
import type { Moves } from "../../src/pictures/space/controls.js";
import type { Json, NotebookHost } from "../../src/support/host.js";
import { type Frame, sideBySide } from "./frame.js";
import { SpaceWidget } from "./space/widget.js";
import { STAGE_SCRIPT } from "./stage-script.js";
import { HIDE_MISSING, Widget, widgetClass } from "./widget.js";

const POINTER = "pointer:";
const INSTALL_NOTE =
  "<div>To drag the point, install anywidget beside JupyterLab " +
  "(<code>pip install anywidget</code>), and reload this page.</div>";

export type DragListener = (moves: [name: string, x: number, y: number][]) => Promise<void>;

export interface ScreenEvents {
  /** Points were dragged over a still picture. It is left out if there are no points. */
  readonly dragged?: DragListener;
  /** Handles were moved in a live 3D view. */
  moved(moves: Moves): Promise<void>;
  /** The screen has one more widget. */
  grown(widget: Widget): void;
}

/**
 * Frames go to a standard HTML widget. Draggable points need anywidget, which the front end may
 * lack, so then they go to both until that one reports that it is there. A live 3D view needs WebGL
 * too, and takes over from both in the same way.
 */
export class Screen {
  /** Whether a live 3D view has taken over. */
  isLive = false;
  private readonly plain: Widget;
  private readonly stage: Widget | undefined;
  private space: SpaceWidget | undefined;
  private stageReady = false;

  /**
   * @param stillClass Marks the output with the first frame, which a live widget hides.
   * @param isSpatial Whether the first frame is known to have a 3D picture.
   */
  constructor(
    private readonly host: NotebookHost,
    private readonly stillClass: string,
    isSpatial: boolean,
    private readonly events: ScreenEvents,
  ) {
    const { dragged } = events;
    this.plain = new Widget(host, {
      ...widgetClass("HTML"),
      value: "",
      _dom_classes: ["patchlab-screen", `${stillClass}-plain`],
    });
    const state = {
      ...widgetClass("Any", "anywidget", "*"),
      _anywidget_id: "patchlab.Stage",
      _esm: STAGE_SCRIPT,
      hiding: this.hidingPlain,
      frame: null,
    };
    this.stage = dragged && new Widget(host, state, (changes) => this.receive(changes, dragged));
    if (isSpatial) this.openSpace();
  }

  get widgets(): Widget[] {
    return [this.plain, this.stage, this.space?.widget].filter((widget) => widget !== undefined);
  }

  /** Shows a frame, with `error` as HTML below it. */
  show(frame: Frame | undefined, error = ""): void {
    const { parts = [], stage, live } = frame ?? {};
    if (live && !this.space) this.events.grown(this.openSpace().widget);
    this.space?.show(live ?? parts, error);
    if (this.isLive) return;
    if (!this.stageReady) {
      const note =
        (this.stage ? INSTALL_NOTE : "") + (this.stage || this.space ? HIDE_MISSING : "");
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

  private get hidingPlain(): string {
    return `${this.hiding}.${this.stillClass}-plain{display:none!important}`;
  }

  private openSpace(): SpaceWidget {
    return (this.space = new SpaceWidget(this.host, this.hidingPlain, {
      ready: () => {
        this.isLive = true;
        this.plain.set({ value: "" });
        this.stage?.set({ frame: null });
      },
      moved: (_part, moves) => this.events.moved(moves),
    }));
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
