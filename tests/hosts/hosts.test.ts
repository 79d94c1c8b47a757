/** patchlab in Node for Windows and for Linux on arm64. Emulators are slow, so each test does much. */
import * as fs from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { kernelArguments } from "../../kernel/client/kernelspec.js";
import { writeConnectionFile } from "../../kernel/client/connect/connection-file.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { outputOf, patchlab, startProgram, useFolder } from "../support/command.js";
import { TestKernel } from "../support/kernel.js";
import { describeWith } from "../support/tools.js";
import { ARM64_TOOLS, arm64Node, WINDOWS_TOOLS, windowsNode, windowsPath } from "./nodes.js";

const TIMEOUT = 600_000;
const CLI = packagePath("dist", "cli.js");
const TOUR = packagePath("notebooks", "tour.ipynb");

function running(host, cwd) {
  const [command, ...words] = host.node;
  return (...more) => outputOf(command, [...words, ...more], { cwd, env: host.env });
}

/** A warning about the addon would be among what is printed, and without one the thread count is 1. */
function describeEveryHost(node, folder) {
  it(
    "gives this machine's bits, on native code and on several threads",
    async () => {
      const script = packagePath("tests", "hosts", "native.mjs");
      const printed = JSON.parse(await node(script));
      expect(printed).toEqual(JSON.parse(await outputOf(process.execPath, [script])));
      expect(printed.threads).toBe(4);
    },
    TIMEOUT,
  );

  it(
    "runs the tour, and prints what this machine prints",
    async () => {
      const [there, here] = await Promise.all([
        node(CLI, "run", TOUR, "--output", "tour.ipynb"),
        patchlab(["run", TOUR], { env: { NO_COLOR: "1" } }),
      ]);
      expect(there).toContain("-0.7229548250761181");
      expect(there.replace("Wrote tour.ipynb\n", "")).toBe(here.stdout);
      expect(fs.readFileSync(join(folder, "tour.ipynb"), "utf8")).toContain("R_X86_64_PLT32");
    },
    TIMEOUT,
  );
}

describeWith(ARM64_TOOLS, "Node for Linux on arm64, under QEMU", () => {
  const folder = useFolder();
  describeEveryHost(running(arm64Node(folder), folder), folder);
});

