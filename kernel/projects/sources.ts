/** Tells a project's own source files by their paths. */
import { packagePath } from "../../src/support/node/package-root.js";

const withSlashes = (path: string): string => path.replaceAll("\\", "/");
/** With `npm link`, patchlab itself is outside node_modules. */
const OWN_BUILD = withSlashes(packagePath("dist", "/"));

/** CommonJS is left out, since it cannot import patchlab. */
export function isOwnSource(path: string): boolean {
  const name = withSlashes(path);
  return (
    /\.(m?[jt]s|[jt]sx)$/.test(name) &&
    !name.includes("/node_modules/") &&
    !name.startsWith(OWN_BUILD)
  );
}

export function isTypeScript(path: string): boolean {
  return /\.(m?ts|tsx)$/.test(path);
}
