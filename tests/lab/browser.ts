/** The system's Chromium, driven by Playwright. */
import { type Browser, chromium } from "playwright-core";
import { findOnPath } from "../../kernel/client/lab/python.js";

export function launchChromium(): Promise<Browser> {
  const executablePath = findOnPath("chromium");
  if (!executablePath) throw new Error("Chromium is missing: apt-get install chromium");
  // No name resolves but the loopback address, so a page cannot reach the network.
  const offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";
  return chromium.launch({ executablePath, args: ["--disable-background-networking", offline] });
}
