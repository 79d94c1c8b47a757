import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished, vi } from "vitest";
import { connect, emulate, variable } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { encodeFrame, REPLY_MARK } from "../../src/boards/protocol.js";
import { scratchFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import { closing, expectWorking, fixture, HOST_RUNNER, isAlive, PATIENTLY } from "./support.js";

/** A command that notes its process id, and then runs `script`. */
function traced(script) {
  const file = join(scratchFolder(), "pids");
  return {
    command: ["sh", "-c", `echo $$ > "$1"; ${script}`, "sh", file, HOST_RUNNER],
    pids: () => readFileSync(file, "utf8").trim().split("\n").map(Number),
  };
}

/** Starts a script that has `connect`. */
function startScript(body, ...flags) {
  const library = JSON.stringify(pathToFileURL(packagePath("dist", "index.js")));
  const source = `import { connect } from ${library}; ${body}`;
  const child = spawn(process.execPath, [...flags, "--input-type=module", "-e", source]);
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

const gone = (pids) => vi.waitFor(() => expect(pids.filter(isAlive)).toEqual([]), PATIENTLY);

describeWith([command("ps", "procps")], "a runner that fails", () => {
  it("is named if it does not exist, and so is the package of a missing QEMU", async () => {
    await expect(connect({ command: ["no-such-runner"] })).rejects.toThrow(
      'Cannot start "no-such-runner": it was not found.',
    );
    await expect(connect({ command: [fixture("probe-hooks.c")] })).rejects.toThrow("EACCES");
    vi.stubEnv("PATH", scratchFolder());
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(emulate("riscv64")).rejects.toThrow("apt-get install qemu-user");
    await expect(emulate("thumbv7em")).rejects.toThrow("apt-get install qemu-system-arm");
  });

  it("is reported with its exit code and what it printed", async () => {
    const { command } = traced("echo 'Permission denied (publickey).' >&2; exit 255");
    await expect(connect({ command })).rejects.toThrow(
      /exited with code 255[^]*It printed:\nPermission denied \(publickey\)\.$/,
    );
  });

  it("fails the call in progress when it dies, and every later one", async () => {
    const { command, pids } = traced('exec "$2"');
    const target = await closing(connect({ command }));
    await target.compile(variable(1).add(1));
    const running = target.run(2 ** 53 - 1);
    process.kill(pids()[0], "SIGKILL");
    await expect(running).rejects.toThrow("The runner was killed by SIGKILL");
    await expect(target.compile(variable(1))).rejects.toThrow("The runner was killed by SIGKILL");
    await expectWorking(await closing(connect()));
  });

  it("is ended when it hangs", async () => {
    const { command, pids } = traced('exec "$2"');
    const target = await closing(connect({ command, timeout: 3 }));
    await target.compile(variable(1).add(1));
    process.kill(pids()[0], "SIGSTOP");
    await expect(target.run()).rejects.toThrow(/did not answer within 3 s.*raise the option/);
    expect(isAlive(pids()[0])).toBe(false);
  });

  it("is ended with its children when it never answers, and its prompt is shown", async () => {
    const { command, pids } = traced(
      `trap "" TERM; sleep 600 & echo $! >> "$1"; printf 'login: '; wait`,
    );
    await expect(connect({ command, timeout: 1 })).rejects.toThrow(
      /Does the command start a patchlab runner[^]*It printed:\nlogin:$/,
    );
    expect(pids()).toHaveLength(2);
    await gone(pids());
  });

  it("is refused if it speaks only a later protocol", async () => {
    vi.spyOn(Math, "random").mockReturnValueOnce(0);
    const body = Buffer.from("0200" + "00020000" + "10270000", "hex");
    const reply = encodeFrame(REPLY_MARK, { sequence: 1, code: 0, body });
    const command = ["sh", "-c", 'read _; printf %s "$1"; cat > /dev/null', "sh", reply];
    await expect(connect({ command })).rejects.toThrow("speaks protocol 2");
  });
});

describeWith([command("ps", "procps")], "a target that is not closed", () => {
  // Like QEMU, this command outlives the end of its input.
  const STUBBORN = '"$2"; exec sleep 600';

  it("lets its script end, and ends too", async () => {
    const { command, pids } = traced(STUBBORN);
    const script = startScript(`globalThis.kept = await connect(${JSON.stringify({ command })});`);
    expect(await once(script, "exit")).toEqual([0, null]);
    await gone(pids());
  });

  it("ends when its kernel is killed", async () => {
    const { command, pids } = traced(STUBBORN);
    const script = startScript(
      `globalThis.kept = await connect(${JSON.stringify({ command })});
       console.log("ready"); setInterval(() => {}, 1000);`,
    );
    await once(script.stdout, "data");
    expect(isAlive(pids()[0])).toBe(true);
    script.kill("SIGKILL");
    await gone(pids());
  });

  it("ends when it is collected", async () => {
    const { command, pids } = traced('exec "$2"');
    const script = startScript(
      `await (async () => void (await connect(${JSON.stringify({ command })})))();
       console.log("ready"); setInterval(gc, 50);`,
      "--expose-gc",
    );
    await once(script.stdout, "data");
    await gone(pids());
    expect(script.exitCode).toBe(null);
  });
});
