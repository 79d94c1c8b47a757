import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();
let seenStops = 0;

async function send(command: string, args: object = {}) {
  const request = { seq: 1, type: "request" as const, command, arguments: args };
  return (await kernel.connection.requestDebug(request).done).content;
}

async function ask(command: string, args?: object) {
  const { success, body, message } = await send(command, args);
  if (!success) throw new Error(message);
  return body;
}

/** Waits for the next stop, and gives the calls as "name:line". */
async function stop() {
  const stops = () => kernel.messages.filter(({ content }) => content.event === "stopped").length;
  await vi.waitFor(() => expect(stops()).toBeGreaterThan(seenStops), {
    timeout: 30_000,
    interval: 5,
  });
  seenStops++;
  const { stackFrames } = await ask("stackTrace", { threadId: 1 });
  return stackFrames
    .map(({ name, line }) => `${name.replace(/In\[\d+\]/, "cell")}:${line}`)
    .join(" ");
}

const step = (command: string) => ask(command, { threadId: 1 }).then(stop);

async function breakAt(code: string, ...lines: number[]) {
  const { sourcePath: path } = await ask("dumpCell", { code });
  await ask("setBreakpoints", { source: { path }, breakpoints: lines.map((line) => ({ line })) });
}

async function variablesIn(scope: string, frameId = 1) {
  const { variablesReference } = (await ask("scopes", { frameId })).scopes.find(
    ({ name }) => name === scope,
  );
  const { variables } = await ask("variables", { variablesReference });
  return Object.fromEntries(variables.map(({ name, value }) => [name, value]));
}

const REACH = `function reach(angle: Num, length: number) {
  interface Unused {}
  const x = length * cos(angle) + 0 * length;
  return x;
}`;

it("does not stop while it is off", async () => {
  expect(await kernel.text(`${REACH}\ndebugger; 1`)).toBe("1");
  expect(await ask("debugInfo")).toMatchObject({ isStarted: false, stoppedThreads: [] });
  expect((await send("next")).message).toContain("debugger is off");
});

it("stops in an earlier cell's function, and shows traced values by their numbers", async () => {
  await kernel.text(REACH);
  await ask("initialize");
  await ask("attach");
  await breakAt(REACH, 2);
  const running = kernel.run(
    "const q = variable([0, 1]), parts = { list: [7] };\nevaluate(reach(q[0], 2))",
  );
  expect(await stop()).toBe("reach:3 cell:2");
  expect(await step("next")).toBe("reach:4 cell:2");
  expect(await variablesIn("Locals")).toEqual({ angle: "traced 0", length: "2", x: "traced 2" });
  expect(await variablesIn("Globals")).toMatchObject({
    q: "traced [0, 1]",
    parts: "{ list: [ 7 ] }",
  });
  const evaluate = (expression: string) => ask("evaluate", { expression, frameId: 1 });
  expect((await evaluate("length + parts.list[0] + evaluate(x)")).result).toBe("11");
  const { variablesReference } = await evaluate("parts.list");
  expect((await ask("variables", { variablesReference })).variables).toMatchObject([
    { name: "0", value: "7" },
  ]);
  await expect(evaluate("absent")).rejects.toThrow("absent is not defined");
  const { data } = await ask("richInspectVariables", { variableName: "q", frameId: 1 });
  expect(data).toHaveProperty("text/html");
  await ask("continue");
  expect((await running).text).toBe("2");
  await breakAt(REACH);
});

it("steps by the user's lines: over, into a file, out, past an await and off the end", async () => {
  writeFileSync(
    join(kernel.folder, "lib.ts"),
    "export function twice(x: number) {\n  const y = x + x;\n  return y;\n}",
  );
  const code = `import { twice } from "./lib.ts";
    let total = 0, more = 1;
    for (let i = 0; i < 2000; i++) total += i;
    const doubled = twice(total);
    await new Promise((wake) => setTimeout(wake, 1));
    doubled`;
  await breakAt(code, 2);
  const running = kernel.run(code);
  expect([await stop(), await step("next"), await step("next")]).toEqual([
    "cell:2",
    "cell:3",
    "cell:4",
  ]);
  expect(await step("stepIn")).toBe("twice:2 cell:4");
  const [{ source }] = (await ask("stackTrace")).stackFrames;
  expect((await ask("source", { source })).content).toContain("x: number");
  expect([await step("stepOut"), await step("next")]).toEqual(["cell:5", "cell:6"]);
  await ask("next");
  expect((await running).text).toBe("3998000");
  expect(await kernel.text("more")).toBe("1");
  expect((await ask("inspectVariables")).variables).toContainEqual(
    expect.objectContaining({ name: "total", value: "1999000" }),
  );
});

it("pauses a loop, stops at a throw, and lets an interrupt or its own end free the cell", async () => {
  const spinning = kernel.run('console.log("spins");\nfor (;;) more++;');
  await vi.waitFor(
    () => expect(kernel.messages.map((m) => m.content.text)).toContain("spins\n"),
    30_000,
  );
  expect(await step("pause")).toBe("cell:2");
  await kernel.interrupt();
  expect((await spinning).reply.ename).toBe("KeyboardInterrupt");

  await ask("setExceptionBreakpoints", { filters: ["raised"] });
  const failing = kernel.run('1;\nthrow new Error("here")');
  expect(await stop()).toBe("cell:2");
  await ask("disconnect");
  expect((await failing).reply.evalue).toBe("here");
  expect(await kernel.text("debugger; total")).toBe("1999000");
});
