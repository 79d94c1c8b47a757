/** One call of `interact` in a notebook: its controls, their present values, and the frames they cause. */
import { inspect } from "#inspect";
import type { Moves } from "../../src/pictures/space/controls.js";
import { escapeHtml } from "../../src/support/bundle.js";
import type { Json, NotebookHost } from "../../src/support/host.js";
import { type Control, StandardControl } from "./controls.js";
import { Draggable, partsOf, type Place, placeOf } from "./draggable.js";
import { errorHtml, type Frame, frameOf, type Handle, sideBySide } from "./frame.js";
import { type DragListener, Screen } from "./screen.js";
import { keepOpen, Widget, WIDGET_VIEW, widgetClass } from "./widget.js";

export type Controls = Readonly<Record<string, Control>>;
export type Values = Record<string, unknown>;
/** Gives what to show for these values, or a promise of it. */
export type Show = (values: Values) => unknown;

export function initialValues(controls: Controls): Values {
  return Object.fromEntries(Object.entries(controls).map(([name, c]) => [name, c.initial]));
}

/** Values for a function to keep or to change, without moving the points. */
export function copied(controls: Controls, values: Values): Values {
  const points = handlesOf(controls, values).map(({ name, point, rotation }) => [
    name,
    placeOf(point, rotation),
  ]);
  return { ...values, ...Object.fromEntries(points) };
}

export function handlesOf(controls: Controls, values: Values): Handle[] {
  return Object.entries(controls).flatMap(([name, control]) =>
    control instanceof Draggable
      ? { name, ...partsOf(values[name] as Place), style: control.style }
      : [],
  );
}

export class Panel {
  private readonly values: Values;
  private readonly stillClass = `patchlab-${crypto.randomUUID().slice(0, 8)}`;
  private readonly widgets: Widget[] = [];
  private readonly screen: Screen;
  private readonly box: Widget;
  private frame: Frame | undefined;
  /** Changes are numbered, since an interrupted one may still finish after a later one. */
  private latestChange = 0;
  private shownChange = 0;

  constructor(
    private readonly host: NotebookHost,
    private readonly controls: Controls,
    private readonly show: Show,
    isSpatial: boolean,
  ) {
    this.values = initialValues(controls);
    const inputs = this.openInputs();
    const draggable = handlesOf(controls, this.values).length > 0;
    const children = (): string[] =>
      [...inputs, ...this.screen.widgets].map((widget) => widget.reference);
    this.screen = new Screen(host, this.stillClass, isSpatial, {
      dragged: draggable ? (moves) => this.drag(moves) : undefined,
      moved: (moves) => this.move(moves),
      grown: (widget) => {
        this.widgets.push(widget);
        this.box.set({ children: children() });
      },
    });
    this.widgets.push(...this.screen.widgets);
    this.box = this.open({ ...widgetClass("VBox"), children: children() });
    keepOpen(this.widgets);
  }

  /**
   * Shows the widgets, and then the first frame as an ordinary output. That one is what a saved
   * notebook shows: front ends offer no fallback for a widget whose kernel is gone.
   */
  display(first: Promise<Frame>): void {
    const settings = Object.entries(this.values).map(
      ([name, value]) => `${name} = ${inspect(value, { depth: 1, breakLength: Infinity })}`,
    );
    this.host.display({
      [WIDGET_VIEW]: { model_id: this.box.id, version_major: 2, version_minor: 0 },
      "text/html": `<div><code>${escapeHtml(settings.join(", "))}</code> <i>(run the cell to change)</i></div>`,
      "text/plain": `[controls: ${settings.join(", ")}]`,
    });
    const still = first.then((frame) => {
      if (this.shownChange === 0) this.screen.show((this.frame = frame));
      const html = `<div class="${this.stillClass}">${sideBySide(frame.parts)}</div>`;
      return { "text/html": html, "text/plain": frame.text };
    });
    this.host.display(still);
  }

  private open(state: Json, listener?: (changes: Json) => void | Promise<void>): Widget {
    const widget = new Widget(this.host, state, listener);
    this.widgets.push(widget);
    return widget;
  }

  private openInputs(): Widget[] {
    const inputs = Object.entries(this.controls).flatMap(([name, control]) =>
      control instanceof StandardControl
        ? { name, control, description: control.label ?? name }
        : [],
    );
    // The standard width would cut a long label short.
    const labelWidth = Math.max(80, ...inputs.map(({ description }) => 7.5 * description.length));
    const base = "@jupyter-widgets/base";
    const layout = this.open({ ...widgetClass("Layout", base), width: `${labelWidth + 320}px` });
    const style = this.open({
      ...widgetClass("DescriptionStyle"),
      _view_name: "StyleView",
      _view_module: base,
      description_width: `${labelWidth}px`,
    });
    const look = { layout: layout.reference, style: style.reference };
    return inputs.map(({ name, control, description }) => {
      let setting = control.state[control.key];
      const widget = this.open({ ...control.state, ...look, description }, (changes) => {
        if (!(control.key in changes)) return undefined;
        setting = control.accept(changes[control.key]) ?? setting;
        if (setting !== changes[control.key]) widget.set({ [control.key]: setting });
        this.values[name] = control.valueFor(setting);
        return this.refresh(false);
      });
      return widget;
    });
  }

  private async drag(moves: Parameters<DragListener>[0]): Promise<void> {
    const view = this.frame?.stage?.still.view;
    for (const [name, x, y] of moves) {
      const control = this.controls[name];
      if (!view || !(control instanceof Draggable)) continue;
      const { point, rotation } = partsOf(this.values[name] as Place);
      this.values[name] = placeOf(control.allowed(view.pointAt(x, y, point)), rotation);
    }
    await this.refresh(true);
  }

  private async move({ grips }: Moves): Promise<void> {
    for (const { name, position, rotation } of grips) {
      const control = this.controls[name];
      if (!(control instanceof Draggable)) continue;
      const before = partsOf(this.values[name] as Place).rotation;
      this.values[name] = placeOf(control.allowed(position), before && (rotation ?? before));
    }
    await this.refresh(true);
  }

  /** Holds no lock, since an interrupt may stop `show` at any point and run no `finally`. */
  private async refresh(dragging: boolean): Promise<void> {
    const change = ++this.latestChange;
    const { controls, values } = this;
    const handles = handlesOf(controls, values);
    let { frame } = this;
    let error = "";
    try {
      const shown = await this.show(copied(controls, values));
      const held = dragging ? frame?.stage?.ranges : undefined;
      frame = await frameOf(shown, handles, held, this.screen.isLive);
    } catch (thrown) {
      error = errorHtml(thrown);
    }
    if (change < this.shownChange) return;
    this.shownChange = change;
    this.screen.show((this.frame = frame), error);
  }
}
