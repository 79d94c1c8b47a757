/** One 3D picture on the page: its camera, its canvas, and what lies over and beside that. */
import { MathUtils, PerspectiveCamera, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { PartMoves, Room, ViewPart, ViewScene } from "../../widgets/space/contract.js";
import { Dials, Player } from "./bars.js";
import { add, addSvg, cssColor, themeOf, watchTheme } from "./dom.js";
import { Handle } from "./handle.js";
import { Lens } from "./lens.js";
import type { Link } from "./link.js";
import { paint } from "./renderer.js";
import { type Label, World } from "./world.js";

/** In degrees. A narrow one keeps the live view close to the still, which has no perspective. */
const FIELD_OF_VIEW = 28;

export class View {
  private readonly root: HTMLElement;
  private readonly port: HTMLElement;
  private readonly canvas: HTMLCanvasElement;
  private readonly labels: SVGElement;
  private readonly overlay: SVGElement;
  private readonly heading: HTMLElement;
  private readonly caption: HTMLElement;
  private readonly player: Player;
  private readonly dials: Dials;
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly lens: Lens;
  private readonly orbit: OrbitControls;
  private readonly world: World;
  private readonly handles = new Map<string, Handle>();
  private readonly life = new AbortController();
  private readonly resizes = new ResizeObserver(
    ([{ contentRect }]) => contentRect.width > 0 && this.invalidate(),
  );
  private part!: ViewPart;
  private built: { scene: ViewScene; theme: number } | undefined;
  private request = 0;

  constructor(
    parent: HTMLElement,
    private readonly link: Link,
    private readonly index: number,
  ) {
    this.root = add(parent, "div", "patchlab-view");
    const column = add(this.root, "div");
    this.port = add(column, "div", "patchlab-port");
    this.canvas = Object.assign(add(this.port, "canvas"), { role: "img", tabIndex: 0 });
    this.overlay = addSvg(this.port, "svg");
    this.labels = addSvg(this.overlay, "g");
    this.heading = add(this.port, "div", "patchlab-heading");
    add(this.port, "div", "patchlab-help").textContent =
      "Drag to turn, with Shift to pan. Click, then scroll to zoom.";
    this.player = new Player(column, () => this.invalidate());
    this.caption = add(column, "div", "patchlab-caption");
    this.dials = new Dials(this.root, (dials) => link.move(index, { dials }));
    this.world = new World((id) => link.bytesOf(id));
    this.lens = new Lens(this.camera, this.port);
    this.camera.up.set(0, 0, 1);
    this.orbit = new OrbitControls(this.camera, this.canvas);
    this.listen();
  }

  show(part: ViewPart): void {
    const before = this.part as ViewPart | undefined;
    this.part = part;
    const { room } = part;
    // The camera is the user's, until the picture asks for another angle or outgrows it.
    const isNewAngle =
      room.azimuth !== before?.room.azimuth || room.elevation !== before.room.elevation;
    if (this.world.furnish(room, this.isHeld) || isNewAngle) this.aim(room);
    Object.assign(this.port.style, {
      width: `${part.width}px`,
      aspectRatio: `${part.width}/${part.height}`,
    });
    this.canvas.ariaLabel = part.description;
    this.caption.textContent = part.caption ?? "";
    this.player.load(part.scenes.length, part.timing);
    this.dials.show(part.dials);
    for (const grip of part.grips) {
      const move = (place: PartMoves["grips"][string], isHeld: boolean): void =>
        this.link.move(this.index, { grips: { [grip.name]: place }, isHeld });
      if (!this.handles.has(grip.name))
        this.handles.set(grip.name, new Handle(this.overlay, this.lens, grip, move));
      if (!this.link.isBehind) this.handles.get(grip.name)!.follow(grip);
    }
    // The world takes its geometry now, while the link still holds this frame's.
    this.build();
    this.invalidate();
  }

  stop(): void {
    this.life.abort();
    this.resizes.disconnect();
    cancelAnimationFrame(this.request);
    this.player.stop();
    this.orbit.dispose();
    this.world.dispose();
  }

  private get isHeld(): boolean {
    return [...this.handles.values()].some((handle) => handle.isHeld);
  }

  private listen(): void {
    const { canvas, orbit, port } = this;
    const { signal } = this.life;
    const invalidate = (): void => this.invalidate();
    orbit.addEventListener("change", invalidate);
    // Until the view is clicked, the wheel scrolls the page past it.
    orbit.enableZoom = false;
    canvas.addEventListener("focus", () => (orbit.enableZoom = true));
    canvas.addEventListener("blur", () => (orbit.enableZoom = false));
    canvas.addEventListener("pointerdown", () => canvas.focus({ preventScroll: true }));
    canvas.addEventListener("dblclick", () => this.aim(this.part.room));
    // JupyterLab would take the focus, the keys and the right button for its cell.
    this.root.dataset.lmSuppressShortcuts = "true";
    for (const type of ["mousedown", "contextmenu"])
      port.addEventListener(type, (event) => event.stopPropagation());
    orbit.listenToKeyEvents(canvas);
    watchTheme(() => themeOf(this.root) !== this.built?.theme && invalidate(), signal);
    this.resizes.observe(port);
  }

  private aim({ center, radius, azimuth, elevation }: Room): void {
    const { camera, orbit, part } = this;
    const [turn, rise, half] = [
      azimuth,
      MathUtils.clamp(elevation, -89.9, 89.9),
      FIELD_OF_VIEW / 2,
    ].map(MathUtils.degToRad);
    const distance = radius / Math.sin(half) / Math.min(1, part.width / part.height);
    const outward = new Vector3(
      Math.cos(turn) * Math.cos(rise),
      Math.sin(turn) * Math.cos(rise),
      Math.sin(rise),
    );
    orbit.target.fromArray(center);
    camera.position.copy(orbit.target).addScaledVector(outward, distance);
    Object.assign(camera, { near: distance / 100, far: distance * 30 });
    Object.assign(orbit, { minDistance: distance / 20, maxDistance: distance * 10 });
    orbit.update();
  }

  private invalidate(): void {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      this.draw();
    });
  }

  private build(): void {
    const [scene, theme] = [this.part.scenes[this.player.frame], themeOf(this.root)];
    if (scene === this.built?.scene && theme === this.built.theme) return;
    this.built = { scene, theme };
    this.root.style.colorScheme = theme ? "dark" : "light";
    this.world.show(scene.marks, theme);
    this.heading.replaceChildren();
    if (scene.title) add(this.heading, "b").textContent = scene.title;
    for (const { label, paint } of scene.legend) {
      const entry = add(this.heading, "span");
      add(entry, "i").style.background = cssColor(paint);
      entry.append(label);
    }
  }

  private draw(): void {
    const { camera, port, world } = this;
    const { clientWidth: width, clientHeight: height } = port;
    if (width === 0 || height === 0) {
      // JupyterLab hides the page for less than a frame when the theme changes, which an observer misses. A new one does not.
      this.resizes.unobserve(port);
      return this.resizes.observe(port);
    }
    this.build();
    camera.aspect = width / height;
    camera.updateProjectionMatrix();
    world.lightFrom(camera);
    paint(world.scene, camera, this.canvas, width, height);
    this.write(world.labelsFor(camera));
    for (const handle of this.handles.values()) handle.draw();
  }

  private write(labels: readonly Label[]): void {
    this.labels.replaceChildren();
    for (const { at, text, paint, size = 11, opacity = 1 } of labels) {
      const pixel = this.lens.pixelOf(at);
      if (!pixel) continue;
      const node = addSvg(this.labels, "text");
      node.textContent = text;
      node.setAttribute("transform", `translate(${pixel.x} ${pixel.y})`);
      Object.assign(node.style, { fill: paint && cssColor(paint), fontSize: `${size}px`, opacity });
    }
  }
}
