/** The script of a live page. It runs the cells in a worker, and swaps in those that have controls. */
import { WorkerClient } from "../client.js";
import type { FromWorker, Plan, Start, ToWorker } from "../contract.js";
import { element } from "./dom.js";
import { Models } from "./models.js";
import { OutputArea } from "./outputs.js";

/** The files that the page carries, each compressed in an element of its own. */
async function unpack(): Promise<Record<string, Uint8Array<ArrayBuffer>>> {
  const elements = [...document.querySelectorAll<HTMLElement>("script[data-patchlab-file]")];
  const entries = elements.map(async ({ dataset, textContent }) => {
    const packed = Uint8Array.from(atob(textContent), (character) => character.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
    return [dataset.patchlabFile, new Uint8Array(await new Response(stream).arrayBuffer())];
  });
  return Object.fromEntries(await Promise.all(entries));
}

async function play(): Promise<void> {
  const { "worker.js": script, "start.json": settings, ...packageFiles } = await unpack();
  const start: Start = { ...JSON.parse(new TextDecoder().decode(settings)), packageFiles };
  const worker = new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  const client = new WorkerClient((message) => worker.postMessage(message));
  worker.onmessage = ({ data }: MessageEvent<FromWorker>) => client.receive(data);
  worker.onerror = ({ message }) => client.fail(new Error(message ?? "its worker did not start."));
  worker.postMessage(start satisfies ToWorker);

  const models = new Models(client);
  for (const cell of (start.cells as Plan).cells) {
    if (!cell.isLive) {
      await client.execute(cell);
      continue;
    }
    const section = document.querySelector<HTMLElement>(`main > [data-cell="${cell.index}"]`)!;
    const area = new OutputArea(section, models);
    const reply = await client.execute(cell, (message) => area.receive(message));
    if (reply.status === "error" && !cell.fails) explain(section, String(reply.evalue));
    else await area.show();
  }
}

/** Leaves a cell's saved outputs, and says why. */
function explain(section: HTMLElement, reason: string): void {
  const text = `The controls could not start, so this is the saved output. ${reason}`;
  section.append(element("div", "output text stderr", element("pre", "", text)));
  section.dataset.live = "failed";
}

void play()
  .catch(({ message }: Error) => {
    const waiting = document.querySelectorAll<HTMLElement>('[data-live="waiting"]');
    for (const section of waiting) explain(section, message);
  })
  .then(() => (document.body.dataset.live = "ready"));
