/** Puts the kernel's resolver and compiler behind Node's `import`. */
import * as modules from "node:module";
import { pathToFileURL } from "node:url";
import { MessageChannel } from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import type { CompileError } from "../cells/runtime/errors.js";
import type { HookData, SourceRequest } from "./import-hooks.js";
import { jsonModule, kindOf, Resolver } from "./resolver.js";

type Context = Partial<modules.ResolveHookContext>;

/** `module.registerHooks` of Node 22.15, which the declarations of Node 20 lack. */
type RegisterHooks = (hooks: {
  resolve(
    specifier: string,
    context: Context,
    next: (specifier: string, context: Context) => object,
  ): object;
  load(url: string, context: object, next: (url: string, context: object) => object): object;
}) => void;

/** `compile` gives the JavaScript of the TypeScript file at a URL. */
export function installHooks(
  ownUrls: Record<string, string>,
  compile: (url: string) => string,
): void {
  const { registerHooks } = modules as { registerHooks?: RegisterHooks };
  // A newer Node blocks this thread while the hooks' own thread works, so that must not wait for it.
  if (!registerHooks) return installOnThread(ownUrls, compile);
  const resolver = new Resolver(ownUrls);
  registerHooks({
    resolve(specifier, context, next) {
      // These hooks also see `require`, which is to stay Node's own.
      if (![...(context.conditions ?? [])].includes("import")) return next(specifier, context);
      const found = resolver.resolve(specifier, context.parentURL);
      if ("url" in found) return found;
      try {
        return next(found.specifier, { ...context, parentURL: found.parentURL });
      } catch (error) {
        return resolver.recover(found, error);
      }
    },
    load(url, context, next) {
      const kind = kindOf(url);
      if (!kind) return next(url, context);
      const source = kind === "json" ? jsonModule(url) : compile(url);
      return { format: "module", source, shortCircuit: true };
    },
  });
}

function installOnThread(ownUrls: Record<string, string>, compile: (url: string) => string): void {
  const { port1, port2 } = new MessageChannel();
  port1.on("message", ({ url, reply }: SourceRequest) => {
    try {
      reply.postMessage({ source: compile(url) });
    } catch (error) {
      const { message, report } = error as CompileError;
      reply.postMessage({ failure: message, report });
    }
  });
  port1.unref();
  const data: HookData = { port: port2, ownUrls };
  const hooks = pathToFileURL(packagePath("dist", "kernel-import-hooks.js"));
  modules.register(hooks.href, { data, transferList: [port2] });
}
