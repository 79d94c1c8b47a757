/** The module hooks for a Node that lacks `registerHooks`. They run on a thread of their own. */
import { once } from "node:events";
import type { LoadHook, ResolveHook } from "node:module";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { jsonModule, kindOf, Resolver } from "./resolver.js";

export interface HookData {
  readonly port: MessagePort;
  readonly ownUrls: Record<string, string>;
}

export interface SourceRequest {
  readonly url: string;
  readonly reply: MessagePort;
}

let port: MessagePort;
let resolver: Resolver;

export function initialize(data: HookData): void {
  port = data.port;
  resolver = new Resolver(data.ownUrls);
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const found = resolver.resolve(specifier, context.parentURL);
  if ("url" in found) return found;
  try {
    return await next(found.specifier, { ...context, parentURL: found.parentURL });
  } catch (error) {
    return resolver.recover(found, error);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const kind = kindOf(url);
  if (!kind) return next(url, context);
  const source = kind === "json" ? jsonModule(url) : await compiled(url);
  return { format: "module", source, shortCircuit: true };
};

async function compiled(url: string): Promise<string> {
  const { port1, port2 } = new MessageChannel();
  port.postMessage({ url, reply: port2 } satisfies SourceRequest, [port2]);
  const [{ source, failure, report }] = await once(port1, "message");
  port1.close();
  if (failure) throw Object.assign(new SyntaxError(failure), { report });
  return source;
}
