/**
 * A handle to drag. Its dot moves parallel to the screen, its arrows along their axes, and its rings
 * turn it. It is SVG over the canvas, so that it is never hidden and the browser does the picking.
 */
import { Quaternion, Vector2, Vector3 } from "three";
import type { Paint, ViewGrip } from "../../widgets/space/contract.js";
import { addSvg, cssColor } from "./dom.js";
import type { Lens } from "./lens.js";

const AXIS_PAINTS: Paint[] = [["#d6353b", "#ff6f70"], ["#23924a", "#52c77c"], ["#2470c8", "#5ba3f5"]]; // prettier-ignore
/** In pixels. */
const [DOT, RING, ARROW, BARB] = [8, 36, 62, 8];
const RING_SIDES = 48;
/** An arrow that points at the viewer would fling the handle away at a touch, so it counts as this long. */
const LEAST_FORESHORTENING = 0.25;
const KEYS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Is told where the pointer went down, and gives what to do with its way from there. */
type Gesture = (from: Vector2) => (way: Vector2) => void;

export class Handle {
  isHeld = false;
  private position = new Vector3();
  private rotation = new Quaternion();
  private readonly turns: boolean;
  private readonly group: SVGElement;
  private readonly dot: SVGElement;
  private readonly rings: SVGElement[][];
  private readonly arrows: SVGElement[][];

  constructor(
    overlay: SVGElement,
    private readonly lens: Lens,
    grip: ViewGrip,
    private readonly onMove: (
      place: Pick<ViewGrip, "position" | "rotation">,
      isHeld: boolean,
    ) => void,
  ) {
    this.turns = grip.rotation !== undefined;
    this.group = addSvg(overlay, "g");
    const axes = [0, 1, 2];
    this.rings = this.turns
      ? axes.map((axis) => this.addStroke("ring", axis, (from) => this.turning(axis, from)))
      : [];
    this.arrows = axes.map((axis) => this.addStroke("arrow", axis, () => this.sliding(axis)));
    this.dot = addSvg(this.group, "circle", "patchlab-handle");
    this.dot.setAttribute("r", String(DOT));
    this.dot.style.fill = cssColor(grip.paint);
    this.dot.tabIndex = 0;
    addSvg(this.dot, "title").textContent = grip.name;
    this.attach(this.dot, () => this.shifting());
    this.dot.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(KEYS, event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      this.shifting()(new Vector2(...KEYS[event.key]).multiplyScalar(event.shiftKey ? 20 : 4));
      this.report();
    });
    this.follow(grip);
  }

  /** Goes where the kernel has it, unless the user does. */
  follow({ position, rotation: [w, x, y, z] = [1, 0, 0, 0] }: ViewGrip): void {
    if (this.isHeld) return;
    this.position = new Vector3().fromArray(position);
    this.rotation = new Quaternion(x, y, z, w).normalize();
  }

  draw(): void {
    const center = this.lens.pixelOf(this.position);
    this.group.style.display = center ? "" : "none";
    if (!center) return;
    const trace = (paths: SVGElement[], ...lines: Vector2[][]): void => {
      const d = lines.map(
        (line) => `M${line.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`,
      );
      for (const path of paths) path.setAttribute("d", d.join(""));
    };
    this.dot.setAttribute("cx", String(center.x));
    this.dot.setAttribute("cy", String(center.y));
    this.rings.forEach((paths, axis) => trace(paths, this.ringOf(axis)));
    this.arrows.forEach((paths, axis) => {
      const tip = this.pixelAt(this.axis(axis), ARROW);
      const back = center.clone().sub(tip).clampLength(0, BARB).add(tip);
      trace(
        paths,
        [center, tip],
        [back.clone().rotateAround(tip, 0.45), tip, back.clone().rotateAround(tip, -0.45)],
      );
    });
  }

  /** A thin path to see, and a wide one to catch. */
  private addStroke(kind: string, axis: number, gesture: Gesture): SVGElement[] {
    const [wide, thin] = ["catch", kind].map((name) =>
      addSvg(this.group, "path", `patchlab-${name}`),
    );
    wide.dataset[kind] = "xyz"[axis];
    thin.style.stroke = cssColor(AXIS_PAINTS[axis]);
    this.attach(wide, gesture);
    return [wide, thin];
  }

  private attach(node: SVGElement, gesture: Gesture): void {
    node.addEventListener("pointerdown", (down) => {
      if (down.button !== 0 || this.isHeld) return;
      const from = this.lens.pixelOfEvent(down);
      const apply = gesture(from);
      const move = (event: PointerEvent): void => {
        apply(this.lens.pixelOfEvent(event).sub(from));
        this.report();
      };
      const release = (): void => {
        node.removeEventListener("pointermove", move);
        this.isHeld = false;
        this.report();
      };
      this.isHeld = true;
      node.setPointerCapture(down.pointerId);
      node.addEventListener("pointermove", move);
      node.addEventListener("lostpointercapture", release, { once: true });
    });
  }

  private report(): void {
    const { w, x, y, z } = this.rotation;
    this.draw();
    this.onMove(
      { position: this.position.toArray(), rotation: this.turns ? [w, x, y, z] : undefined },
      this.isHeld,
    );
  }

  private axis(index: number): Vector3 {
    return new Vector3().setComponent(index, 1).applyQuaternion(this.rotation);
  }

  /** The pixel of the point that is in this direction, as far away as `pixels` would be across the screen. */
  private pixelAt(direction: Vector3, pixels: number): Vector2 {
    const { lens, position } = this;
    const point = position.clone().addScaledVector(direction, pixels * lens.pixelSizeAt(position));
    return lens.pixelOf(point) ?? new Vector2();
  }

  private ringOf(index: number): Vector2[] {
    const [axis, spoke] = [this.axis(index), this.axis((index + 1) % 3)];
    return Array.from({ length: RING_SIDES + 1 }, (_, side) =>
      this.pixelAt(spoke.clone().applyAxisAngle(axis, (2 * Math.PI * side) / RING_SIDES), RING),
    );
  }

  private shifting(): (way: Vector2) => void {
    const { position } = this;
    return (way) => (this.position = this.lens.shifted(position, way));
  }

  private sliding(index: number): (way: Vector2) => void {
    const [{ position }, axis] = [this, this.axis(index)];
    const seen = this.pixelAt(axis, 1).sub(this.pixelAt(axis, 0));
    const rate =
      this.lens.pixelSizeAt(position) / Math.max(seen.lengthSq(), LEAST_FORESHORTENING ** 2);
    return (way) => (this.position = position.clone().addScaledVector(axis, rate * way.dot(seen)));
  }

  /** The ring is pulled along its tangent where it was caught, which works even when it is seen edge on. */
  private turning(index: number, from: Vector2): (way: Vector2) => void {
    const [{ rotation }, axis, ring] = [this, this.axis(index), this.ringOf(index)];
    const distances = ring
      .slice(1)
      .map((end, side) => end.clone().lerp(ring[side], 0.5).distanceTo(from));
    const side = distances.indexOf(Math.min(...distances));
    const tangent = ring[side + 1].clone().sub(ring[side]).normalize();
    return (way) => {
      this.rotation = new Quaternion()
        .setFromAxisAngle(axis, way.dot(tangent) / (1.5 * RING))
        .multiply(rotation);
    };
  }
}
