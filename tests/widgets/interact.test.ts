import { spawnSync } from "node:child_process";
import { describe, expect, it, vi } from "vitest";
import { checkbox, draggable, dropdown, interact, slider } from "../../kernel/widgets/index.js";
import { setNotebookHost } from "../../src/support/host.js";
import { drawing, drawing3d, plot, Target, variable } from "../../src/index.js";
import { FakeComm, useFakeHost } from "../support/host.js";
import { describeWith, PYTHON, pythonModule } from "../support/tools.js";

const host = useFakeHost();
const screen = () => host().widget("HTML").state.value as string;
const stage = () => host().comms.findLast((comm) => comm.state._anywidget_id === "patchlab.Stage")!;

describe("interact", () => {
  it("shows the widgets, and the first frame as an output of its own", async () => {
    interact({ k: slider(0, 4) }, ({ k }) => plot([0, k], { title: `k is ${k}` }));
    const [widgets, still] = await host().bundles();
    expect(widgets).toEqual({
      "application/vnd.jupyter.widget-view+json": {
        model_id: host().widget("VBox").id,
        version_major: 2,
        version_minor: 0,
      },
      "text/html": expect.stringMatching(/k = 2.*run the cell/),
      "text/plain": "[controls: k = 2]",
    });
    expect(still["text/plain"]).toBe('[plot "k is 2": line of 2 points]');
    expect(screen()).toContain(/<img[^>]*>/.exec(still["text/html"] as string)![0]);
  });

  it("calls the function again for each kind of control", async () => {
    const view = vi.fn(() => "<b>");
    interact(
      {
        n: slider(0, 9, { step: 1 }),
        on: checkbox(),
        f: dropdown({ sin: Math.sin, cos: Math.cos }),
      },
      view,
    );
    await host().widget("IntSlider").change({ value: 7 });
    await host().widget("Checkbox").change({ value: true });
    await host().widget("Dropdown").change({ index: 1 });
    expect(view.mock.calls.at(0)).toEqual([{ n: 4, on: false, f: Math.sin }]);
    expect(view.mock.calls.at(-1)).toEqual([{ n: 7, on: true, f: Math.cos }]);
    expect(screen()).toContain("&lt;b&gt;");
  });

  it("corrects a value that a control cannot have", async () => {
    interact({ x: slider(0, 1), pick: dropdown(["a", "b"]) }, ({ x, pick }) => `${x} ${pick}`);
    await host().widget("FloatSlider").change({ value: 7 });
    await host().widget("Dropdown").change({ index: null });
    expect(screen()).toContain(">1 a<");
    expect([
      host().widget("FloatSlider").state.value,
      host().widget("Dropdown").state.index,
    ]).toEqual([1, 0]);
  });

  it("compiles once for controls that are bound to variables", async () => {
    const compile = vi.spyOn(Target.prototype, "compile");
    const [a, on] = [variable(2, { range: [0, 5] }), variable.bool(true)];
    interact({ a: slider(a), on: checkbox(on) }, { square: a.mul(a), on });
    expect((await host().bundles())[1]["text/plain"]).toBe("{ square: 4, on: true }");
    await host().widget("FloatSlider").change({ value: 3 });
    await host().widget("Checkbox").change({ value: false });
    expect(screen()).toContain("{ square: 9, on: false }");
    expect(compile).toHaveBeenCalledTimes(1);
    compile.mockRestore();
  });

  it("writes to the user's target and runs it, also when it answers later", async () => {
    const n = variable.int(2);
    const [cube, target] = [n.mul(n).mul(n), new Target()];
    target.compile(cube);
    const remote = {
      writeValue: async (variables, values) => target.writeValue(await variables, values),
      run: async () => target.run(await 1),
    };
    for (const [runnable, value] of [
      [target, 5],
      [remote, 6],
    ] as const) {
      interact({ n: slider(n, 0, 9) }, runnable, () => target.readValue(cube));
      await host().widget("IntSlider").change({ value });
      expect(screen()).toContain(`>${value ** 3}<`);
    }
  });

  it("drops a frame that a later one has overtaken", async () => {
    const pending = new Map<number, (text: string) => void>();
    interact(
      { x: slider(0, 100, { value: 0 }) },
      ({ x }) => x && new Promise((done) => pending.set(x, done)),
    );
    const change = (value: number) => host().widget("IntSlider").change({ value });
    const [earlier, last] = [3, 4].map(change);
    pending.get(4)!("newer");
    await last;
    pending.get(3)!("older");
    await earlier;
    expect(screen()).toContain("newer");
  });

  it("shows an error below the last good frame, and recovers", async () => {
    interact({ x: slider(0, 2) }, ({ x }) => {
      if (x > 1.5) throw new RangeError("<too far>");
      return `at ${x}`;
    });
    await host().bundles();
    await host().widget("FloatSlider").change({ value: 2 });
    expect(screen()).toMatch(/at 1.*RangeError: &lt;too far&gt;/);
    await host().widget("FloatSlider").change({ value: 0 });
    expect(screen()).not.toContain("RangeError");
  });

  it("gives a reloaded page the present state, one widget at a time or all at once", async () => {
    interact({ x: slider(0, 1) }, ({ x }) => `x is ${x}`);
    const control = host().widget("FloatSlider");
    await control.change({ value: 0.25 });
    await control.receive({ method: "request_state" });
    expect(control.sent.at(-1)).toMatchObject({ method: "update", state: { value: 0.25, max: 1 } });

    host().widget("Layout").closeFromFrontEnd();
    const page = new FakeComm();
    host().targets.get("jupyter.widget.control")!(page, {});
    await page.receive({ method: "request_states" });
    const { method, states } = page.sent[0] as never;
    expect(method).toBe("update_states");
    expect(states[control.id]).toMatchObject({
      model_name: "FloatSliderModel",
      state: { value: 0.25 },
    });
    expect(states[host().widget("HTML").id].state.value).toContain("x is 0.25");
    expect(states).not.toHaveProperty(host().widget("Layout").id);
  });

  it("closes the oldest widgets after 200 calls", () => {
    for (let i = 0; i <= 200; i++) interact({ on: checkbox() }, () => i);
    const boxes = host().comms.filter((comm) => comm.state._model_name === "VBoxModel");
    expect(boxes.map((box) => box.closed)).toEqual([true, ...Array(200).fill(false)]);
  });

  it("prints the first frame in a plain script", async () => {
    setNotebookHost(undefined);
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    interact({ x: slider(1e-3, 1e3, { log: true }) }, ({ x }) => `x is ${x}`);
    await vi.waitFor(() => expect(log).toHaveBeenCalledWith("x is 1"));
    log.mockRestore();
  });

  it.each([
    [() => interact({ x: 3 } as never, () => 0), /control "x" must come from slider.*got 3/],
    [
      () => interact({ x: slider(variable(0), 0, 1) }, () => 0),
      /bound to a variable, so say what to run/,
    ],
    [() => interact({ x: slider(0, 1) }, variable(0)), /No control is bound/],
    [() => interact({ x: slider(0, 1) }, () => JSON.parse("{")), /JSON/],
    [() => slider(1, 1), /min < max, but got 1 and 1/],
    [() => slider(0, NaN), /upper end must be a finite number, but got NaN/],
    [() => slider(0, 1, { value: 2 }), /from 0 to 1, but got 2/],
    [() => slider(0, 1, { log: true }), /logarithmic slider must be a number above 0/],
    [() => slider(variable(5), 0, 1), /variable must be a number from 0 to 1, but got 5/],
    [() => slider(variable(0)), /has no range/],
    [() => slider(variable(0, { range: [0, 1] }), 0, 2), /leaves its variable's range/],
    [() => slider(variable(1).mul(2), 0, 3), /only be bound to what variable\(\) gave/],
    [() => dropdown([]), /1 to 10000 choices/],
    [() => dropdown(["a"], { value: "b" as never }), /one of the choices/],
    [() => checkbox(1 as never), /true or false, but got 1/],
    [() => draggable([1]), /2 or 3 finite coordinates, but got \[1\]/],
    [() => draggable([variable(1), variable(2)]), /one vector/],
  ])("refuses bad input %#", (call, message) => {
    expect(call).toThrow(message);
  });
});

describe("draggable", () => {
  const dragTo = (across: number, down: number) => {
    const { left, top, width, height } = stage().state.frame.area;
    const content = { "pointer:p": [left + across * width, top + down * height] };
    return stage().receive({ method: "custom", content });
  };

  it("takes pixels to world coordinates, within its variables' range", async () => {
    const p = variable([0, 0], { range: [-1, 3] });
    const view = vi.fn(() => drawing({ x: [0, 4], y: [-2, 2] }));
    interact({ p: draggable(p) }, p.mul(2), view);
    await host().bundles();
    await dragTo(0.25, 0.25);
    expect(view.mock.calls.at(-1)).toEqual([[2, 2], { p: [1, 1] }]);
    await dragTo(1, 1);
    expect(view.mock.calls.at(-1)).toEqual([[6, -2], { p: [3, -1] }]);
  });

  it("holds fitted axes still during a drag", async () => {
    const seen: number[][] = [];
    interact({ p: draggable([1, 1]) }, ({ p }) => (seen.push(p), drawing().line([[0, 0], p])));
    await host().bundles();
    await dragTo(1, 0);
    await dragTo(1, 0);
    expect(seen[1][0]).toBeGreaterThan(1);
    expect(seen[2]).toEqual(seen[1]);
  });

  it("follows the pointer on a 3D drawing", async () => {
    interact({ p: draggable([0.5, 0.5, 0.5]) }, () =>
      drawing3d({ x: [0, 1], y: [0, 1], z: [0, 1] }),
    );
    await host().bundles();
    await stage().change({ "pointer:p": [200, 120] });
    expect(stage().state.frame.handles).toEqual([
      { name: "p", x: expect.closeTo(200), y: expect.closeTo(120) },
    ]);
  });

  it("shows the picture and what to install, until anywidget answers", async () => {
    interact({ p: draggable([1, 1]) }, () => drawing());
    await host().bundles();
    expect(screen()).toMatch(/<img.*pip install anywidget/);
    await stage().change({ ready: true });
    await dragTo(0.5, 0.5);
    expect(screen()).toBe("");
  });

  it("needs a picture with as many axes as it has coordinates", () => {
    expect(() => interact({ p: draggable([1, 1]) }, () => "text")).toThrow(/"p" needs a picture/);
    expect(() => interact({ p: draggable([1, 1]) }, () => drawing3d())).toThrow(/but got 2 coord/);
  });
});

describeWith([pythonModule("ipywidgets")], "against ipywidgets", () => {
  it("opens only models, views and attributes that ipywidgets has", async () => {
    const sliders = {
      a: slider(0, 1),
      b: slider(0, 9, { step: 1 }),
      c: slider(1, 10, { log: true }),
    };
    interact({ ...sliders, d: checkbox(), e: dropdown([1, 2]) }, () => "");
    await host().bundles();
    const script = `
import json, sys, ipywidgets
from ipywidgets.widgets.widget import _registry
names = "_model_module _model_module_version _model_name _view_module _view_module_version _view_name"
for state in json.load(sys.stdin):
    widget = _registry.get(*(state[name] for name in names.split()))()
    print(type(widget).__name__, *sorted(set(state) - set(widget.get_state())))`;
    const input = JSON.stringify(host().comms.map((comm) => comm.state));
    const { stdout, stderr } = spawnSync(PYTHON, ["-c", script], { input, encoding: "utf8" });
    expect(stdout.trim().replaceAll("\n", ", "), stderr).toBe(
      "Layout, DescriptionStyle, FloatSlider, IntSlider, FloatLogSlider, Checkbox, Dropdown, HTML, VBox",
    );
  });
});
