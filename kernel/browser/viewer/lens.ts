/** Between points of the world and pixels of a view. */
import { type PerspectiveCamera, Vector2, Vector3 } from "three";

export class Lens {
  constructor(
    private readonly camera: PerspectiveCamera,
    private readonly port: HTMLElement,
  ) {}

  /** Undefined for a point behind the camera. */
  pixelOf(point: Vector3): Vector2 | undefined {
    const { x, y, z } = point.clone().project(this.camera);
    const { clientWidth, clientHeight } = this.port;
    return Math.abs(z) < 1
      ? new Vector2(((1 + x) * clientWidth) / 2, ((1 - y) * clientHeight) / 2)
      : undefined;
  }

  pixelOfEvent({ clientX, clientY }: PointerEvent): Vector2 {
    const { left, top, width, height } = this.port.getBoundingClientRect();
    return new Vector2(clientX - left, clientY - top).clamp(
      new Vector2(),
      new Vector2(width, height),
    );
  }

  /** The length in the world of one pixel, at the depth of a point. */
  pixelSizeAt(point: Vector3): number {
    const { camera, port } = this;
    const depth = -point.clone().applyMatrix4(camera.matrixWorldInverse).z;
    return (2 * depth * Math.tan((camera.fov * Math.PI) / 360)) / port.clientHeight;
  }

  /** A point, moved parallel to the screen by so many pixels. */
  shifted(point: Vector3, { x, y }: Vector2): Vector3 {
    const way = new Vector3(x, -y, 0).applyQuaternion(this.camera.quaternion);
    return point.clone().addScaledVector(way, this.pixelSizeAt(point));
  }
}
