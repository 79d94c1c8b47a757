import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { resolveServer, startServerKernel } from "../../../kernel/client/connect/server.js";
import { installKernelspec } from "../../../kernel/client/kernelspec.js";
import * as command from "../../support/command.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

it.each([
  ["http://localhost:8888", "http://localhost:8888/", "from-hub"],
  ["http://localhost:8888/lab?token=abc", "http://localhost:8888/", "abc"],
  ["https://hub.test/user/ada/lab/tree/a.ipynb", "https://hub.test/user/ada/", "from-hub"],
  ["https://hub.test/user/lab", "https://hub.test/user/lab/", "from-hub"],
])("takes %s as people copy it", (url, baseUrl, token) => {
  expect(resolveServer({ url }, { JUPYTERHUB_API_TOKEN: "from-hub" })).toEqual({ baseUrl, token });
});

it("explains an address that is no URL, or where nothing listens", async () => {
  expect(() => resolveServer({ url: "localhost:8888" })).toThrow("http://localhost:8888");
  const url = `http://127.0.0.1:${await command.freePort()}`;
  await expect(startServerKernel({ url, token: "" })).rejects.toThrow("Is the server running?");
});

describeWith([pythonModule("jupyter_server")], "run --server", () => {
  const cwd = command.useFolder();
  const env = command.privateHome(cwd);
  const token = "the-test's/token";
  const kernelspec = installKernelspec(env.JUPYTER_DATA_DIR);
  let server: ReturnType<typeof command.startProgram>;
  let url: string;

  const kernels = async () =>
    (await fetch(`${url}/api/kernels`, { headers: { Authorization: `token ${token}` } })).json();
  const run = (code: string, words: string[], more = {}) => {
    writeFileSync(join(cwd, "a.ts"), code);
    const options = { cwd, env: { ...env, ...more }, input: "typed\n" };
    return command.startPatchlab(["run", "a.ts", "--server", url, ...words], options);
  };

  beforeAll(async () => {
    // The base URL is that of a user's server under JupyterHub, and is named like one of its pages.
    const settings = [
      "--ip=127.0.0.1",
      "--port=0",
      "--ServerApp.base_url=/user/ada/lab",
      "--allow-root",
    ];
    server = command.startProgram(PYTHON, ["-m", "jupyter_server", ...settings], {
      cwd,
      env: { ...env, JUPYTER_TOKEN: token, WHERE: "on the server" },
    });
    [url] = await server.printed(/http:\/\/127\.0\.0\.1:\d+\/user\/ada\/lab/);
    await vi.waitFor(kernels, { timeout: 60_000 });
  });
  afterAll(async () => {
    server.child.kill();
    await server.ended;
  });

  it("runs there, saves here, and shuts its kernel down", async () => {
    const code = `console.log(process.env.WHERE, await input("?"))
      // %%
      const x = variable(3); evaluate(grad(x * x, x))`;
    const result = await run(code, ["-o", "a.ipynb"], { JUPYTER_TOKEN: token }).ended;
    expect(result).toMatchObject({ status: 0, stdout: "on the server typed\n6\n" });
    expect(readFileSync(join(cwd, "a.ipynb"), "utf8")).toContain("on the server typed");
    expect(await kernels()).toEqual([]);
  });

  it("stops the kernel there on Ctrl+C", async () => {
    const running = run('console.log("started"); while (true) {}', ["--token", token]);
    await running.printed(/started/);
    running.child.kill("SIGINT");
    expect((await running.ended).status).toBe(130);
    expect(await kernels()).toEqual([]);
  });

  it("fails when the server's rate limit drops output", async () => {
    const code = 'console.log("x".repeat(2e7))';
    const { status, stderr } = await run(code, ["--token", token, "--allow-errors"]).ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(/The server dropped output.*--ServerApp.iopub_data_rate_limit/);
  });

  it("finds the server in the address of one of its pages", async () => {
    const kernel = await startServerKernel({ url: `${url}/lab/tree/lab/a.ipynb`, token });
    expect(await kernels()).toHaveLength(1);
    await kernel.shutdown();
  });

  it("does not wait for a kernel that has died", async () => {
    const code = 'process.kill(process.pid, "SIGKILL")';
    const { status, stderr } = await run(code, [], { JUPYTERHUB_API_TOKEN: token }).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/The kernel on .* died/)]);
  });

  it("names what is wrong with the token, the path or the server's kernels", async () => {
    await expect(startServerKernel({ url, token: "" })).rejects.toThrow("needs a token");
    await expect(startServerKernel({ url, token: "wrong" })).rejects.toThrow("refused the token");
    const root = new URL(url).origin;
    await expect(startServerKernel({ url: root, token })).rejects.toThrow("/user/NAME");
    rmSync(kernelspec, { recursive: true });
    await expect(startServerKernel({ url, token })).rejects.toThrow('Run "patchlab install"');
  });
});
