import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { scratchFolder, useFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";

const SCRIPT = `
  import { jit, state, Target, threadCount, vmap } from "./dist/index.js";
  const count = state(0), target = new Target();
  count.update(count.add(2));
  target.compile(count);
  target.run(3);
  console.log(target.readValue(count), jit((x) => x.mul(x))(3), ...vmap((x) => x.neg())([1, 2]));
  console.log(threadCount());`;
const NUMBERS = "6 9 -1 -2\n";

describe("the prebuilt addon", () => {
  const root = useFolder();
  const addon = join("runner", "prebuilt", `${process.platform}-${process.arch}.node`);
  const trial = join("runner", "prebuilt", `trial-${process.arch}.bin`);

  beforeAll(() => {
    const filter = (path) => !/[\\/]types$|\.map$/.test(path);
    fs.cpSync(packagePath("dist"), join(root, "dist"), { recursive: true, filter });
    for (const name of ["package.json", "stencils", "node_modules"]) {
      fs.symlinkSync(packagePath(name), join(root, name), "junction");
    }
  });

  /** Runs a copy of the package, in which some files are replaced. Nothing is on the PATH. */
  function run(cache, replaced = {}) {
    fs.cpSync(packagePath("runner"), join(root, "runner"), { recursive: true });
    for (const [name, bytes] of Object.entries(replaced)) fs.writeFileSync(join(root, name), bytes);
    return spawnSync(process.execPath, ["--input-type=module", "-e", SCRIPT], {
      cwd: root,
      env: {
        ...process.env,
        PATH: "",
        NO_COLOR: "1",
        XDG_CACHE_HOME: cache,
        PATCHLAB_THREADS: "5",
      },
      encoding: "utf8",
    });
  }

  const NATIVE = { status: 0, stdout: `${NUMBERS}5\n`, stderr: "" };
  const ILLEGAL = process.arch === "x64" ? Uint8Array.of(0x0f, 0x0b) : new Uint8Array(4);
  const RETURN = Uint8Array.from(process.arch === "x64" ? [0xc3] : [0xc0, 0x03, 0x5f, 0xd6]);

  it("proves itself once, and again when it has changed", () => {
    const cache = scratchFolder();
    expect(run(cache)).toMatchObject(NATIVE);
    expect(run(cache, { [trial]: ILLEGAL })).toMatchObject(NATIVE);
    expect(run(cache, { [addon]: "damaged" }).stderr).toContain("failed its trial");
  });

  it("is used where there is no cache to write to", () => {
    const file = join(scratchFolder(), "file");
    fs.writeFileSync(file, "");
    expect(run(file)).toMatchObject(NATIVE);
  });

  it.each([
    ["crashes", ILLEGAL, /it was killed by SIGILL|it exited with code/],
    ["computes nothing", RETURN, /it gave wrong numbers/],
  ])("is left out if its trial %s, which is said once", (_, code, reason) => {
    const cache = scratchFolder();
    const { stdout, stderr } = run(cache, { [trial]: code });
    expect(stdout).toBe(`${NUMBERS}1\n`);
    expect(stderr).toMatch(/^patchlab .* as WebAssembly.*failed its trial.*\n$/);
    expect(stderr).toMatch(reason);
    expect(run(cache)).toMatchObject(NATIVE);
  });
});

describeWith([command("llvm-objdump-19", "llvm-19")], "the files of the addons", () => {
  const read = (tool, name, ...flags) =>
    execFileSync(`llvm-${tool}-19`, [...flags, packagePath("runner", "prebuilt", name)], {
      encoding: "utf8",
    });

  it.each(["linux-x64", "linux-arm64"])("%s is tied to no C library or version", (host) => {
    expect(read("objdump", `${host}.node`, "-p")).not.toMatch(/NEEDED|GLIBC|flags rwx/);
    expect(read("nm", `${host}.node`, "-Dj", "--defined-only")).toContain(
      "napi_register_module_v1",
    );
  });

  it.each(["darwin-x64", "darwin-arm64"])(
    "%s leaves only Node-API to be found at run time",
    (host) => {
      const symbols = read("nm", `${host}.node`, "-m").split("\n");
      const unbound = symbols.filter((line) => line.includes("dynamically looked up"));
      expect(unbound.length).toBeGreaterThan(10);
      expect(unbound.filter((line) => !line.includes(" _napi_"))).toEqual([]);
      expect(symbols.join()).toMatch(/__text\) external _napi_register_module_v1/);
      const headers = read("objdump", `${host}.node`, "--macho", "-p");
      expect(headers).toContain("/usr/lib/libSystem.B.dylib");
      expect(headers.includes("LC_CODE_SIGNATURE")).toBe(host === "darwin-arm64");
    },
  );

  it("win32-x64 imports from kernel32.dll alone", () => {
    const imports = read("objdump", "win32-x64.node", "-p").match(/DLL Name: .*/g);
    expect(imports).toEqual(["DLL Name: kernel32.dll"]);
  });
});
