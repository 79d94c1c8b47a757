/** Starts a kernel on a Jupyter Server, or on a user's server under JupyterHub. */
import { ServerConnection } from "@jupyterlab/services";
import { WebSocket } from "ws";
import { KERNEL } from "../kernelspec.js";
import { connect, type RunningKernel, unlessAborted } from "./kernel.js";

export interface ServerOptions {
  /** The server's base URL, or any address of JupyterLab on it. */
  url: string;
  token?: string;
  /** Gives up on the start. */
  signal?: AbortSignal;
}

interface Server {
  baseUrl: string;
  token: string;
}

/** Something answers at an address, but it is no Jupyter Server. */
class NoServer extends Error {}

const REQUEST_TIMEOUT_MS = 60_000;
/** Where the address of one of a server's pages starts. A user of a hub may well be called "lab". */
const PAGE = /(?<!\/user)\/(lab|tree|notebooks|doc)(?=\/|$)/;

/** Takes the address as people copy it, from a browser or from the server's log. */
export function resolveServer({ url, token }: ServerOptions, env = process.env): Server {
  const parsed = /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed) {
    throw new Error(
      `"${url.replace(/\?.*/, "")}" is not the URL of a server. Write it as http://localhost:8888 ` +
        "or https://hub.example.org/user/NAME.",
    );
  }
  const path = parsed.pathname.slice(0, PAGE.exec(parsed.pathname)?.index);
  return {
    baseUrl: parsed.origin + path.replace(/\/?$/, "/"),
    token: (
      token ??
      parsed.searchParams.get("token") ??
      (env.JUPYTER_TOKEN || env.JUPYTERHUB_API_TOKEN || "")
    ).trim(),
  };
}

export async function startServerKernel(options: ServerOptions): Promise<RunningKernel> {
  const server = await unlessAborted(findServer(options), options.signal);
  const model = await request<{ id: string; name: string }>(server, "POST", "api/kernels", {
    name: KERNEL.name,
  });
  const path = `api/kernels/${encodeURIComponent(model.id)}`;
  const gone = new AbortController();
  const lose = (reason: string): void => {
    gone.abort(new Error(reason));
    // Left alone it would reconnect, and wait for replies that may never come.
    connection.dispose();
  };
  const connection = connect(model, settingsFor(server, lose));
  // A kernel that the server has restarted has lost the notebook's variables.
  connection.reconnect = async () => {};
  connection.anyMessage.connect((_sender, { msg: { content } }) => {
    const state = "execution_state" in content ? content.execution_state : undefined;
    if (state === "restarting" || state === "dead") lose(`The kernel on ${server.baseUrl} died.`);
  });
  const shutdown = async (): Promise<void> => {
    lose("The kernel was shut down.");
    await request(server, "DELETE", path).catch(() => {});
  };
  const interrupt = (): Promise<void> => request(server, "POST", `${path}/interrupt`);
  try {
    await unlessAborted(connection.info, gone.signal, options.signal);
  } catch (error) {
    await shutdown();
    throw error;
  }
  return { connection, gone: gone.signal, interrupt, shutdown };
}

/**
 * On a hub, `/user/ada/lab` is Ada's server called "lab" if she has one, and otherwise a page of her
 * first server. A server's base URL may hold such a word too. Only asking can tell.
 */
async function findServer(options: ServerOptions): Promise<Server> {
  const usual = resolveServer(options);
  const { origin, pathname } = new URL(options.url);
  const named = /^.*?\/user\/[^/]+\/[^/]+/.exec(pathname)?.[0];
  const at = (path: string): Server => ({ ...usual, baseUrl: origin + path.replace(/\/?$/, "/") });
  const pages = [...pathname.matchAll(new RegExp(PAGE, "g"))].map(({ index }) =>
    pathname.slice(0, index),
  );
  const paths = [...(named ? [named] : []), ...pages, pathname];
  const failures: Error[] = [];
  for (const server of pages.length > 0 ? paths.map(at) : [usual]) {
    try {
      await checkKernelspec(server);
      return server;
    } catch (error) {
      failures.push(error as Error);
    }
  }
  throw failures.find((error) => !(error instanceof NoServer)) ?? notJupyter(usual);
}

async function checkKernelspec(server: Server): Promise<void> {
  const { kernelspecs } = await request<{ kernelspecs?: object }>(server, "GET", "api/kernelspecs");
  if (!kernelspecs) throw notJupyter(server);
  if (KERNEL.name in kernelspecs) return;
  throw new Error(
    `${server.baseUrl} has no kernel "${KERNEL.name}", only: ${Object.keys(kernelspecs).join(", ")}. ` +
      'Run "patchlab install" on that machine.',
  );
}

/** The token goes in a header, since proxies log URLs. */
function authorization({ token }: Server): Record<string, string> {
  return token ? { Authorization: `token ${token}` } : {};
}

function settingsFor(server: Server, lose: (reason: string) => void): ServerConnection.ISettings {
  class AuthorizedSocket extends WebSocket {
    constructor(url: string, protocols: string[]) {
      super(url, protocols, { headers: authorization(server), maxPayload: 0 });
      const lost = `The connection to ${server.baseUrl} was lost`;
      this.on("error", (error) => lose(`${lost}: ${error.message}.`));
      this.on("close", () => lose(`${lost}.`));
    }
  }
  return ServerConnection.makeSettings({
    ...server,
    appendToken: false,
    WebSocket: AuthorizedSocket as unknown as ServerConnection.ISettings["WebSocket"],
  });
}

async function request<Reply>(
  server: Server,
  method: string,
  path: string,
  body?: object,
): Promise<Reply> {
  const response = await fetch(server.baseUrl + path, {
    method,
    headers: authorization(server),
    body: body && JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  }).catch((error: Error) => {
    const { message, code } = (error.cause ?? error) as NodeJS.ErrnoException;
    throw new Error(`Cannot reach ${server.baseUrl}: ${message || code}. Is the server running?`);
  });
  const reply: unknown = await response.json().catch(() => undefined);
  if (!response.ok) throw refusal(server, response, reply);
  return (reply ?? {}) as Reply;
}

function refusal(server: Server, { status, headers }: Response, reply: unknown): Error {
  const { baseUrl, token } = server;
  const location = headers.get("location")?.replace(/\?.*/, "");
  if (status === 401 || status === 403 || location?.includes("login")) {
    return new Error(
      `${baseUrl} ${token ? "refused the token" : "needs a token"}. ` +
        "Give a valid one in JUPYTER_TOKEN or with --token.",
    );
  }
  if (status === 404 || location?.includes("/hub/")) return notJupyter(server);
  if (location) return new Error(`${baseUrl} redirects to ${location}. Use that server's URL.`);
  const { message = "no reason given" } = (reply ?? {}) as { message?: string };
  return new Error(`${baseUrl} answered with status ${status}: ${message}`);
}

function notJupyter({ baseUrl }: Server): Error {
  return new NoServer(
    `No Jupyter Server answers at ${baseUrl}. On JupyterHub, start your server first, ` +
      "and give its URL, which ends in /user/NAME.",
  );
}