describeWith(WINDOWS_TOOLS, "Node for Windows, under Wine", () => {
  const folder = useFolder();
  const host = windowsNode(folder);
  const { env } = host;
  const node = running(host, folder);

  beforeAll(() => running({ node: host.wine, env }, folder)("winecfg", "-v", "win10"), TIMEOUT);
  // This ends the server of our own prefix, which would write to the folder for some seconds more.
  afterAll(() => startProgram("sh", ["-c", "wineserver -k; wineserver -w"], { env }).ended);

  describeEveryHost(node, folder);

  describe("started from the kernelspec that it installs", () => {
    const cwd = join(folder, "Übung 1");
    let kernel;
    let printed = "";

    beforeAll(async () => {
      fs.mkdirSync(join(cwd, "lib"), { recursive: true });
      await node(CLI, "install");
      const users = join(env.WINEPREFIX, "drive_c", "users");
      const kernelspec = fs
        .readdirSync(users)
        .map((user) => join(users, user, "AppData/Roaming/jupyter/kernels/patchlab/kernel.json"))
        .find(fs.existsSync);
      const { argv } = JSON.parse(fs.readFileSync(kernelspec, "utf8"));
      kernel = new TestKernel({
        argv: [...host.wine, ...argv],
        cwd,
        // Jupyter puts a handle here, which may be the id of some other process.
        env: { ...env, JPY_PARENT_PID: "4" },
        transport: "tcp",
        onProcessOutput: (_, text) => (printed += text),
      });
      await kernel.start();
    }, TIMEOUT);
    afterAll(() => kernel?.close());

    it("imports local files by relative and by absolute paths, and sees changes", async () => {
      const file = join(cwd, "lib", "arm.ts");
      fs.writeFileSync(join(cwd, "lib", "size.ts"), "export const size: number = 2;\r\n");
      fs.writeFileSync(
        file,
        'import { size } from "./size.js";\r\nexport const reach = 2 * size;\r\n',
      );
      expect(await kernel.text('import { reach } from "./lib/arm.js"; reach')).toBe("4");
      fs.writeFileSync(join(cwd, "lib", "size.ts"), "export const size: number = 10;\r\n");
      const absolute = JSON.stringify(windowsPath(file).replace(/ts$/, "js"));
      expect(await kernel.text(`import { reach } from ${absolute}; reach`)).toBe("20");
    });

    it("imports a cell that is a module", async () => {
      await kernel.text("/** @module shared */\nexport const gain = 7;");
      expect(await kernel.text('import { gain } from "./shared"; gain')).toBe("7");
    });

    it("shows only the user's own lines in a traceback", async () => {
      const { error } = await kernel.run(
        "function f() { return vector([1]).dot(vector([1, 2])); }\nf()",
      );
      expect(error).toContain("function f()");
      expect(error).not.toMatch(/dist[\\/]|node:/);
    });

    it.each([
      ["JavaScript", "for (;;);"],
      ["native code", "evaluate(loop(2e9, variable(0), (x) => loop(2e9, x, (y) => y + 1)))"],
    ])("interrupts %s, and keeps its variables", async (_, endless) => {
      await kernel.text("let kept = 41");
      const mark = join(cwd, "started");
      fs.rmSync(mark, { force: true });
      const cell = kernel.run(
        `kept++; (await import("node:fs")).writeFileSync("started", ""); ${endless}`,
      );
      await vi.waitFor(() => expect(fs.existsSync(mark)).toBe(true), { timeout: 100_000 });
      await new Promise((resolve) => setTimeout(resolve, 500));
      await kernel.interrupt();
      expect((await cell).reply.ename).toBe("KeyboardInterrupt");
      expect(await kernel.text("kept")).toBe("42");
    });

    it("shuts down without a crash", async () => {
      const { connection, gone } = kernel.running;
      const header = {
        msg_id: "bye",
        msg_type: "shutdown_request",
        session: connection.clientId,
        version: "5.3",
      };
      connection.sendControlMessage({
        channel: "control",
        header,
        parent_header: {},
        metadata: {},
        content: { restart: false },
      });
      await vi.waitFor(() => expect(gone.aborted).toBe(true), { timeout: 100_000 });
      expect(printed).toBe("");
      // A kernel that is slow to end, on a busy machine, ends itself with code 1.
      expect(gone.reason.message).toMatch(/exited with code [01]\./);
    });
  });

  it("ends when its parent has gone", async () => {
    const connection = await writeConnectionFile(folder, "tcp");
    const words = kernelArguments().slice(1, -1).concat(connection);
    const { shell_port: port } = JSON.parse(fs.readFileSync(connection, "utf8"));
    // Detached, the kernel is not ended with its parent by Node itself.
    const parent = `
      const options = { detached: true, stdio: "ignore" };
      const { pid } = require("child_process").spawn(process.execPath, ${JSON.stringify(words)}, options);
      const leaveOnceItListens = () => require("net").connect(${port}, "127.0.0.1")
        .on("error", () => setTimeout(leaveOnceItListens, 100))
        .on("connect", () => { console.log(pid); process.exit(); });
      leaveOnceItListens();`;
    const pid = Number(await node("-e", parent));
    const wait = `setInterval(() => { try { process.kill(${pid}, 0); } catch { console.log("gone"); process.exit(); } }, 100)`;
    expect(await node("-e", wait)).toBe("gone\n");
  });
});

it("has npm scripts that mean the same in cmd.exe", () => {
  const { scripts } = JSON.parse(fs.readFileSync(packagePath("package.json"), "utf8"));
  const commands = Object.values(scripts).flatMap((script) => script.split(" && "));
  const PORTABLE = /^(echo|node|npm|tsx|vitest|prettier|eslint) [\w .,:/=@-]+$/;
  expect(commands.filter((command) => !PORTABLE.test(command))).toEqual([]);
});
