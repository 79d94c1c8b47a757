/** The entry point of the thread that owns the sockets. */
import { parentPort, workerData } from "node:worker_threads";
import { Server } from "../protocol/server.js";
import type { ServerData } from "../protocol/threads.js";

await new Server(parentPort!, workerData as ServerData).start();
