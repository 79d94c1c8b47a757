/** What every picture can do: show itself in a notebook, and become an SVG file. */
import { DISPLAY, type Displayable, escapeHtml, type MimeBundle } from "../support/bundle.js";
import { encodeUtf8 } from "../support/bytes.js";
import { platform } from "../support/platform.js";
import type { Moves, Showing } from "./space/controls.js";

/** A finished SVG document, with its size in CSS pixels. */
export interface Image {
  readonly svg: string;
  readonly width: number;
  readonly height: number;
}

/** A plot, drawing, animation or graph. It shows itself when a cell ends in it. */
export abstract class Picture implements Displayable {
  /** Draws the picture as it is now, even if the result comes later. @internal */
  abstract render(): Image | Promise<Image>;

  /** What a live 3D view of it would show; undefined for a flat picture. @internal */
  get showing(): Showing | undefined {
    return undefined;
  }

  /** Changes the picture as the user moves the handles and sliders of its live view. @internal */
  respond?(moves: Moves): void;

  /** A description in words, for terminals and screen readers. */
  abstract toString(): string;

  /** The picture as a self-contained SVG document. */
  async toSvg(): Promise<string> {
    return (await this.render()).svg;
  }

  /** The picture as one `<img>` element, which needs no script and no other file. */
  async toHtml(): Promise<string> {
    return imageElement(await this.render(), this.toString());
  }

  /** Writes the picture to a file whose name ends in `.svg`. */
  async save(path: string): Promise<void> {
    if (!/\.svg$/i.test(path)) {
      throw new RangeError(`Pictures are saved as SVG, so "${path}" must end in .svg.`);
    }
    platform.files.write(path, await this.toSvg());
  }

  [DISPLAY](): MimeBundle | Promise<MimeBundle> {
    const text = this.toString();
    return whenReady(this.render(), (image) => imageBundle(image, text));
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }
}

/** Jupyter hides SVG outputs in a notebook that is not trusted, but keeps an `<img>` in HTML. */
export function imageBundle(image: Image, text: string): MimeBundle {
  return { "text/html": imageElement(image, text), "image/svg+xml": image.svg, "text/plain": text };
}

export function imageElement({ svg, width, height }: Image, text: string): string {
  const source = `data:image/svg+xml;base64,${platform.codecs.toBase64(encodeUtf8(svg))}`;
  const size = `width="${width}" height="${height}" style="max-width:100%;height:auto"`;
  return `<img alt="${escapeHtml(text)}" ${size} src="${source}">`;
}

/** Like `then`, but at once for a value that is there: a synchronous loop can show its pictures. */
export function whenReady<T, R>(value: T | Promise<T>, use: (value: T) => R): R | Promise<R> {
  return value instanceof Promise ? value.then(use) : use(value);
}

/** A short form of a number, to at most `digits` significant digits. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}
