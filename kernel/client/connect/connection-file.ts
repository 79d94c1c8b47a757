/** Chooses a new kernel's addresses and key, and writes them where the kernel will read them. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { CHANNELS } from "../../node/connection.js";

/** macOS allows 104 bytes in the path of a socket. */
const MAX_SOCKET_PATH = 100;

/** Prefers sockets in the private folder: a free TCP port may be taken before the kernel binds it. */
export async function writeConnectionFile(folder: string, wanted?: "ipc" | "tcp"): Promise<string> {
  const socket = join(folder, "socket");
  const hasIpc = process.platform !== "win32" && Buffer.byteLength(socket) < MAX_SOCKET_PATH;
  const transport = wanted ?? (hasIpc ? "ipc" : "tcp");
  const ports =
    transport === "ipc"
      ? CHANNELS.map((_name, index) => index + 1)
      : await freePorts(CHANNELS.length);
  const fields = {
    transport,
    ip: transport === "ipc" ? socket : "127.0.0.1",
    key: randomBytes(32).toString("hex"),
    signature_scheme: "hmac-sha256",
    ...Object.fromEntries(CHANNELS.map((name, index) => [`${name}_port`, ports[index]])),
  };
  const path = join(folder, "connection.json");
  writeFileSync(path, JSON.stringify(fields), { mode: 0o600 });
  return path;
}

/** Loopback ports that nothing listens on just now. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
