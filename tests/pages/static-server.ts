/** A plain file host on loopback, with none of the headers that threads with shared memory need. */
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".json": "application/json",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** Serves `folder` at `prefix`, which starts and ends with a slash. */
export async function serveFolder(folder: string, prefix = "/") {
  const missing: string[] = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url!, "http://127.0.0.1");
    const name = decodeURIComponent(pathname.slice(prefix.length)).replace(
      /(^|\/)$/,
      "$1index.html",
    );
    const bytes =
      pathname.startsWith(prefix) && (await readFile(join(folder, name)).catch(() => false));
    if (!bytes) missing.push(pathname);
    response.writeHead(bytes ? 200 : 404, {
      "content-type": TYPES[extname(name)] ?? "application/octet-stream",
    });
    response.end(bytes || "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`;
  return { url, missing, close: () => void server.close().closeAllConnections() };
}
