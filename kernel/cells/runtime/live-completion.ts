/** Completes the members of a value by looking at it, where its type, such as `any`, tells nothing. */
import type { Completion } from "../compiler/assist.js";
import type { Namespace } from "../host.js";

const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const STEP = String.raw`\??\.${NAME}|\[(?:\d+|"[^"\\]*"|'[^'\\]*')\]`;
/** Such as `data.rows[0].na`. */
const CHAIN = new RegExp(
  String.raw`(?<![\p{ID_Continue}$.])(${NAME})((?:${STEP})*)\??\.(${NAME})?$`,
  "u",
);
const LONGEST_CHAIN = 500;

/** Runs none of the user's code: it follows plain properties, and stops at a getter. */
export function completeLive(
  code: string,
  end: number,
  variables: Namespace,
): Completion | undefined {
  const [, root, steps, prefix = ""] =
    CHAIN.exec(code.slice(Math.max(0, end - LONGEST_CHAIN), end)) ?? [];
  if (root === undefined) return undefined;
  let value: unknown = root in variables ? variables[root] : propertyOf(globalThis, root);
  for (const [step] of steps.matchAll(new RegExp(STEP, "gu"))) {
    value = propertyOf(value, step.replace(/^\??\.|^\[["']?|["']?\]$/g, ""));
  }
  const isName = new RegExp(`^${NAME}$`, "u");
  const names = ownersOf(value)
    // Listing a long array's indices would take long, and none of them is a name.
    .flatMap((owner) =>
      owner === value && isList(value) ? ["length"] : Object.getOwnPropertyNames(owner),
    )
    .filter((name) => name.startsWith(prefix) && name !== "constructor" && isName.test(name));
  const matches = [...new Set(names)].sort().map((text) => ({
    text,
    type: typeof propertyOf(value, text) === "function" ? "function" : "property",
  }));
  return { start: end - prefix.length, end, matches };
}

function isList(value: unknown): boolean {
  return Array.isArray(value) || ArrayBuffer.isView(value) || typeof value === "string";
}

/** A value and its prototypes, but for the one that all objects have. */
function ownersOf(value: unknown): unknown[] {
  const owners = [];
  for (
    let owner = value ?? null;
    owner !== null && owner !== Object.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    owners.push(owner);
  }
  return owners;
}

function propertyOf(value: unknown, name: string): unknown {
  const owner = ownersOf(value).find((each) => Object.hasOwn(Object(each), name));
  return owner === undefined ? undefined : Object.getOwnPropertyDescriptor(owner, name)?.value;
}
