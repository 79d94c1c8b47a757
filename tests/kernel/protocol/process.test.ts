import { spawn, spawnSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { Dealer, Request } from "zeromq";
import { packagePath } from "../../../src/support/node/package-root.js";
import { useFolder } from "../../support/command.js";
import { startKernel } from "../../support/kernel.js";

const CLI = packagePath("dist", "cli.js");
const FLAG = "--no-force-async-hooks-checks";
const folder = useFolder();

function connectionFile(name: string, changes: object = {}) {
  const ports = { shell_port: 1, control_port: 2, stdin_port: 3, iopub_port: 4, hb_port: 5 };
  const fields = { transport: "ipc", ip: join(folder, name), key: "secret", ...ports };
  const path = join(folder, `${name}.json`);
  writeFileSync(path, JSON.stringify({ ...fields, signature_scheme: "hmac-sha512", ...changes }));
  return path;
}

function connect<S extends Dealer | Request>(socket: S, name: string, port: number) {
  socket.linger = 0;
  socket.connect(`ipc://${join(folder, name)}-${port}`);
  onTestFinished(() => socket.close());
  return socket;
}

const sign = (parts: (string | Buffer)[], key: string) =>
  parts.reduce((hmac, part) => hmac.update(part), createHmac("sha512", key)).digest("hex");

function frames(msg_type: string, content: unknown, key = "secret") {
  const parts = [{ msg_id: String(Math.random()), msg_type }, {}, {}, content].map((part) =>
    JSON.stringify(part),
  );
  return ["<IDS|MSG>", sign(parts, key), ...parts];
}

async function ask(socket: Dealer, type: string, content: object = {}) {
  await socket.send(frames(type, content));
  const [, signature, ...parts] = await socket.receive();
  expect(String(signature)).toBe(sign(parts, "secret"));
  return JSON.parse(String(parts[3]));
}

it("drops bad messages, answers while a cell spins, and shuts down even then", async () => {
  const child = spawn(process.execPath, [FLAG, CLI, "kernel", connectionFile("raw")], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const shell = connect(new Dealer(), "raw", 1);
  const control = connect(new Dealer(), "raw", 2);

  await shell.send(frames("execute_request", { code: "1" }, "wrong key"));
  await shell.send(frames("execute_request", { code: "1" }).with(1, ""));
  await shell.send(frames("execute_request", "no object"));
  await shell.send(["noise"]);
  await control.send(frames("shutdown_request", {}, "wrong key"));
  expect(await ask(shell, "execute_request", { code: "2" })).toMatchObject({ execution_count: 1 });
  expect((await ask(shell, "execute_request", { code: 5 })).evalue).toContain("must be a string");
  expect((await ask(shell, "unheard_of_request")).evalue).toContain("unheard_of_request");

  const spin = '(process as any)._rawDebug("spinning"); for (;;);';
  await shell.send(frames("execute_request", { code: spin }));
  await vi.waitFor(() => expect(log).toContain("spinning"), 60_000);
  const heartbeat = connect(new Request(), "raw", 5);
  await heartbeat.send("ping");
  expect(String(await heartbeat.receive())).toBe("ping");
  expect(await ask(control, "kernel_info_request")).toMatchObject({ implementation: "patchlab" });

  const closed = once(child, "close");
  expect(await ask(control, "shutdown_request", { restart: true })).toEqual({
    status: "ok",
    restart: true,
  });
  expect(await closed).toEqual([0, null]);
  expect(log.match(/signature is wrong/g)).toHaveLength(3);
});

it("exits when its parent dies", async () => {
  const argv = JSON.stringify([FLAG, CLI, "kernel", connectionFile("orphan")]);
  const launch = `require("child_process").spawn(process.execPath, ${argv}, { stdio: "inherit" })`;
  const parent = spawn(process.execPath, ["-e", launch], { cwd: folder });
  onTestFinished(() => void parent.kill("SIGKILL"));
  await ask(connect(new Dealer(), "orphan", 2), "kernel_info_request");
  parent.kill("SIGKILL");
  // The pipe ends only when the kernel, which shares it, has gone too.
  await expect(once(parent.stdout.resume(), "end")).resolves.toEqual([]);
});

it("can be interrupted over tcp when started without Node's flag", async () => {
  const argv = [process.execPath, CLI, "kernel", "{connection_file}"];
  const kernel = await startKernel({ argv, transport: "tcp" });
  onTestFinished(() => kernel.close());
  kernel.connection.iopubMessage.connect((_sender, { header }) => {
    if (header.msg_type === "stream") kernel.running.process.kill("SIGINT");
  });
  const code =
    "const kept = 1; await new Promise(() => setTimeout(() => { console.log(); for (;;); }))";
  expect((await kernel.run(code)).reply.ename).toBe("KeyboardInterrupt");
  expect(await kernel.text("kept")).toBe("1");
});

it.each([
  [{ shell_port: "x" }, /"shell_port" must be a number from 1 to 65535, but is "x"/],
  [{ signature_scheme: "rot13" }, /"signature_scheme" must be/],
  [{ ip: join(folder, "no", "such") }, /cannot listen on ipc:.*no\/such-1/],
])("explains the connection file with %j", (changes, message) => {
  const argv = [FLAG, CLI, "kernel", connectionFile("bad", changes)];
  const { status, stderr } = spawnSync(process.execPath, argv, { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});
