/** The outputs of a live cell, which take the place of its saved ones. */
import type { MimeBundle } from "../../../src/support/bundle.js";
import type { Json } from "../../../src/support/host.js";
import { WIDGET_VIEW } from "../../client/notebook.js";
import type { Received } from "../client.js";
import { element, fragment } from "./dom.js";
import type { Models } from "./models.js";
import { showWidget } from "./views.js";

const IMAGES = ["image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp"];
// eslint-disable-next-line no-control-regex
const COLOUR_CODES = /\x1b\[[\d;]*m/g;

export class OutputArea {
  readonly #area = element("div");
  readonly #saved: Element[];
  /** The page has no Markdown or KaTeX, so such outputs are taken from the saved ones, in order. */
  readonly #savedProse: Element[];
  readonly #displays = new Map<unknown, HTMLElement[]>();
  /** What came before `show`. Scripts and views must find themselves in the page. */
  #held: Received[] | undefined = [];
  #clearsFirst = false;

  constructor(
    private readonly section: HTMLElement,
    private readonly models: Models,
  ) {
    this.#saved = [...section.querySelectorAll(":scope > .output")];
    this.#savedProse = this.#saved.filter((output) => output.matches(".prose"));
  }

  receive(message: Received): void {
    if (this.#held) this.#held.push(message);
    else void this.#apply(message);
  }

  async show(): Promise<void> {
    const held = this.#held!;
    this.#held = undefined;
    for (const output of this.#saved) output.remove();
    this.section.append(this.#area);
    await Promise.all(held.map((message) => this.#apply(message)));
    this.section.dataset.live = "running";
  }

  async #apply({ type, content }: Received): Promise<unknown> {
    const id = (content.transient as Json | undefined)?.display_id;
    const bundle = content.data as MimeBundle;
    switch (type) {
      case "clear_output":
        this.#clearsFirst = true;
        return content.wait || this.#clear();
      case "stream":
        return this.#print(content.name === "stderr" ? "stderr" : "stdout", String(content.text));
      case "error":
        return this.#print("error", (content.traceback as string[]).join("\n"));
      case "update_display_data":
        return Promise.all(
          (this.#displays.get(id) ?? []).map((output) => this.#fill(output, bundle)),
        );
      case "display_data":
      case "execute_result": {
        this.#clear();
        const output = this.#area.appendChild(element("div"));
        if (id) this.#displays.set(id, [...(this.#displays.get(id) ?? []), output]);
        return this.#fill(output, bundle);
      }
      default:
        return undefined;
    }
  }

  #clear(): void {
    if (this.#clearsFirst) this.#area.replaceChildren();
    this.#clearsFirst = false;
  }

  #print(kind: string, text: string): void {
    this.#clear();
    const last = this.#area.querySelector(`:scope > .${kind}:last-child > pre`);
    const block = last ?? element("pre");
    if (!last) this.#area.append(element("div", `output text ${kind}`, block));
    block.append(text.replace(COLOUR_CODES, ""));
  }

  async #fill(output: HTMLElement, bundle: MimeBundle): Promise<void> {
    const put = (classes: string, ...content: Node[]): void => {
      output.className = classes;
      output.replaceChildren(...content);
    };
    const widget = bundle[WIDGET_VIEW] as { model_id: string } | undefined;
    const html = bundle["text/html"] as string | undefined;
    const prose =
      ("text/markdown" in bundle || "text/latex" in bundle) && !html && this.#savedProse.shift();
    const image = IMAGES.find((type) => type in bundle);
    if (widget) {
      put("output html");
      await showWidget(this.models.get(widget.model_id), output, this.models);
    } else if (html !== undefined) put("output html jp-RenderedHTMLCommon", fragment(html));
    else if (prose) put("", prose);
    else if (image) put("output image", imageOf(image, bundle));
    else
      put(
        "output text",
        element("pre", "", String(bundle["text/plain"] ?? "").replace(COLOUR_CODES, "")),
      );
  }
}

function imageOf(type: string, bundle: MimeBundle): HTMLImageElement {
  const data = String(bundle[type]);
  const encoded = type === "image/svg+xml" ? `,${encodeURIComponent(data)}` : `;base64,${data}`;
  return Object.assign(element("img"), {
    src: `data:${type}${encoded}`,
    alt: bundle["text/plain"] ?? "",
  });
}
