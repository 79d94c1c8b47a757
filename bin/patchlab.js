#!/usr/bin/env node
/** Starts the command. After an installation from git with `--ignore-scripts`, it builds it first. */
import { existsSync } from "node:fs";
import { URL } from "node:url";

const built = ["../dist/cli.js", "../dist/types/src/index.d.ts"].map(
  (path) => new URL(path, import.meta.url),
);

if (!built.every(existsSync)) {
  const { buildAtFirstUse } = await import("../scripts/bootstrap.js");
  await buildAtFirstUse();
}
await import(built[0].href);
