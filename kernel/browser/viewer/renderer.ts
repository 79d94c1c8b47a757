/** One WebGL renderer for the whole page. A browser allows only about sixteen, and a lesson may have more views. */
import { type Camera, type Scene, WebGLRenderer } from "three";

let renderer: WebGLRenderer | undefined;

/** Undefined where there is no WebGL. */
export function sharedRenderer(): WebGLRenderer | undefined {
  if (renderer) return renderer;
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { antialias: true, alpha: true });
  if (!context) return undefined;
  renderer = new WebGLRenderer({ canvas, context, alpha: true });
  renderer.setClearAlpha(0);
  renderer.shadowMap.enabled = true;
  return renderer;
}

/** Draws a scene, and copies it to a view's own canvas, whose size in CSS pixels is given. */
export function paint(
  scene: Scene,
  camera: Camera,
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
): void {
  const gl = sharedRenderer()!;
  const ratio = Math.min(devicePixelRatio, 2);
  const [across, down] = [width, height].map((size) => Math.floor(size * ratio));
  const source = gl.domElement;
  if (source.width !== across || source.height !== down || gl.getPixelRatio() !== ratio) {
    gl.setDrawingBufferSize(width, height, ratio);
  }
  gl.render(scene, camera);
  if (canvas.width !== across || canvas.height !== down)
    Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d")!;
  context.globalCompositeOperation = "copy";
  context.drawImage(source, 0, 0);
}
