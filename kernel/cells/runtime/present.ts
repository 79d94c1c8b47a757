/** Turns a value into the MIME bundle that shows it. */
import { inspect as inspectWith } from "#inspect";
import { DISPLAY, type MimeBundle, isDisplayable } from "../../../src/support/bundle.js";
import { decodeUtf8 } from "../../../src/support/bytes.js";
import { platform } from "../../../src/support/platform.js";

function inspect(value: unknown): string {
  return inspectWith(value, { depth: 4, maxStringLength: 100_000 });
}

/** The library is bundled apart from the kernel, so a picture is known by its method. */
function isPicture(value: unknown): boolean {
  return isDisplayable(value) && "toSvg" in value && "toHtml" in value;
}

/** Pictures in a row, which wraps. */
function presentRow(pictures: unknown[]): MimeBundle | Promise<MimeBundle> {
  const join = (bundles: MimeBundle[]): MimeBundle => ({
    "text/html": `<div>${bundles.map((bundle) => bundle["text/html"]).join(" ")}</div>`,
    "text/plain": bundles.map((bundle) => bundle["text/plain"]).join("\n"),
  });
  const bundles = pictures.map(present);
  const isLate = bundles.some((bundle) => bundle instanceof Promise);
  return isLate ? Promise.all(bundles).then(join) : join(bundles as MimeBundle[]);
}

/** The bundle always has plain text, for terminals and for front ends that lack the rest. */
export function present(value: unknown): MimeBundle | Promise<MimeBundle> {
  if (Array.isArray(value) && isPicture(value[0]) && value.every(isPicture))
    return presentRow(value);
  if (!isDisplayable(value)) return { "text/plain": inspect(value) };
  const withText = (bundle: MimeBundle): MimeBundle => {
    const checked = checkedBundle(bundle);
    return "text/plain" in checked ? checked : { ...checked, "text/plain": inspect(value) };
  };
  const bundle = value[DISPLAY]();
  return typeof bundle?.then === "function"
    ? Promise.resolve(bundle).then(withText)
    : withText(bundle as MimeBundle);
}

/** Refuses what would make a notebook invalid, and turns bytes into what a notebook stores. */
export function checkedBundle(bundle: unknown): MimeBundle {
  const refuse = (reason: string): TypeError =>
    new TypeError(`A display must be like { "text/html": "<b>hi</b>" }, but ${reason}.`);
  const brief = (value: unknown): string => inspect(value).slice(0, 80);
  if (typeof bundle !== "object" || bundle === null) throw refuse(`this is ${brief(bundle)}`);

  const checked: MimeBundle = {};
  for (const [type, data] of Object.entries(bundle)) {
    if (!/^[\w.+-]+\/[\w.+-]+/.test(type)) throw refuse(`${brief(type)} is no MIME type`);
    if (data === undefined) continue;
    if (data instanceof Uint8Array) checked[type] = fromBytes(type, data);
    else if (typeof data === "string" || /[/+]json$/.test(type)) checked[type] = data;
    else throw refuse(`its ${type} is ${brief(data)}, and neither text nor bytes`);
  }
  return checked;
}

/** A notebook holds JSON as a value, text as text, and only the rest as base64. */
function fromBytes(type: string, bytes: Uint8Array): unknown {
  if (!/^text\/|[/+](json|xml|javascript)$/.test(type)) return platform.codecs.toBase64(bytes);
  const text = decodeUtf8(bytes).replace(/^\ufeff/, "");
  return type.endsWith("json") ? JSON.parse(text) : text;
}
