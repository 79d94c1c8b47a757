/** Opens notebooks in real JupyterLab, in Chromium, on the built kernel (`dist/`). */
import { copyFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Browser, Locator, Page } from "playwright-core";
import { KERNEL } from "../../kernel/client/kernelspec.js";
import { launchChromium } from "./browser.js";
import { type Server, type ServerOptions, startServer } from "./server.js";

export type Theme = "light" | "dark";

const PATIENCE = 100_000;
const VIEWPORT = { width: 1100, height: 900 };
/** The open notebook, in the page's scripts. */
const PANEL = "(window.jupyterapp?.shell.currentWidget)";

export class Lab {
  private opened = 0;

  private constructor(
    readonly server: Server,
    private readonly browser: Browser,
  ) {}

  static async start(options?: ServerOptions): Promise<Lab> {
    const server = await startServer(options);
    try {
      return new Lab(server, await launchChromium());
    } catch (error) {
      await server.stop();
      throw error;
    }
  }

  /** Opens a copy of a notebook file, which is not trusted, or a new notebook of these cells. */
  async open(source: string | readonly string[]): Promise<NotebookPage> {
    const { url, token, folder } = this.server;
    const workspace = `page${++this.opened}`;
    const name = typeof source === "string" ? basename(source) : `${workspace}.ipynb`;
    if (typeof source === "string") copyFileSync(source, join(folder, name));
    else writeFileSync(join(folder, name), JSON.stringify(notebookOf(source)));

    const page = await this.browser.newPage({ viewport: VIEWPORT });
    page.setDefaultTimeout(PATIENCE);
    await page.goto(
      `${url}/lab/workspaces/${workspace}/tree/${encodeURIComponent(name)}?token=${token}`,
    );
    const notebook = new NotebookPage(page, join(folder, name));
    await notebook.ready();
    await page.evaluate("jupyterapp.shell.collapseLeft()");
    return notebook;
  }

  async close(): Promise<void> {
    await this.browser.close();
    await this.server.stop();
  }
}

function notebookOf(cells: readonly string[]): object {
  const blank = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
  return {
    nbformat: 4,
    nbformat_minor: 5,
    metadata: { kernelspec: KERNEL },
    cells: cells.map((source, i) => ({ ...blank, id: `cell-${i}`, source })),
  };
}

export class NotebookPage {
  constructor(
    readonly page: Page,
    /** Where the notebook is saved. */
    readonly path: string,
  ) {}

  get cells(): Locator {
    return this.page.locator(".jp-Notebook .jp-Cell");
  }

  /** The outputs of one cell, counted from 0, or from the end if negative. */
  output(index: number): Locator {
    return this.cells.nth(index).locator(".jp-OutputArea");
  }

  /** The text of each error that a cell ended in. */
  errors(): Promise<string[]> {
    return this.page.evaluate(`${PANEL}.model.toJSON().cells
      .flatMap((cell) => cell.outputs ?? [])
      .filter((output) => output.output_type === "error")
      .map((output) => output.traceback.join("\\n"))`);
  }

  /** Runs a JupyterLab command, and waits for what it starts. */
  async command(id: string, args: object = {}): Promise<void> {
    const call = `jupyterapp.commands.execute(${JSON.stringify(id)}, ${JSON.stringify(args)})`;
    await this.page.evaluate(`${call}.then(() => {})`);
  }

  /** Waits until the page is built and the kernel is idle. */
  async ready(): Promise<void> {
    await this.page.waitForFunction(`${PANEL}?.sessionContext?.kernelDisplayStatus === "idle"`);
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }

  async runAll(): Promise<void> {
    await this.command("notebook:run-all-cells");
    await this.ready();
  }

  /** Adds a cell at the end, and types `code` into it. */
  async type(code: string): Promise<void> {
    await this.page.evaluate(
      `${PANEL}.content.activeCellIndex = ${(await this.cells.count()) - 1}`,
    );
    await this.command("notebook:insert-cell-below");
    await this.cells.last().locator(".cm-content").click();
    await this.page.keyboard.insertText(code);
  }

  async reload(): Promise<void> {
    await this.command("docmanager:save");
    await this.page.reload();
    await this.ready();
  }

  /** The choice lasts for the server's life, as it would for a user. */
  async setTheme(theme: Theme): Promise<void> {
    const name = theme === "dark" ? "JupyterLab Dark" : "JupyterLab Light";
    await this.command("apputils:change-theme", { theme: name });
    await this.page.locator(`body[data-jp-theme-name="${name}"]`).waitFor({ state: "attached" });
    await this.ready();
  }

  /** Drags an element's centre by so many pixels. */
  async drag(element: Locator, right: number, down: number, steps = 5): Promise<void> {
    await element.hover();
    const { x, y, width, height } = (await element.boundingBox())!;
    await this.page.mouse.down();
    await this.page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps });
    await this.page.mouse.up();
  }

  /** Writes the whole notebook as `PREFIX-1.png`, `PREFIX-2.png`…, and returns those names. */
  async screenshots(prefix: string, height = 1500): Promise<string[]> {
    await this.page.setViewportSize({ ...VIEWPORT, height });
    const scroller = `${PANEL}.content.outerNode`;
    const paths: string[] = [];
    await this.page.evaluate(`${scroller}.scrollTop = 0`);
    for (let more = true; more;) {
      paths.push(`${prefix}-${paths.length + 1}.png`);
      await this.page.waitForTimeout(300);
      await this.page.screenshot({ path: paths.at(-1) });
      const last = (await this.cells.last().boundingBox())!;
      more = last.y + last.height > height;
      await this.page.evaluate(`${scroller}.scrollTop += ${scroller}.clientHeight - 40`);
    }
    await this.page.setViewportSize(VIEWPORT);
    return paths;
  }

  /** Closes the page, and shuts its kernel down. */
  async close(): Promise<void> {
    await this.page.evaluate(`${PANEL}.sessionContext.shutdown()`);
    await this.page.close();
  }
}
