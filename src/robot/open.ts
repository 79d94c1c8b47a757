/** `openUrdf`: a robot from a URDF or xacro file. */
import { isRecord } from "../lang/tree.js";
import { checkOptions, FLAG, type Rule } from "../pictures/options.js";
import { Robot } from "./robot.js";

/** The settings of `openUrdf`. */
export interface UrdfOptions {
  /**
   * The folder or URL of each package that `package://` and `$(find …)` name. One that is left out
   * is looked for among the folders around the file.
   */
  readonly packages?: Readonly<Record<string, string | URL>>;
  /** The values of a xacro file's `$(arg …)`. */
  readonly args?: Readonly<Record<string, string | number | boolean>>;
  /** `false` reads no mesh file, and draws plain shapes. */
  readonly meshes?: boolean;
}

const recordOf = (what: string, test: (value: unknown) => boolean): Rule => [
  `an object of ${what}`,
  (value) => isRecord(value) && Object.values(value).every(test),
];

/**
 * Reads a URDF or xacro file: a path, a URL, or the text itself.
 *
 * ```ts
 * const arm = await openUrdf("arm.urdf", { packages: { my_arm: "./my_arm" } });
 * ```
 */
export async function openUrdf(source: string | URL, options: UrdfOptions = {}): Promise<Robot> {
  checkOptions(options, {
    packages: recordOf(
      "paths or URLs",
      (value) => typeof value === "string" || value instanceof URL,
    ),
    args: recordOf("strings, numbers or flags", (value) =>
      ["string", "number", "boolean"].includes(typeof value),
    ),
    meshes: FLAG,
  });
  const { readRobot } = await import("./files/read.js");
  const robot = new Robot(await readRobot(source, options));
  for (const warning of robot.warnings) console.warn(warning);
  return robot;
}
