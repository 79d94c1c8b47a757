/** The three.js scene of a view: its lights, its floor, and its marks. */
import { type Camera, DirectionalLight, Group, HemisphereLight, Scene, Vector3 } from "three";
import type { AssetId, Paint, Room, ViewMark } from "../../widgets/space/contract.js";
import { Floor } from "./floor.js";
import { Marks } from "./marks.js";

/** Text that is written over the canvas, at a point of the world. */
export interface Label {
  readonly at: Vector3;
  readonly text: string;
  readonly paint?: Paint;
  readonly size?: number;
  readonly opacity?: number;
}

/** A room is set up anew when a picture's is this many times larger or smaller, or as far away. */
const OUTGROWN = 3;

export class World {
  readonly scene = new Scene();
  private readonly sun = new DirectionalLight(0xffffff, 1.2);
  private readonly headlamp = new DirectionalLight(0xffffff, 1.1);
  private readonly marks: Marks;
  private floor: Floor | undefined;
  private room: Room | undefined;

  constructor(bytesOf: (id: AssetId) => ArrayBuffer) {
    const [sky, group] = [new HemisphereLight(0xffffff, 0x555a66, 1.1), new Group()];
    sky.position.set(0, 0, 1);
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.set(1024, 1024);
    this.sun.shadow.radius = 4;
    this.marks = new Marks(group, bytesOf);
    this.scene.add(sky, this.sun, this.sun.target, this.headlamp, group);
  }

  /** Lays the floor and hangs the light, and says whether it did. They stay put while a picture changes a little. */
  furnish(room: Room, isBusy: boolean): boolean {
    const center = new Vector3().fromArray(room.center);
    if (this.room) {
      const { radius, center: before, hasGrid } = this.room;
      const change = Math.max(
        room.radius / radius,
        radius / room.radius,
        center.distanceTo(new Vector3().fromArray(before)) / radius,
      );
      if (isBusy || (change < OUTGROWN && hasGrid === room.hasGrid)) return false;
    }
    this.room = room;
    this.floor?.dispose();
    this.floor = new Floor(room);
    this.scene.add(this.floor.group);
    const reach = 2.5 * room.radius;
    this.sun.target.position.copy(center);
    this.sun.position.copy(center).addScaledVector(new Vector3(0.15, -0.2, 1), reach);
    const bounds = {
      left: -reach,
      right: reach,
      top: reach,
      bottom: -reach,
      near: 0,
      far: 3 * reach,
    };
    Object.assign(this.sun.shadow.camera, bounds).updateProjectionMatrix();
    return true;
  }

  show(marks: readonly ViewMark[], theme: 0 | 1): void {
    this.floor!.setTheme(theme);
    this.marks.show(marks, theme, this.room!);
  }

  /** Keeps the near side of everything lit, from above the viewer's left shoulder. */
  lightFrom(camera: Camera): void {
    this.headlamp.position.set(-0.4, 0.3, 1).applyQuaternion(camera.quaternion);
  }

  labelsFor(camera: Camera): Label[] {
    return [...this.floor!.labelsFor(camera.position), ...this.marks.labels];
  }

  dispose(): void {
    this.floor?.dispose();
    this.marks.dispose();
    this.sun.dispose();
  }
}
