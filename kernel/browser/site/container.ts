/**
 * The entry point of the site's extension. JupyterLab loads an extension as a container of webpack's
 * module federation, whose two methods are short enough to write out and so need no webpack.
 */
import { createPlugin, type LiteServices } from "./plugin.js";

/** The application's packages, by name and version. */
type Shared = Record<string, Record<string, { get(): Promise<() => unknown> }>>;

const { src } = document.currentScript as HTMLScriptElement;
const containers = ((window as { _JUPYTERLAB?: Record<string, unknown> })._JUPYTERLAB ??= {});
let shared: Shared;

containers.patchlab = {
  init: (given: Shared) => void (shared = given),
  async get() {
    const [lite] = Object.values(shared["@jupyterlite/services"]);
    const plugin = createPlugin((await lite.get())() as LiteServices, new URL(".", src));
    return () => ({ __esModule: true, default: [plugin] });
  },
};
