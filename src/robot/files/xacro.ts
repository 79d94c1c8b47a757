/** Expands xacro with the xacro-parser library, within bounds, and with errors that name their line. */
import { XacroParser } from "xacro-parser";
import { fault } from "../model/description.js";
import { folderOf, MOST_XML, nameOf, placeOf, readBytes, textOf } from "./places.js";
import { parseXml, withGlobals, type XmlNode } from "./xml.js";

/** Bounds on macros that call themselves, and on properties that are each twice as long as the last. */
const MOST_VISITS = 200_000;
const MOST_DEPTH = 1000;
const MOST_SUBSTITUTIONS = 20_000;

export interface XacroFile {
  readonly text: string;
  readonly name: string;
  readonly folder: string;
  readonly args: Readonly<Record<string, unknown>>;
  /** The folder of a package. */
  find(name: string): string;
}

type Operators = Record<string, (...operands: never[]) => unknown>;

/** The library's parser of expressions, which its declarations leave out. */
interface Expressions {
  readonly unaryOps: Operators;
  readonly binaryOps: Operators;
  readonly functions: Operators;
  evaluate(expression: string, properties: object): unknown;
}

/** The library needs a global `DOMParser`, so files take turns. */
let queue: Promise<unknown> = Promise.resolve();

export function expandXacro(file: XacroFile): Promise<XmlNode> {
  const expanded = queue.then(() => expand(file));
  queue = expanded.catch(() => {});
  return expanded;
}

async function expand({ text, name, folder, args, find }: XacroFile): Promise<XmlNode> {
  let current: XmlNode | undefined;
  let [visits, depth] = [0, 0];
  const watch = {
    read: (node: XmlNode): unknown => (current = node),
    visit(): void {
      // The library waits after every node, so visits with no wait between them only go deeper.
      if (depth++ === 0) queueMicrotask(() => (depth = 0));
      if (++visits > MOST_VISITS || depth > MOST_DEPTH) throw new Error("It expands without end.");
    },
  };
  const properties = new Map<string, string>();
  const read = (content: string, fileName: string): XmlNode =>
    prepared(parseXml(content, { name: fileName, ...watch }), properties);
  let next = read(text, name);
  /** The library puts words of its own in place of the reason why a file could not be included. */
  let includeError: Error | undefined;

  const parser = new XacroParser();
  parser.workingPath = folder;
  parser.arguments = Object.fromEntries(
    Object.entries(args).map(([key, value]) => [key, lowerFlag(String(value))]),
  );
  parser.rospackCommands = (command: string, ...words: string[]): string => {
    if (command === "find" || command === "find-pkg-share") return find(words[0]);
    if (command === "optenv") return words.slice(1).join(" ");
    if (command === "arg") return undefined as never;
    throw new Error(`$(${command}) is not supported.`);
  };
  parser.getFileContents = async (path: string): Promise<string> => {
    try {
      // The library takes a URL for a relative path, and puts a folder before it.
      const place = placeOf(
        path.replace(/^.*(?=https?:\/\/)/, ""),
        folderOf(placeOf(name, folder)),
      );
      next = read(textOf(await readBytes(place, MOST_XML), nameOf(place)), nameOf(place));
      return "";
    } catch (error) {
      throw (includeError = error as Error);
    }
  };
  makeLikePython((parser as unknown as { expressionParser: Expressions }).expressionParser);
  const DOMParser = class {
    parseFromString = (): XmlNode => next;
  };
  try {
    return (await withGlobals({ DOMParser }, () => parser.parse(""))) as unknown as XmlNode;
  } catch (error) {
    const { message } = includeError ?? (error as Error);
    const reason = message
      .replaceAll("XacroParser: ", "")
      .replace(/\s*\n/g, " ")
      .replace(/\.?$/, ".");
    const remedy = "If ROS reads this file, expand it with its xacro command and open the result.";
    throw fault(current ?? { source: name }, `could not be expanded: ${reason} ${remedy}`);
  }
}

const lowerFlag = (text: string): string =>
  /^(True|False)$/.test(text) ? text.toLowerCase() : text;

/** The library takes "False" for true, and would work for ever on a property that keeps doubling. */
function prepared(document: XmlNode, properties: Map<string, string>): XmlNode {
  const elements = document.descendants().filter(({ nodeName }) => nodeName.startsWith("xacro:"));
  for (const element of elements) {
    for (const { name, value } of element.attributes) {
      element.setAttribute(
        name,
        name === "params"
          ? value.replace(/=(True|False)\b/g, (flag) => flag.toLowerCase())
          : lowerFlag(value),
      );
    }
  }
  const definitions = elements.filter(({ nodeName }) => nodeName === "xacro:property");
  for (const element of definitions) {
    const name = element.getAttribute("name")!;
    properties.set(
      name,
      `${properties.get(name) ?? ""} ${element.getAttribute("value") ?? element.getAttribute("default")}`,
    );
  }
  const counts = new Map<string, number>();
  const substitutions = (name: string): number => {
    if (!properties.has(name)) return 0;
    if (!counts.has(name)) {
      counts.set(name, 0);
      const used =
        properties
          .get(name)!
          .match(/\$\{[^}]*/g)
          ?.join(" ")
          .match(/\w+/g) ?? [];
      counts.set(
        name,
        used.reduce((sum, other) => sum + substitutions(other), 1),
      );
    }
    return counts.get(name)!;
  };
  const endless = definitions.find(
    (element) => substitutions(element.getAttribute("name")!) > MOST_SUBSTITUTIONS,
  );
  if (endless)
    throw fault(endless, `takes more than ${MOST_SUBSTITUTIONS} substitutions to expand.`);
  return document;
}

/** Xacro's expressions are Python's. Where the library's would silently give another value, this mends or refuses them. */
function makeLikePython(expressions: Expressions): void {
  const flag = (x: unknown): unknown =>
    x === "true" ? 1 : x === "false" ? 0 : typeof x === "boolean" ? Number(x) : x;
  const { unaryOps, binaryOps, functions } = expressions;
  unaryOps.not = (x) => !flag(x);
  binaryOps["=="] = (a, b) => flag(a) === flag(b);
  binaryOps["!="] = (a, b) => flag(a) !== flag(b);
  const { sqrt, abs, floor, ceil, exp, min, max } = Math;
  Object.assign(functions, { sqrt, abs, fabs: abs, floor, ceil, exp, min, max });
  const evaluate = expressions.evaluate.bind(expressions);
  expressions.evaluate = (expression, properties) => {
    const code = expression.replace(/"[^"]*"|'[^']*'/g, (text) =>
      /^.(true|false).$/.test(text) ? "" : '""',
    );
    if (/[%^]/.test(code)) throw new Error("The operators % and ^ are not supported.");
    // `and` and `or` are built into the library's evaluation, where any text but "" is true.
    return evaluate(
      expression.replace(/"(true|false)"/g, (text, word) =>
        /\b(and|or)\b/.test(code) ? word : text,
      ),
      properties,
    );
  };
}
