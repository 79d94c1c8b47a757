/** The floor: a numbered grid, and a surface that shows only shadows. */
import {
  BufferGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  PlaneGeometry,
  ShadowMaterial,
  Vector3,
} from "three";
import type { Room } from "../../widgets/space/contract.js";
import type { Label } from "./world.js";

const GRID = ["#c9ced6", "#41464e"];
const SHADOW_OPACITY = [0.16, 0.45];
const CELLS = 7;

export class Floor {
  readonly group = new Group();
  private readonly grid: LineSegments<BufferGeometry, LineBasicMaterial>;
  private readonly shade: Mesh<PlaneGeometry, ShadowMaterial>;
  /** The grid's lines along x and along y. */
  private readonly ticks: number[][];

  constructor(private readonly room: Room) {
    const rough = Math.max(room.x[1] - room.x[0], room.y[1] - room.y[0]) / CELLS;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= 0.8 * rough)!;
    this.ticks = [room.x, room.y].map(([low, high]) => {
      const [first, last] = [Math.round(low / step - 0.2), Math.round(high / step + 0.2)];
      return Array.from({ length: last - first + 1 }, (_, i) =>
        Number(((first + i) * step).toPrecision(12)),
      );
    });
    const ends = this.ticks.flatMap((ticks, axis) =>
      ticks.flatMap((tick) =>
        [0, -1].map((end) => this.point(axis, tick, this.ticks[1 - axis].at(end)!)),
      ),
    );
    this.grid = new LineSegments(new BufferGeometry().setFromPoints(ends), new LineBasicMaterial());
    this.shade = new Mesh(
      new PlaneGeometry(8 * room.radius, 8 * room.radius),
      new ShadowMaterial({ depthWrite: false }),
    );
    this.shade.position.set(room.center[0], room.center[1], room.floor - room.radius / 1000);
    this.shade.receiveShadow = true;
    this.shade.renderOrder = -1;
    this.grid.visible = room.hasGrid;
    this.group.add(this.grid, this.shade);
  }

  setTheme(theme: 0 | 1): void {
    this.grid.material.color.set(GRID[theme]);
    this.shade.material.opacity = SHADOW_OPACITY[theme];
  }

  /** Numbers go beyond the two edges that face the viewer. */
  labelsFor(eye: Vector3): Label[] {
    if (!this.room.hasGrid) return [];
    return this.ticks.flatMap((ticks, axis) => {
      const [low, high] = [this.ticks[1 - axis][0], this.ticks[1 - axis].at(-1)!];
      const [edge, outward] = eye.getComponent(1 - axis) > (low + high) / 2 ? [high, 1] : [low, -1];
      const beyond = (along: number, share: number): Vector3 =>
        this.point(axis, along, edge + outward * share * this.room.radius);
      const numbers = ticks
        .slice(1, -1)
        .map((tick) => ({ at: beyond(tick, 0.08), text: String(tick), opacity: 0.55 }));
      return [
        ...numbers,
        { at: beyond((ticks[0] + ticks.at(-1)!) / 2, 0.22), text: "xy"[axis], size: 12 },
      ];
    });
  }

  dispose(): void {
    this.group.removeFromParent();
    for (const { geometry, material } of [this.grid, this.shade]) {
      geometry.dispose();
      material.dispose();
    }
  }

  private point(axis: number, along: number, across: number): Vector3 {
    return axis === 0
      ? new Vector3(along, across, this.room.floor)
      : new Vector3(across, along, this.room.floor);
  }
}
