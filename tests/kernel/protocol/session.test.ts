import { describe, expect, it, vi } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();
const PATIENT = { timeout: 60_000, interval: 10 };
const SLEEP = "new Promise((wake) => setTimeout(wake, 5))";

const typesOf = ({ messages }) => messages.map(({ header }) => header.msg_type);
const printed = (text: string, from: number) =>
  vi.waitUntil(
    () => kernel.messages.slice(from).some(({ content }) => content.text?.includes(text)),
    PATIENT,
  );

describe("execute", () => {
  it("counts only the cells that it stores, and shows nothing of a silent one", async () => {
    const first = await kernel.run("1");
    expect(typesOf(first)).toEqual(["status", "execute_input", "execute_result", "status"]);
    const silent = await kernel.run("const quiet = 2; quiet", { silent: true });
    expect(typesOf(silent)).toEqual(["status", "status"]);
    const unstored = await kernel.run("quiet", { store_history: false });
    const next = await kernel.run("3");
    expect(unstored.text).toBe("2");
    expect([first, silent, unstored, next].map(({ reply }) => reply.execution_count)).toEqual([
      1, 1, 1, 2,
    ]);
    const query = { output: true, raw: true, hist_access_type: "tail", n: 5 };
    expect((await kernel.connection.requestHistory(query)).content.history).toEqual([
      [1, 1, ["1", "1"]],
      [1, 2, ["3", "3"]],
    ]);
  });

  it("evaluates user expressions after the cell", async () => {
    const user_expressions = { good: "base * 2", bad: "missing" };
    const { reply } = await kernel.run("const base = 21", { user_expressions });
    expect(reply.user_expressions).toMatchObject({
      good: { status: "ok", data: { "text/plain": "42" } },
      bad: { status: "error", ename: "TypeError" },
    });
  });

  it.each([
    [true, "aborted"],
    [false, "ok"],
  ])(
    "with stop_on_error %s, a cell queued behind a failure is %s",
    async (stop_on_error, status) => {
      const failing = "await new Promise((wake) => setTimeout(wake, 500)); throw 1";
      const results = await Promise.all([kernel.run(failing, { stop_on_error }), kernel.run("2")]);
      expect(results.map(({ reply }) => reply.status)).toEqual(["error", status]);
      expect(await kernel.text("3")).toBe("3");
    },
  );

  it("asks for input, one question at a time", async () => {
    const code = 'await Promise.all([input("a? "), input("b? ", { password: true })])';
    const result = await kernel.run(code, { allow_stdin: true, answers: ["x", "é"] });
    expect(result.text).toBe("[ 'x', 'é' ]");
    expect((await kernel.run("await input()", { allow_stdin: false })).error).toContain(
      "nobody to ask",
    );
  });
});

describe("output", () => {
  it("delivers 5,000 lines in order, in few messages, before idle", async () => {
    const result = await kernel.run("for (let i = 0; i < 5000; i++) console.log(i)");
    expect(result.stdout).toBe(Array.from({ length: 5000 }, (_, i) => `${i}\n`).join(""));
    expect(result.messages.length).toBeLessThan(1000);
    expect(result.messages.at(-1)!.content).toEqual({ execution_state: "idle" });
  });

  it("loses nothing of two streams at once, or of one huge write", async () => {
    const result =
      await kernel.run(`for (let i = 0; i < 5000; i++) { console.log("o"); console.error("e") }
      process.stdout.write("a" + "😀".repeat(3e6))`);
    expect(result.stderr).toBe("e\n".repeat(5000));
    expect(result.stdout === `${"o\n".repeat(5000)}a${"😀".repeat(3e6)}`).toBe(true);
    expect(result.messages.every(({ content }) => content.text?.isWellFormed() ?? true)).toBe(true);
  });

  it("joins a character that is written in two pieces", async () => {
    const code = 'for (const byte of Buffer.from("é")) process.stdout.write(Uint8Array.of(byte))';
    expect(await kernel.text(code)).toBe("é");
  });

  it("keeps a slow display in its place", async () => {
    const code = `const slow = (text: string) => ({ async [Symbol.for("Jupyter.display")]() {
        await ${SLEEP}; return { "text/plain": text.trim() } } });
      console.log(1); display(slow("2")); console.log(3); display(slow(null)); 4`;
    expect(await kernel.text(code)).toMatch(/^1\n2\n3\nTypeError: Cannot read[^]*\n4$/);
  });

  it("updates and clears displays", async () => {
    const shown = await kernel.run('display("old", { id: "d" })');
    await kernel.run('display("new", { id: "d", update: true })');
    expect(shown.text).toBe("'new'");
    expect(await kernel.text("console.log(1); clearOutput({ wait: true }); console.log(2)")).toBe(
      "2",
    );
  });
});

