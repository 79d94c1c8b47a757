import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { userDataFolder } from "../../../kernel/client/kernelspec.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { outputOf, patchlab, privateHome, useFolder } from "../../support/command.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

const cwd = useFolder();
const withoutTools = { cwd, env: { ...privateHome(cwd), PATH: "", PATCHLAB_PYTHON: undefined } };

it("tells its version, and suggests a command for a slip", async () => {
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  expect((await patchlab(["--version"])).stdout).toBe(`${version}\n`);
  expect((await patchlab(["instal"])).stderr).toContain("Did you mean install?");
});

describe("install", () => {
  it("writes the kernelspec under a prefix, with no Python", async () => {
    expect((await patchlab(["install", "--prefix", "a prefix"], withoutTools)).status).toBe(0);
    const folder = join(cwd, "a prefix/share/jupyter/kernels/patchlab");
    expect(readdirSync(folder)).toContain("logo-64x64.png");
    expect(JSON.parse(readFileSync(join(folder, "kernel.json"), "utf8"))).toMatchObject({
      argv: [
        ...[process.execPath, "--no-force-async-hooks-checks", packagePath("dist", "cli.js")],
        ...["kernel", "{connection_file}"],
      ],
      language: "typescript",
      interrupt_mode: "message",
    });
  });

  it.each([
    [["--sys-prefix"], "needs Python"],
    [["--user", "--prefix", "p"], "cannot be used with"],
    [["--prefix", packagePath("package.json")], "is a file, not a folder"],
  ])("refuses %j", async (options, message) => {
    const result = await patchlab(["install", ...options], withoutTools);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  it("knows the user's folder on macOS and Windows", () => {
    expect(userDataFolder({}, "darwin")).toBe(join(homedir(), "Library/Jupyter"));
    expect(userDataFolder({ APPDATA: "roaming" }, "win32")).toBe(join("roaming", "jupyter"));
  });
});

describeWith([pythonModule("jupyter_core"), pythonModule("venv")], "install, with Python", () => {
  it("agrees with Jupyter on the user's folder", async () => {
    const env = { JUPYTER_DATA_DIR: undefined, XDG_DATA_HOME: join(cwd, "xdg") };
    const folder = await outputOf(PYTHON, ["-m", "jupyter_core", "--data-dir"], { env });
    expect(userDataFolder(env)).toBe(folder.trim());
  });

  it("finds the active environment for --sys-prefix", async () => {
    await outputOf(PYTHON, ["-m", "venv", "--without-pip", "venv"], { cwd });
    const env = { ...withoutTools.env, PATH: join(cwd, "venv/bin") };
    await patchlab(["install", "--sys-prefix"], { env });
    expect(existsSync(join(cwd, "venv/share/jupyter/kernels/patchlab/kernel.json"))).toBe(true);
  });
});

it("copies the lessons, and replaces a changed one only when forced", async () => {
  const tour = join(cwd, "my lessons/tour.ipynb");
  expect((await patchlab(["examples", "my lessons"], { cwd })).stdout).toContain(
    "lab 'my lessons'",
  );
  writeFileSync(tour, "my work");
  expect((await patchlab(["examples", "my lessons"], { cwd })).stdout).toContain(
    "tour.ipynb: yours",
  );
  expect(readFileSync(tour, "utf8")).toBe("my work");
  await patchlab(["examples", "my lessons", "--force"], { cwd });
  expect(readFileSync(tour, "utf8")).toBe(
    readFileSync(packagePath("notebooks/tour.ipynb"), "utf8"),
  );
});

it("has a doctor who says what is missing or stale, and how to get it", async () => {
  await patchlab(["install"], withoutTools);
  const spec = join(withoutTools.env.JUPYTER_DATA_DIR, "kernels/patchlab/kernel.json");
  writeFileSync(spec, readFileSync(spec, "utf8").replace(process.execPath, "/old/node"));
  const { status, stdout } = await patchlab(["doctor"], withoutTools);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ok +native code/m);
  expect(stdout).toMatch(/^ok +kernel /m);
  expect(stdout).toMatch(
    /^missing +kernelspec .* \/old\/node, which is no .*\n.* patchlab install/m,
  );
  expect(stdout).toMatch(/^missing +JupyterLab .*\n.* install Python 3, then: patchlab lab/m);
  expect(stdout).toMatch(/^missing +Cortex-M .*\n.* install qemu/m);
});
