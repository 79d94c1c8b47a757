/** Pictures and widgets in the real kernel: their types in cells, interrupts, and headless runs. */
import { describe, expect, it, vi } from "vitest";
import { type CellResult, useKernel } from "../support/kernel.js";

const kernel = useKernel();

/** The comm of the widget of this kind that a cell opened. */
function commOf({ messages }: CellResult, name: string): string {
  const opened = messages.filter(({ header }) => header.msg_type === "comm_open");
  return opened.find(({ content }) => content.data.state._model_name === `${name}Model`)!.content
    .comm_id;
}

function slide(cell: CellResult, value: number) {
  const data = { method: "update", state: { value }, buffer_paths: [] };
  return kernel.sendComm("comm_msg", { comm_id: commOf(cell, "FloatSlider"), data });
}

const sent = ({ messages }: CellResult) => JSON.stringify(messages.map(({ content }) => content));

describe("interact in the kernel", () => {
  it("reruns a jit function without tracing it again", async () => {
    const cell = await kernel.run(`
      let traces = 0;
      const cube = jit((x: Value) => (traces++, x ** 3));
      interact({ x: slider(0, 4) }, ({ x }) => "cube " + cube(x));`);
    expect(cell.text).toBe("[controls: x = 2]\ncube 8");
    expect(sent(await slide(cell, 3))).toContain("cube 27");
    expect(await kernel.text("traces")).toBe("1");
  });

  it("types the values and the results", async () => {
    await kernel.text(`
      const p = variable([1, 2]), target = new Target(), range = [0, 3];
      target.compile(p * 2);
      interact({ p: draggable(p) }, target, ({ p }) => plot(Math.sin, { x: range }).point(p));`);
    const wrongValue = await kernel.run("interact({ on: checkbox() }, ({ on }) => on.toFixed())");
    expect(wrongValue.error).toMatch(/'toFixed' does not exist on type 'boolean'/);
    const wrongResult = await kernel.run(
      "interact({ p: draggable(p) }, { q: p }, ({ q }) => q.foo)",
    );
    expect(wrongResult.error).toMatch(/'foo' does not exist on type 'number\[\]'/);
  });

  it("goes on working after its function is interrupted", async () => {
    const cell = await kernel.run(`
      interact({ x: slider(0, 4) }, ({ x }) => {
        if (x > 3) { console.log("spinning"); for (;;); }
        return "at " + x;
      });`);
    const stuck = slide(cell, 4);
    const spinning = () => kernel.messages.some(({ content }) => content.text === "spinning\n");
    await vi.waitUntil(spinning, { timeout: 60_000 });
    await kernel.interrupt();
    await stuck;
    expect(sent(await slide(cell, 1))).toContain("at 1");
  });

  it("reports an error in the first frame of an async function, and goes on", async () => {
    const cell = await kernel.run(`interact({ x: slider(0, 4) }, async ({ x }) => {
      if (x === 2) throw new Error("not at two");
      return "at " + x;
    })`);
    expect(cell.text).toContain("not at two");
    expect(sent(await slide(cell, 1))).toContain("at 1");
  });

  it("names the cell and line of an error in a later frame", async () => {
    const cell = await kernel.run(`interact({ x: slider(0, 4) }, ({ x }) => {
      if (x > 3) throw new Error("too far");
    })`);
    expect(sent(await slide(cell, 4))).toMatch(/Error: too far\\n +at In\[\d+\]:2:\d+<\/pre>/);
  });

  it.each([
    ["{ x: slider(0, 1) }, () => { throw new Error('early'); }", /early/],
    ["{ p: draggable([0, 1]) }, () => 'text'", /needs a picture/],
  ])("fails the cell for an error in the first frame: %s", async (args, message) => {
    const cell = await kernel.run(`interact(${args})`);
    expect(cell.error).toMatch(message);
    expect(cell.reply.status).toBe("error");
  });
});