describe("comms", () => {
  it("carries data and buffers both ways, and lists what is open", async () => {
    await kernel.text(`let closed = false;
      registerCommTarget("double", (comm) => {
        comm.onClose(() => (closed = true));
        comm.onMessage(async (data, [bytes]) => {
          await ${SLEEP};
          comm.send({ got: data }, [new Uint8Array([0, ...bytes.map((b) => b * 2)]).subarray(1)]);
        });
      })`);
    await kernel.sendComm("comm_open", { comm_id: "c", target_name: "double", data: {} });
    const list = async (target_name?: string) =>
      (await kernel.connection.requestCommInfo({ target_name })).content.comms;
    expect([await list(), await list("other")]).toEqual([{ c: { target_name: "double" } }, {}]);

    const echo = await kernel.sendComm("comm_msg", { comm_id: "c", data: { n: 1 } }, [
      Uint8Array.of(1, 2),
    ]);
    expect(typesOf(echo)).toEqual(["status", "comm_msg", "status"]);
    expect(echo.messages[1].content).toEqual({ comm_id: "c", data: { got: { n: 1 } } });
    const [{ buffer, byteOffset, byteLength }] = echo.messages[1].buffers;
    expect([...new Uint8Array(buffer, byteOffset, byteLength)]).toEqual([2, 4]);

    const failed = await kernel.sendComm("comm_msg", { comm_id: "c", data: {} });
    expect(failed.stderr).toContain("TypeError");
    await kernel.sendComm("comm_close", { comm_id: "c", data: {} });
    expect([await kernel.text("closed"), await list()]).toEqual(["true", {}]);
  });

  it("closes a comm whose target it does not know", async () => {
    const result = await kernel.sendComm("comm_open", {
      comm_id: "u",
      target_name: "none",
      data: {},
    });
    expect(typesOf(result)).toContain("comm_close");
  });
});

describe("a user's state survives", () => {
  const byMessage = () => kernel.interrupt();
  const bySignal = () => kernel.running.process.kill("SIGINT");

  async function interrupted(code: string, interrupt: () => unknown = byMessage) {
    const from = kernel.messages.length;
    const running = kernel.run(code.replace("GO", 'console.log("started")'), { allow_stdin: true });
    await printed("started", from);
    await interrupt();
    const result = await running;
    expect(result.reply).toMatchObject({ status: "error", ename: "KeyboardInterrupt" });
    expect(typesOf(result).filter((type) => type === "error")).toHaveLength(1);
  }

  const STUCK = [
    "GO; while (true) {}",
    "GO; await new Promise(() => {})",
    "await 1; GO; while (true) {}",
    "GO; while (true) await 1",
    "await new Promise(() => setTimeout(() => { GO; for (;;) try { for (;;); } catch {} }))",
    "GO; for (let i = 0; ; i++) console.log(i)",
    "GO; for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)",
    "GO; /(a+)+$/.test('a'.repeat(99) + 'b')",
    "GO; await input()",
    "const tg = new Target(); tg.compile(sin(variable(1))); GO; tg.run(2 ** 50)",
    "GO; loop(2e9, variable(1), (a) => loop(2e9, a, (b) => sin(b)))",
    "GO; loop(2, 0, (a) => { for (;;) a = a * 1; })",
    "GO; ({ [Symbol.for('Jupyter.display')]: () => new Promise(() => {}) })",
  ];

  it.each(STUCK)("an interrupt of %s", async (code) => {
    await interrupted(`const mark = ${code.length}; ${code}`);
    expect(await kernel.text(`await ${SLEEP}; console.log(mark)`)).toBe(String(code.length));
  });

  it("an interrupt, of which the library hears through the host", async () => {
    const host = '(globalThis as any)[Symbol.for("patchlab.host")]';
    await interrupted(`const signal = ${host}.interruption; GO; await new Promise(() => {})`);
    expect(await kernel.text(`[signal.aborted, ${host}.interruption.aborted]`)).toBe(
      "[ true, false ]",
    );
  });

  it.each(STUCK.slice(0, 3))("a signal during %s", async (code) => {
    await interrupted(`const signalled = ${code.length}; ${code}`, bySignal);
    expect(await kernel.text("signalled")).toBe(String(code.length));
  });

  it.each([
    `for (;;) { await ${SLEEP}; turns++ }`,
    `for (;;) try { turns++; await ${SLEEP} } catch {}`,
    `for (;;) try { turns++; await ${SLEEP}.then(() => { throw 1 }) } catch ({}) {}`,
    `for await (const _ of (await import("node:timers/promises")).setInterval(5)) turns++`,
    "await spin()",
  ])("and the loop really ends in %s", async (loop) => {
    await kernel.text(`let turns = 0, background = 0, wanted = true;
      async function spin() { for (;;) { await ${SLEEP}; turns++ } }
      void (async () => { while (wanted) { await ${SLEEP}; background++ } })()`);
    await interrupted(`GO; ${loop}`);
    const code = `const [t, b] = [turns, background];
      while (background < b + 5) await ${SLEEP};
      wanted = false; turns - t`;
    expect(await kernel.text(code)).toBe("0");
  });

  it("an interrupt of a timer that spins between cells, and one with nothing to stop", async () => {
    const from = kernel.messages.length;
    await kernel.run(
      'const calm = 1; void setTimeout(() => { console.log("spinning"); for (;;); }, 200)',
    );
    await printed("spinning", from);
    await byMessage();
    await vi.waitUntil(async () => (await kernel.run("calm")).text === "1", PATIENT);
    await byMessage();
    await vi.waitUntil(async () => (await kernel.run("calm")).text === "1", PATIENT);
  });

  it.each([
    ['throw new Error("late")', "Uncaught Error: late"],
    ['Promise.reject(new Error("late"))', "Uncaught (in promise) Error: late"],
    ["process.exit(2)", "process.exit(2) would end the kernel"],
  ])("%s in a timer after its cell", async (code, message) => {
    const from = kernel.messages.length;
    await kernel.text(`const alive = 1; void setTimeout(() => { ${code} }, 50)`);
    await printed(message, from);
    expect(await kernel.text("alive")).toBe("1");
  });

  it("process.exit, and a cell that breaks built-in objects", async () => {
    expect((await kernel.run("process.exit(0)")).error).toContain("restart the kernel");
    await kernel.text("(Object.prototype as any).extra = 1");
    expect(await kernel.text("delete (Object.prototype as any).extra; alive")).toBe("1");
  });
});
