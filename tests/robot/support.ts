import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { PYTHON, pythonModule, type Tool } from "../support/tools.js";

export const PINOCCHIO = pythonModule("pinocchio", "pin");
export const TOOLBOX = pythonModule("roboticstoolbox", "roboticstoolbox-python");

/** A folder of an installed Python distribution, or "" if there is none. */
export function installed(distribution: string, path: string): string {
  const script =
    "import importlib.metadata as m, sys; print(m.distribution(sys.argv[1]).locate_file(sys.argv[2]))";
  return (
    spawnSync(PYTHON, ["-c", script, distribution, path], { encoding: "utf8" }).stdout?.trim() ?? ""
  );
}

/** The folder of example-robot-data's robots. */
export const robotData = () =>
  installed("example-robot-data", "cmeel.prefix/share/example-robot-data/robots");

export const ROBOT_DATA: Tool = {
  name: "example-robot-data",
  install: "pip install example-robot-data",
  present: () => robotData() !== "",
};

export const fixture = (name: string) => packagePath("tests", "robot", "fixtures", name);

/** The largest difference between two nests of numbers, as a share of their size if that is above 1. */
export function gapBetween(actual: unknown, expected: unknown): number {
  const [a, b] = [actual, expected].map((nest) => [nest].flat(Infinity) as number[]);
  expect(a.length).toBe(b.length);
  const size = b.reduce((most, x) => Math.max(most, Math.abs(x)), 1);
  return a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i]) / size), 0);
}

export function expectNear(actual: unknown, expected: unknown, tolerance = 1e-9, what?: string) {
  expect(gapBetween(actual, expected), what).toBeLessThan(tolerance);
}

/** A URDF with a link for each name, and these joints. */
export function urdf(links: string, ...joints: string[]): string {
  const elements = links.split(" ").map((name) => `<link name="${name}"/>`);
  return ['<robot name="test">', ...elements, ...joints, "</robot>"].join("\n");
}

export function joint(name: string, type: string, parent: string, child: string, more = "") {
  const limit =
    /revolute|prismatic/.test(type) && !more.includes("<limit")
      ? '<limit lower="-2" upper="2"/>'
      : "";
  return `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/>${more}${limit}</joint>`;
}
