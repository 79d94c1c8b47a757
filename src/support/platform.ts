/**
 * The one door to files, compression, other programs and the addon. `imports` in package.json
 * chooses what is behind it: `browser/platform.ts` for a browser's bundle, else `node/platform.ts`.
 */
import { implementation } from "#platform";
import type { Platform } from "./platform-interface.js";

export type * from "./platform-interface.js";

export const platform: Platform = implementation;
