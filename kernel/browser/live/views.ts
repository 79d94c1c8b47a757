/** Shows widgets with the browser's own controls. */
import type { LIVE_WIDGETS } from "../contract.js";
import { element } from "./dom.js";
import type { Model, Models } from "./models.js";

/** Fills `host` with a model's view. */
type View = (model: Model, host: HTMLElement, models: Models) => void | Promise<void>;

const VIEWS: Record<(typeof LIVE_WIDGETS)[number], View> = {
  Any: showModule,
  Checkbox: showCheckbox,
  Dropdown: showDropdown,
  FloatLogSlider: sliderOn(Math.log10, (position) => 10 ** position),
  FloatSlider: sliderOn(Number, Number),
  IntSlider: sliderOn(Number, Number),
  HTML: (model, host) => follow(model, "value", (html: string) => (host.innerHTML = html)),
  HBox: showChildren,
  VBox: showChildren,
};

export async function showWidget(model: Model, parent: HTMLElement, models: Models): Promise<void> {
  const name = String(model.get("_model_name")).replace(/Model$/, "") as keyof typeof VIEWS;
  const classes = (model.get("_dom_classes") ?? []) as string[];
  const host = element("div", ["widget", `widget-${name}`, ...classes].join(" "));
  await VIEWS[name](model, parent.appendChild(host), models);
}

/** Calls `show` with a part of the state, now and whenever it changes. */
function follow<T>(model: Model, key: string, show: (value: T) => unknown): void {
  const update = (): void => void show(model.get(key) as T);
  model.on(`change:${key}`, update);
  update();
}

async function showChildren(model: Model, host: HTMLElement, models: Models): Promise<void> {
  const children = model.get("children") as string[];
  await Promise.all(children.map((child) => showWidget(models.get(child), host, models)));
}

/** Puts `input` beside its label, and sends `key` with the value of `read` when the user changes it. */
function addControl(
  model: Model,
  host: HTMLElement,
  input: HTMLElement,
  key: string,
  read: () => unknown,
): void {
  host.classList.add("control");
  host.append(
    element("label", "", element("span", "", String(model.get("description") ?? "")), input),
  );
  input.addEventListener("input", () => {
    model.set(key, read());
    model.save_changes();
  });
}

function sliderOn(
  toPosition: (value: number) => number,
  toValue: (position: number) => number,
): View {
  return (model, host) => {
    const [min, max, step] = ["min", "max", "step"].map((key) => model.get(key));
    const input = Object.assign(element("input"), { type: "range", min, max, step });
    const readout = element("output");
    addControl(model, host, input, "value", () => toValue(input.valueAsNumber));
    host.append(readout);
    follow(model, "value", (value: number) => {
      input.valueAsNumber = toPosition(value);
      input.ariaValueText = readout.value = format(value, model.get("readout_format"));
    });
  };
}

/** The forms that `slider` asks for: ".2f" is two decimals, and ".3~g" up to three digits. */
function format(value: number, form: unknown): string {
  const [, digits, kind] = /^\.(\d+)~?([fg])$/.exec(String(form)) ?? [];
  if (kind === "f") return value.toFixed(Number(digits));
  return String(kind ? Number(value.toPrecision(Number(digits))) : value);
}

function showCheckbox(model: Model, host: HTMLElement): void {
  const input = Object.assign(element("input"), { type: "checkbox" });
  addControl(model, host, input, "value", () => input.checked);
  follow(model, "value", (value: boolean) => (input.checked = value));
}

function showDropdown(model: Model, host: HTMLElement): void {
  const menu = element("select");
  for (const name of model.get("_options_labels") as string[]) menu.add(new Option(name));
  addControl(model, host, menu, "index", () => menu.selectedIndex);
  follow(model, "index", (index: number) => (menu.selectedIndex = index));
}

/** A widget that brings its own code, as a module for anywidget. */
async function showModule(model: Model, el: HTMLElement): Promise<void> {
  if (model.get("_css")) el.before(element("style", "", String(model.get("_css"))));
  const module = await import(
    `data:text/javascript,${encodeURIComponent(String(model.get("_esm")))}`
  );
  const widget =
    typeof module.default === "function" ? await module.default() : (module.default ?? module);
  await widget.initialize?.({ model });
  await widget.render?.({ model, el });
}
