import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import * as command from "../../support/command.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

const cwd = command.useFolder();
const home = command.privateHome(cwd);

it("says what to do without Python, or without the folder", async () => {
  const options = { cwd, env: { ...home, PATH: "", PATCHLAB_PYTHON: undefined } };
  expect((await command.patchlab(["lab"], options)).stderr).toContain("needs Python 3.9 or later");
  expect((await command.patchlab(["lab", "none"], options)).stderr).toContain("examples none");
});

describeWith(
  [pythonModule("jupyterlab"), pythonModule("anywidget")],
  "the user's JupyterLab",
  () => {
    it("serves a folder with the kernel, behind a token that no setting turns off", async () => {
      mkdirSync(home.JUPYTER_CONFIG_DIR);
      writeFileSync(
        join(home.JUPYTER_CONFIG_DIR, "jupyter_lab_config.py"),
        'c.ServerApp.token = ""',
      );
      writeFileSync(join(cwd, "my notes.ipynb"), "{}");
      const words = ["lab", "my notes.ipynb", "--no-browser", `--port=${await command.freePort()}`];
      const lab = command.startPatchlab(words, { cwd, env: { ...home, PATCHLAB_PYTHON: PYTHON } });
      onTestFinished(() => void lab.child.kill());

      const [, base, path, query] = await lab.printed(
        /is at (http:..127.0.0.1:\d+)(\S*)(\?token=\w+)/,
      );
      expect(path).toBe("/lab/tree/my%20notes.ipynb");
      expect((await fetch(`${base}/api/kernelspecs`)).status).toBe(403);
      const specs = await (await fetch(`${base}/api/kernelspecs${query}`)).json();
      expect(specs).toMatchObject({ default: "patchlab", kernelspecs: { patchlab: {} } });
      expect(await (await fetch(`${base}/files/my%20notes.ipynb${query}`)).text()).toBe("{}");
      expect(existsSync(join(home.JUPYTER_DATA_DIR, "kernels"))).toBe(false);

      lab.child.kill();
      expect((await lab.ended).status).toBe(0);
      await expect(fetch(base)).rejects.toThrow();
    });
  },
);

/** Real venv and pip install these stand-ins, so that the test needs no network. */
const MAKE_WHEELS = `
import zipfile
main = "import os, sys; print('lab in', sys.prefix, 'with', os.environ['JUPYTER_PATH'])"
for name, version in dict(jupyterlab=4, ipywidgets=8, jupyterlab_widgets=3, anywidget=0.9).items():
    with zipfile.ZipFile(f"wheels/{name}-{version}-py3-none-any.whl", "w") as wheel:
        info = f"{name}-{version}.dist-info"
        wheel.writestr(f"{name}.py", main)
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\\nName: {name}\\nVersion: {version}")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true")
        wheel.writestr(f"{info}/RECORD", "")`;

describeWith([pythonModule("ensurepip")], "a private environment", () => {
  const env = { ...home, PIP_NO_INDEX: "1", PATCHLAB_PYTHON: join(cwd, "bare/bin/python") };
  const lab = (more: object) => command.patchlab(["lab"], { cwd, env: { ...env, ...more } });

  beforeAll(async () => {
    mkdirSync(join(cwd, "wheels"));
    await command.outputOf(PYTHON, ["-c", MAKE_WHEELS], { cwd });
    await command.outputOf(PYTHON, ["-m", "venv", "--without-pip", "bare"], { cwd });
  });

  it("is set up once, with progress", async () => {
    const first = await lab({ PIP_FIND_LINKS: "wheels" });
    expect(first.stderr).toMatch(/This happens once[^]*\[2\/2\][^]*Installing collected/);
    expect(first.stdout).toContain(`lab in ${join(home.XDG_CACHE_HOME, "patchlab/lab")} `);
    expect(await lab({})).toMatchObject({ status: 0, stderr: "" });
  });

  it("is not needed to start a JupyterLab that only lacks widgets", async () => {
    const { status, stdout, stderr } = await lab({
      PYTHONPATH: join(cwd, "wheels/jupyterlab-4-py3-none-any.whl"),
    });
    expect(stderr).toMatch(/pip failed[^]*Check the network[^]*starts without sliders/);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`lab in ${join(cwd, "bare")} `)]);
    expect(existsSync(join(home.XDG_CACHE_HOME, "patchlab/lab-widgets"))).toBe(false);
  });
});
