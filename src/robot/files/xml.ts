/**
 * XML as a tree whose elements remember their lines. It has as much of the browser's DOM as the
 * xacro and COLLADA libraries use. No entity is known but XML's own five, so none is fetched or expanded.
 */
import { SaxesParser } from "saxes";

const [ELEMENT, TEXT, DOCUMENT] = [1, 3, 9];
const MAX_DEPTH = 200;
/** What ROS reads without complaint, and real files therefore have. */
const HARMLESS =
  /XML declaration must be at the start|malformed comment|text data outside of root|inappropriately located doctype/;

/** The file that a node is from. */
export interface Origin {
  readonly name: string;
  /** Is told whenever a library takes up one of its nodes, and whenever it reads an attribute of one. */
  visit?(): void;
  read?(node: XmlNode): void;
}

export class XmlNode {
  readonly childNodes: XmlNode[] = [];

  constructor(
    readonly nodeType: number,
    readonly nodeName: string,
    readonly origin: Origin,
    readonly line = 1,
    private readonly values = new Map<string, string>(),
    private text = "",
  ) {}

  get ELEMENT_NODE(): number {
    return ELEMENT;
  }

  get TEXT_NODE(): number {
    return TEXT;
  }

  get tagName(): string {
    this.origin.visit?.();
    this.origin.read?.(this);
    return this.nodeName;
  }

  get children(): XmlNode[] {
    return this.childNodes.filter((child) => child.nodeType === ELEMENT);
  }

  get attributes(): { name: string; value: string }[] {
    return Array.from(this.values, ([name, value]) => ({ name, value }));
  }

  get textContent(): string {
    return this.text + this.childNodes.map((child) => child.textContent).join("");
  }

  set textContent(text: string) {
    this.text = String(text);
  }

  /** The words by which an error points at it, such as `arm.urdf, line 12: <joint name="elbow">`. */
  get source(): string {
    const name = this.values.has("name") ? ` name="${this.values.get("name")!.slice(0, 80)}"` : "";
    return `${this.origin.name}, line ${this.line}: <${this.nodeName}${name}>`;
  }

  hasAttribute(name: string): boolean {
    return this.values.has(name);
  }

  getAttribute(name: string): string | null {
    this.origin.read?.(this);
    return this.values.get(name) ?? null;
  }

  setAttribute(name: string, value: unknown): void {
    this.values.set(name, String(value));
  }

  removeAttribute(name: string): void {
    this.values.delete(name);
  }

  appendChild(child: XmlNode): void {
    this.childNodes.push(child);
  }

  /** A copy without its children. */
  cloneNode(): XmlNode {
    const { nodeType, nodeName, origin, line, values, text } = this;
    return new XmlNode(nodeType, nodeName, origin, line, new Map(values), text);
  }

  /** The elements below it at any depth, in the order of the file. */
  descendants(): XmlNode[] {
    return this.children.flatMap((child) => [child, ...child.descendants()]);
  }

  getElementsByTagName(name: string): XmlNode[] {
    return this.descendants().filter(({ nodeName }) => nodeName === name);
  }
}

export function parseXml(text: string, origin: Origin): XmlNode {
  const parser = new SaxesParser();
  const open = [new XmlNode(DOCUMENT, "#document", origin)];
  let line = 1;
  const fail = (problem: string): never => {
    const inside =
      open.length > 1 ? `, in the <${open.at(-1)!.nodeName}> of line ${open.at(-1)!.line}` : "";
    throw new SyntaxError(`${origin.name}, line ${parser.line}${inside}: ${problem}`);
  };
  const addText = (content: string): void => {
    if (/\S/.test(content))
      open.at(-1)!.appendChild(new XmlNode(TEXT, "#text", origin, line, undefined, content));
  };
  let closed: XmlNode | undefined;
  parser.on("error", ({ message }) => {
    const problem = message.replace(/^[\d:]+ /, "");
    if (HARMLESS.test(problem)) return;
    if (problem.includes("unexpected close tag") && closed) open.push(closed);
    fail(
      problem.includes("undefined entity")
        ? "an entity other than &lt; &gt; &amp; &quot; and &apos; is not expanded."
        : `this is not XML: ${problem}`,
    );
  });
  // The parser has read one character beyond the name, which may have been the end of the line.
  parser.on("opentagstart", () => (line = parser.line - Number(parser.column === 0)));
  parser.on("opentag", ({ name, attributes }) => {
    if (open.length > MAX_DEPTH) fail(`elements may be nested at most ${MAX_DEPTH} deep.`);
    const element = new XmlNode(ELEMENT, name, origin, line, new Map(Object.entries(attributes)));
    open.at(-1)!.appendChild(element);
    open.push(element);
  });
  parser.on("closetag", () => (closed = open.pop()));
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(text).close();
  return open[0];
}

/** Runs a library that reaches for browser globals, with these in their place until it returns. */
export function withGlobals<T>(globals: Record<string, unknown>, work: () => T): T {
  const before = Object.keys(globals).map(
    (name) => [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const,
  );
  for (const [name, value] of Object.entries(globals)) {
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  }
  const restore = (): void => {
    for (const [name, descriptor] of before) {
      if (descriptor) Object.defineProperty(globalThis, name, descriptor);
      else Reflect.deleteProperty(globalThis, name);
    }
  };
  let result: T | undefined;
  try {
    result = work();
    return result instanceof Promise ? (result.finally(restore) as T) : result;
  } finally {
    if (!(result instanceof Promise)) restore();
  }
}
