import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { openElf } from "../../src/elf/index.js";
import { DISPLAY } from "../../src/support/bundle.js";
import { launchChromium } from "../lab/browser.js";
import { command, describeWith } from "../support/tools.js";
import { TOOLCHAIN, useFixtures } from "./support/fixtures.js";

const fixtures = useFixtures();
const MARKUP = "</script><b>x</b>";

/** Variables whose sizes count up from 1. The last has markup for a name. */
function variables(count: number) {
  const names = Array.from({ length: count }, (_, i) =>
    i === count - 1 ? `"${MARKUP}"` : `v${i}`,
  );
  const lines = names.map(
    (name, i) => `.type ${name},@object\n.size ${name},${i + 1}\n${name}: .byte 0\n`,
  );
  return openElf(fixtures.assemble("x86_64", `.data\n${lines.join("")}`)).objects;
}

describeWith([...TOOLCHAIN, command("chromium")], "long tables in Chromium", () => {
  let browser: Browser;
  let page: Page;
  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage();
  });
  afterAll(() => browser?.close());

  const show = async (count: number, on = page) =>
    on.setContent((await variables(count)[DISPLAY]())["text/html"] as string);
  const names = (on = page) => on.locator("tbody td:nth-child(2)").allTextContents();

  it("finds and sorts rows, also those that are not shown at first", async () => {
    await show(120);
    await page.getByRole("searchbox").fill("V11 object");
    expect(await names()).toEqual(["v11", ...Array.from({ length: 9 }, (_, i) => `v11${i}`)]);
    expect(await page.getByRole("status").textContent()).toBe("10 found in 120 rows");
    await page.getByRole("searchbox").fill("");
    await page.locator("th", { hasText: "value" }).dblclick();
    expect((await names()).slice(0, 3)).toEqual([MARKUP, "v118", "v117"]);
    expect([(await names()).length, await page.locator("b").count()]).toEqual([50, 0]);
    await page.getByRole("button", { name: "Show all" }).click();
    expect((await names()).length).toBe(120);
  });

  it("says how far it reaches in a list that is too long for the page", async () => {
    await show(5000);
    await page.getByRole("searchbox").fill("v4990");
    expect(await page.getByRole("status").textContent()).toMatch(
      /^0 found in the first [\d,]+ of 5,000 rows$/,
    );
    expect(await page.getByText("Use .page(2)").isVisible()).toBe(true);
  });

  it("stays as it is without scripts, and when it is short", async () => {
    const plain = await browser.newPage({ javaScriptEnabled: false });
    await show(120, plain);
    await show(5);
    expect([
      (await names(plain)).length,
      await plain.locator("input").count(),
      await page.locator("input").count(),
    ]).toEqual([50, 0, 0]);
    expect(variables(120).toHtml()).not.toContain("<script");
  });
});
