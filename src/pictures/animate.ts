/** `animate`: plots or drawings shown one after another. */
import { describe } from "../lang/traced.js";
import { Drawing } from "./drawing.js";
import { between, check, checkOptions, FLAG, whole } from "./options.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { counted } from "../support/listing.js";
import { type Image, imageBundle, Picture } from "./picture.js";
import { withRenderer } from "./renderer.js";
import { type Scene, solidsOf } from "./scene.js";
import type { Showing } from "./space/controls.js";

const MAX_FRAMES = 5000;

/** The settings of `animate`. */
export interface AnimationOptions {
  /** Frames a second; by default 12. */
  readonly fps?: number;
  /** Seconds for which the last frame stays before the first comes again; by default 1. */
  readonly pause?: number;
  /** `false` plays once, and stays on the last frame. */
  readonly repeat?: boolean;
}

/** Frames that play by themselves, with no kernel and no script. */
export class Animation extends Picture {
  /** @internal */
  private readonly scenes: Scene[] = [];
  /** @internal */
  private readonly timing: Required<AnimationOptions>;
  /** @internal */
  private lastFrame = "";

  /** @internal */
  constructor(frames: Iterable<unknown>, options: AnimationOptions = {}) {
    super();
    const rules = { fps: between(0.01, 120), pause: between(0, 3600), repeat: FLAG };
    const { fps = 12, pause = 1, repeat = true } = checkOptions(options, rules);
    this.timing = { fps, pause, repeat };
    for (const frame of frames) this.add(frame);
    if (this.scenes.length === 0) throw new RangeError("An animation needs at least one frame.");
  }

  toString(): string {
    return `[animation of ${counted(this.scenes.length, "frame")}, ending in ${this.lastFrame}]`;
  }

  /** @internal */
  render(): Image | Promise<Image> {
    const { scenes, timing } = this;
    return withRenderer((renderer) => renderer.renderAnimation(scenes, timing), scenes);
  }

  /** @internal */
  override get showing(): Showing | undefined {
    const { scenes, timing } = this;
    return scenes[0].kind === "3D drawing" ? { scenes, timing } : undefined;
  }

  /** Solids are painted in pixels, which would make a notebook large. So of those it keeps the last frame. */
  override [DISPLAY](): MimeBundle | Promise<MimeBundle> {
    const { scenes } = this;
    if (!scenes.some((scene) => solidsOf(scene).length > 0)) return super[DISPLAY]();
    return withRenderer(
      ({ rangesOf, renderStill }) =>
        imageBundle(renderStill(scenes.at(-1)!, rangesOf(scenes)), this.toString()),
      scenes,
    );
  }

  /** @internal */
  private add(frame: unknown): void {
    const index = this.scenes.length;
    if (index === MAX_FRAMES) {
      throw new RangeError(`An animation has at most ${counted(MAX_FRAMES, "frame")}. Skip some.`);
    }
    if (!(frame instanceof Drawing)) {
      throw new TypeError(
        `Frame ${index} must be a plot or a drawing, but got ${describe(frame)}.`,
      );
    }
    const { scene } = frame;
    const { kind } = this.scenes[0] ?? scene;
    if (scene.kind !== kind) {
      throw new TypeError(
        `Frame ${index} is a ${scene.kind}, but frame 0 is a ${kind}. Use one kind.`,
      );
    }
    this.scenes.push(scene);
    this.lastFrame = frame.toString();
  }
}

/** Plays plots or drawings in turn. They share their axes, which fit all of them. */
export function animate(frames: Iterable<Drawing>, options?: AnimationOptions): Animation;
/** Plays `count` frames, which `draw` makes from their numbers. */
export function animate(
  count: number,
  draw: (index: number) => Drawing,
  options?: AnimationOptions,
): Animation;
/** Plays one frame for each item, such as each step of a solver. */
export function animate<T>(
  items: Iterable<T>,
  draw: (item: T, index: number) => Drawing,
  options?: AnimationOptions,
): Animation;
export function animate(source: unknown, second?: unknown, options?: AnimationOptions): Animation {
  if (typeof source === "number") check(source, whole(1, MAX_FRAMES), "The number of frames");
  const items = (typeof source === "number" ? Array(source).keys() : source) as Iterable<unknown>;
  if (typeof items?.[Symbol.iterator] !== "function") {
    throw new TypeError(
      `animate() takes a list of frames or a count, but got ${describe(source)}.`,
    );
  }
  if (typeof second !== "function") return new Animation(items, second as AnimationOptions);
  const draw = second;
  function* frames(): Iterable<unknown> {
    let index = 0;
    for (const item of items) yield draw(item, index++);
  }
  return new Animation(frames(), options);
}
