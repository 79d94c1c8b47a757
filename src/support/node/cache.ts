/** Where patchlab keeps what it can make again. */
import { join } from "node:path";
import { builtin } from "./builtins.js";

/** patchlab's folder in the user's cache. */
export function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = process.platform === "win32" ? LOCALAPPDATA : undefined;
  return join(XDG_CACHE_HOME || usual || join(builtin("os").homedir(), ".cache"), "patchlab");
}
