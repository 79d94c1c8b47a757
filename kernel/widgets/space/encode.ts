/** Turns a 3D picture into what the viewer draws. Geometry goes by name, so a robot's frame is only its poses. */
import { withRenderer } from "../../../src/pictures/renderer.js";
import { extremesOf, type Mark, type Scene, solidsOf } from "../../../src/pictures/scene.js";
import type { Showing } from "../../../src/pictures/space/controls.js";
import { paints } from "../../../src/pictures/svg.js";
import { type Asset, interleaved, meshAsset, pointsAsset } from "./assets.js";
import type { Room, StrokeMark, ViewMark, ViewPart, ViewScene } from "./contract.js";

/** More points than this go as bytes. */
const MOST_INLINE = 200;
const MOST_LABELS = 24;
/** The shares of a robot's reach that its floor spans on each side, and that the camera leaves room for. */
const [FLOOR_SHARE, CAMERA_SHARE] = [0.3, 0.45];

export interface Encoded {
  readonly view: ViewPart;
  readonly assets: ReadonlySet<Asset>;
}

const short = (x: number): number => Number(x.toPrecision(7));

export function encode(showing: Showing, description: string): Encoded | Promise<Encoded> {
  const { scenes, timing, grips = [], dials = [], caption } = showing;
  return withRenderer(({ colored, defaultSize, floorOf, rangesOf }) => {
    const assets = new Set<Asset>();
    const named = (asset: Asset): string => assets.add(asset) && asset.id;
    const ranges = rangesOf(scenes);
    const [width, height] = defaultSize(scenes[0]);
    const view = {
      ...{ description, width, height, timing, dials, caption },
      room: roomOf(scenes[0], ranges.axes, floorOf(scenes[0], ranges)),
      scenes: scenes.map(({ options, marks }) => sceneOf(options.title, colored(marks), named)),
      grips: grips.map(({ color = "red", ...grip }) => ({ ...grip, paint: paints(color) })),
    };
    return { view, assets };
  }, scenes);
}

function roomOf(scene: Scene, axes: readonly (readonly number[])[], floor: number): Room {
  const { options } = scene;
  const { azimuth = -60, elevation = 25, axes: hasGrid = true } = options;
  const reach = Math.max(0, ...solidsOf(scene).map((mark) => mark.reach ?? 0));
  const [x, y] = [options.x, options.y].map((given, i) =>
    extremesOf(
      given ?? [...axes[i], ...(reach ? [-FLOOR_SHARE * reach, FLOOR_SHARE * reach] : [])],
    ),
  );
  const center = axes.map(([from, to]) => (from + to) / 2);
  const corner = Math.hypot(...axes.map(([from, to]) => (to - from) / 2));
  const radius = Math.max(0.92 * corner, options.x ? 0 : CAMERA_SHARE * reach);
  return { x, y, floor, hasGrid, center, radius, azimuth, elevation };
}

function sceneOf(
  title: string | undefined,
  marks: readonly Mark[],
  named: (asset: Asset) => string,
): ViewScene {
  const colors = new Map(
    marks.flatMap(({ style }) => (style.label ? [[style.label, style.color]] : [])),
  );
  const legend = Array.from(colors, ([label, color = "gray"]) => ({ label, paint: paints(color) }));
  return {
    title,
    legend: legend.slice(0, MOST_LABELS),
    marks: marks.map((mark) => markOf(mark, named)),
  };
}

function markOf(mark: Mark, named: (asset: Asset) => string): ViewMark {
  const { color, thickness, size, dashed, fill, opacity } = mark.style;
  if (mark.kind === "solids") {
    const pieces = mark.solids.flatMap((solid) =>
      solid.shape.meshes.map((mesh) => ({
        mesh: named(meshAsset(mesh)),
        matrix: solid.matrix.map(short),
        paint: paints(color ?? mesh.color ?? solid.color!),
      })),
    );
    return { kind: "solids", pieces, opacity: opacity ?? 1 };
  }
  const at =
    mark.at[0].length > MOST_INLINE
      ? named(pointsAsset(mark.at))
      : Array.from(interleaved(mark.at), (x) => (Number.isFinite(x) ? short(x) : null));
  const style = { paint: paints(color!), thickness, size, dashed, fill, opacity };
  return {
    kind: mark.kind as StrokeMark["kind"],
    at,
    style,
    text: mark.kind === "text" ? mark.text : undefined,
  };
}
