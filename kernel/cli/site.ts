/** `patchlab site`. */
import { Command } from "commander";
import type { SiteOptions } from "../client/site/site.js";

export const siteCommand = new Command("site")
  .description("build a static JupyterLite site, whose kernel runs in the visitor's browser")
  .argument("<dir>", "the folder of notebooks; every file in it is published")
  .option("-o, --output <dir>", "the folder to write the site to", "site")
  .action(async (folder: string, options: SiteOptions) => {
    const { buildSite } = await import("../client/site/site.js");
    await buildSite(folder, options);
  });
