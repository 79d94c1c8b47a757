/** The widget that shows 3D pictures live. */
import { isRecord } from "../../../src/lang/tree.js";
import type { Moves } from "../../../src/pictures/space/controls.js";
import type { Json, NotebookHost } from "../../../src/support/host.js";
import { Widget, widgetClass } from "../widget.js";
import { type Asset, viewerAsset } from "./assets.js";
import type { ViewFrame } from "./contract.js";
import type { Encoded } from "./encode.js";

/**
 * The widget's own module only fetches the viewer from the kernel, once for the page. With three.js
 * in every widget's state, each would cost half a megabyte on the wire and in saved notebooks.
 */
const LOADER = `
function fetchViewer(model, id) {
  return new Promise((resolve) => {
    model.on("msg:custom", ({ assets }, buffers) => assets?.includes(id) && resolve(buffers[assets.indexOf(id)]));
    model.send({ need: [id] });
  }).then((bytes) => import("data:text/javascript;charset=utf-8," + encodeURIComponent(new TextDecoder().decode(bytes))));
}

function render(context) {
  const viewers = (globalThis[Symbol.for("patchlab.viewers")] ??= new Map());
  const id = context.model.get("viewer");
  // A request to a kernel that has gone is never answered, so a later view asks its own.
  const ask = () => fetchViewer(context.model, id).then((viewer) => (viewers.set(id, viewer), viewer));
  const stopped = Promise.resolve(viewers.get(id) ?? ask()).then((viewer) => viewer.render(context));
  return () => stopped.then((stop) => stop());
}

export default { render };
`;

export interface SpaceEvents {
  /** A page has drawn a frame, so still pictures are no longer needed. */
  ready(): void;
  moved(part: number, moves: Moves): void | Promise<void>;
}

export class SpaceWidget {
  readonly widget: Widget;
  private readonly viewer = viewerAsset();
  /** Those of the present frame. */
  private assets = new Map<string, Asset>();
  private isWatched = false;

  /** @param hiding The style sheet that hides what this widget stands in for. */
  constructor(
    host: NotebookHost,
    hiding: string,
    private readonly events: SpaceEvents,
  ) {
    const state = {
      ...widgetClass("Any", "anywidget", "*"),
      _anywidget_id: "patchlab.Space",
      _esm: LOADER,
      viewer: this.viewer.id,
      hiding,
      frame: null,
    };
    this.widget = new Widget(host, state, (message) => this.receive(message));
  }

  /** A part is a 3D picture, or else HTML. */
  show(parts: readonly (Encoded | string)[], error = ""): void {
    const before = this.assets;
    const all = parts.flatMap((part) => (typeof part === "string" ? [] : [...part.assets]));
    this.assets = new Map(all.map((asset) => [asset.id, asset]));
    const assets = [...this.assets.keys()];
    // New geometry goes ahead of its frame, which might be gone by the time that the page asked.
    if (this.isWatched) this.supply(assets.filter((id) => !before.has(id)));
    const views = parts.map((part) => (typeof part === "string" ? part : part.view));
    this.widget.set({ frame: { parts: views, error, assets } satisfies ViewFrame });
  }

  private supply(ids: readonly unknown[]): void {
    const assets = ids.flatMap((id) =>
      id === this.viewer.id ? this.viewer : (this.assets.get(String(id)) ?? []),
    );
    if (assets.length === 0) return;
    this.widget.sendCustom(
      { assets: assets.map(({ id }) => id) },
      assets.map((asset) => asset.bytes()),
    );
  }

  private receive({ need, ready, moves }: Json): void | Promise<void> {
    if (Array.isArray(need)) this.supply([...new Set(need)]);
    if (ready === true) {
      this.isWatched = true;
      this.events.ready();
    }
    return isRecord(moves) ? this.events.moved(Number(moves.part), checkedMoves(moves)) : undefined;
  }
}

/** Leaves out whatever is not made of finite numbers. */
function checkedMoves({ grips, dials, isHeld }: Json): Moves {
  const entries = (record: unknown): [string, unknown][] =>
    isRecord(record) ? Object.entries(record) : [];
  const row = (given: unknown, length: number): number[] | undefined =>
    Array.isArray(given) && given.length === length && given.every(Number.isFinite)
      ? given
      : undefined;
  return {
    grips: entries(grips).flatMap(([name, grip]) => {
      const [position, rotation] = isRecord(grip)
        ? [row(grip.position, 3), row(grip.rotation, 4)]
        : [];
      return position
        ? { name, position, rotation: rotation?.some(Boolean) ? rotation : undefined }
        : [];
    }),
    dials: entries(dials).flatMap(([name, value]) =>
      Number.isFinite(value) ? { name, value: Number(value) } : [],
    ),
    isHeld: isHeld === true,
  };
}
