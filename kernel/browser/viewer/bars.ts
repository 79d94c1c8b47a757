/** The sliders beside a view, and the playback bar below it. */
import type { ViewDial, ViewTiming } from "../../widgets/space/contract.js";
import { add } from "./dom.js";

export class Dials {
  private readonly box: HTMLElement;
  private readonly rows = new Map<string, { input: HTMLInputElement; output: HTMLOutputElement }>();
  private held: HTMLInputElement | undefined;

  constructor(
    parent: HTMLElement,
    private readonly onChange: (values: Record<string, number>) => void,
  ) {
    this.box = add(parent, "div", "patchlab-dials");
  }

  show(dials: readonly ViewDial[]): void {
    for (const dial of dials) {
      const { input, output } = this.rows.get(dial.name) ?? this.addRow(dial);
      if (input !== this.held) input.valueAsNumber = dial.value;
      output.value = (dial.value + 1e-12).toFixed(3);
    }
  }

  private addRow({ name, low, high }: ViewDial): {
    input: HTMLInputElement;
    output: HTMLOutputElement;
  } {
    const label = add(this.box, "label");
    add(label, "span").textContent = name;
    const input = Object.assign(add(label, "input"), {
      type: "range",
      min: low,
      max: high,
      step: "any",
    });
    input.addEventListener("input", () => this.onChange({ [name]: input.valueAsNumber }));
    input.addEventListener("pointerdown", () => (this.held = input));
    for (const type of ["pointerup", "pointercancel"])
      input.addEventListener(type, () => (this.held = undefined));
    return this.rows.set(name, { input, output: add(label, "output") }).get(name)!;
  }
}

/** Plays frames by the clock, and only while they can be seen. */
export class Player {
  frame = 0;
  private readonly bar: HTMLElement;
  private readonly button: HTMLButtonElement;
  private readonly track: HTMLInputElement;
  private readonly sight: IntersectionObserver;
  private count = 1;
  private timing: ViewTiming | undefined;
  private isPlaying = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  private isSeen = false;
  private request = 0;

  constructor(
    parent: HTMLElement,
    private readonly onFrame: () => void,
  ) {
    this.bar = add(parent, "div", "patchlab-player");
    this.button = add(this.bar, "button");
    this.track = Object.assign(add(this.bar, "input"), {
      type: "range",
      min: "0",
      ariaLabel: "frame",
    });
    this.button.addEventListener("click", () => {
      if (!this.isPlaying && this.frame === this.count - 1) this.go(0);
      this.run(!this.isPlaying);
    });
    this.track.addEventListener("input", () => {
      this.go(this.track.valueAsNumber);
      this.run(false);
    });
    this.sight = new IntersectionObserver((entries) => {
      this.isSeen = entries.at(-1)!.isIntersecting;
      this.run(this.isPlaying);
    });
    this.sight.observe(parent);
  }

  load(count: number, timing: ViewTiming | undefined): void {
    Object.assign(this, { count, timing });
    this.bar.hidden = count === 1;
    this.track.max = String(count - 1);
    this.track.valueAsNumber = this.frame = Math.min(this.frame, count - 1);
    this.run(this.isPlaying);
  }

  stop(): void {
    cancelAnimationFrame(this.request);
    this.sight.disconnect();
  }

  private go(frame: number): void {
    if (frame === this.frame) return;
    this.track.valueAsNumber = this.frame = frame;
    this.onFrame();
  }

  private run(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.button.textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    const { count, timing } = this;
    if (!isPlaying || !this.isSeen || !timing || count === 1) return;
    const { fps, pause, repeat } = timing;
    const start = performance.now() - (1000 * this.frame) / fps;
    const tick = (): void => {
      const frames = ((performance.now() - start) / 1000) * fps;
      this.go(Math.min(count - 1, Math.floor(repeat ? frames % (count + pause * fps) : frames)));
      if (!repeat && frames >= count) this.run(false);
      else this.request = requestAnimationFrame(tick);
    };
    this.request = requestAnimationFrame(tick);
  }
}
