/** Helpers for the tests that drive a page. */
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect } from "vitest";

export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 60_000 });

export async function photograph(page: Page, name: string, options = {}) {
  const folder = process.env.PATCHLAB_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), ...options });
}
