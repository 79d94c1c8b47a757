/** A JupyterLab server on loopback, with a token and a temporary home, that never uses the network. */
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { installKernelspec } from "../../kernel/client/kernelspec.js";

export interface ServerOptions {
  /** Names of JupyterLab extensions to leave out, such as "anywidget". */
  readonly without?: readonly string[];
}

export interface Server {
  readonly url: string;
  readonly token: string;
  /** The folder that it serves. */
  readonly folder: string;
  stop(): Promise<void>;
}

const SETTINGS = {
  "apputils-extension/notification": { fetchNews: "false", checkForUpdates: false },
  // Every cell is then in the page, also those out of sight.
  "notebook-extension/tracker": { windowingMode: "none" },
  "docmanager-extension/plugin": { autosave: false },
  // On a busy machine the first completion may take more than the usual second.
  "completer-extension/manager": { providerTimeout: 100_000 },
};

function writeJson(path: string, value: unknown): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, JSON.stringify(value));
}

function configure(home: string, { without = [] }: ServerOptions): NodeJS.ProcessEnv {
  const [config, data] = [join(home, "config"), join(home, "data")];
  installKernelspec(data);
  for (const [name, value] of Object.entries(SETTINGS)) {
    writeJson(join(config, `lab/user-settings/@jupyterlab/${name}.jupyterlab-settings`), value);
  }
  const disabled = ["@jupyterlab/extensionmanager-extension", ...without];
  writeJson(join(config, "labconfig/page_config.json"), {
    disabledExtensions: Object.fromEntries(disabled.map((name) => [name, true])),
  });
  writeJson(join(config, "jupyter_server_config.json"), {
    ServerApp: {
      ip: "127.0.0.1",
      port: 0,
      root_dir: join(home, "notebooks"),
      allow_root: true,
      terminals_enabled: false,
      jpserver_extensions: { jupyter_lsp: false },
    },
    LabApp: {
      open_browser: false,
      expose_app_in_browser: true,
      news_url: null,
      check_for_updates_class: "jupyterlab.NeverCheckForUpdate",
      extension_manager: "readonly",
    },
  });
  const folders = { JUPYTER_CONFIG_DIR: config, JUPYTER_DATA_DIR: data, JUPYTER_PATH: data };
  return { ...process.env, ...folders, JUPYTER_RUNTIME_DIR: join(home, "runtime") };
}

/** A server announces its port in a file, once it listens. */
function announcedPort(home: string): number | undefined {
  try {
    const name = readdirSync(join(home, "runtime")).find((file) => /^jpserver.*json$/.test(file));
    return JSON.parse(readFileSync(join(home, "runtime", name!), "utf8")).port;
  } catch {
    return undefined;
  }
}

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const home = mkdtempSync(join(tmpdir(), "patchlab-lab-"));
  const folder = join(home, "notebooks");
  mkdirSync(folder);
  const token = randomBytes(24).toString("hex");
  const child = spawn(process.env.PATCHLAB_PYTHON ?? "python3", ["-m", "jupyterlab"], {
    env: { ...configure(home, options), JUPYTER_TOKEN: token },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const exited = once(child, "exit");
  const stop = async (): Promise<void> => {
    child.kill();
    await exited;
    rmSync(home, { recursive: true, force: true });
  };
  for (const deadline = Date.now() + 100_000; child.exitCode === null && Date.now() < deadline;) {
    const port = announcedPort(home);
    if (port) return { url: `http://127.0.0.1:${port}`, token, folder, stop };
    await setTimeout(100);
  }
  await stop();
  throw new Error(`JupyterLab did not start:\n${log}`);
}
