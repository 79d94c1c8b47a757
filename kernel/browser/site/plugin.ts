/** Registers the kernel with JupyterLite. */
import type { Contents, KernelSpec } from "@jupyterlab/services";
import type { SiteManifest } from "../contract.js";
import { type KernelOptions, SiteKernel } from "./kernel.js";

/** The tokens of `@jupyterlite/services` for the two services below. */
export interface LiteServices {
  readonly IKernelSpecs: unknown;
  readonly IKernelClient: unknown;
}

interface KernelSpecs {
  register(kind: {
    spec: KernelSpec.ISpecModel;
    create(options: KernelOptions): Promise<SiteKernel>;
  }): void;
}

interface KernelClient {
  interrupt(id: string): Promise<void>;
}

interface Application {
  readonly serviceManager: { readonly contents: Contents.IManager };
}

/** `base` is the folder that holds the worker and its files. */
export function createPlugin({ IKernelSpecs, IKernelClient }: LiteServices, base: URL): object {
  const kernels = new Map<string, SiteKernel>();
  let manifest: SiteManifest | undefined;

  /**
   * A restart must not wait for the network. JupyterLite does not list the kernel meanwhile, and
   * if the application asks just then, it takes the kernel for dead.
   */
  async function create(options: KernelOptions, contents: Contents.IManager): Promise<SiteKernel> {
    if (!manifest) {
      const response = await fetch(new URL("site.json", base), { cache: "no-cache" });
      manifest = (await response.json()) as SiteManifest;
    }
    const kernel = new SiteKernel(options, { manifest, base, contents });
    kernels.set(kernel.id, kernel);
    kernel.disposed.connect(() => kernels.delete(kernel.id));
    return kernel;
  }

  function activate(app: Application, specs: KernelSpecs, client: KernelClient): void {
    const logo = new URL("logo-svg.svg", base).href;
    specs.register({
      spec: {
        name: "patchlab",
        display_name: "TypeScript (patchlab)",
        language: "typescript",
        argv: [],
        resources: { "logo-svg": logo, "logo-64x64": logo, "logo-32x32": logo },
      },
      create: (options) => create(options, app.serviceManager.contents),
    });
    // JupyterLite only drops the cells that wait, and does not tell the kernel.
    const interruptOthers = client.interrupt.bind(client);
    client.interrupt = async (id) =>
      kernels.has(id) ? kernels.get(id)!.interrupt() : interruptOthers(id);
  }

  return {
    id: "patchlab:kernel",
    autoStart: true,
    requires: [IKernelSpecs, IKernelClient],
    activate,
  };
}
