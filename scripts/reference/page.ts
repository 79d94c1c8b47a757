/** Lays the public names out as the API reference, topic by topic. */
import { format } from "prettier";
import ts from "typescript";
import { packagePath } from "../../src/support/node/package-root.js";
import { type Export, type Item, Surface } from "./surface.js";

/** `patchlab` exports all of `patchlab/elf` again; a name is listed under the first that has it. */
export const ENTRY_POINTS = {
  "patchlab/elf": packagePath("src", "elf", "index.ts"),
  "patchlab/tape": packagePath("src", "tape.ts"),
  "patchlab/robot": packagePath("src", "robot", "index.ts"),
  "patchlab/notebook": packagePath("kernel", "notebook.ts"),
  patchlab: packagePath("src", "index.ts"),
};

export type PublicName = Export & { module: string };

interface Topic {
  title: string;
  page: string;
  /** The files that declare its names. */
  files: RegExp;
}

const topic = (title: string, page: string, files: RegExp): Topic => ({ title, page, files });

const TOPICS = [
  topic("Values", "language.md", /^src\/lang\/(value|variable|tree)\b/),
  topic("Compiling", "language.md", /^src\/(compiler|export|graph|runtime|target|functions\/jit)/),
  topic("Operators", "language.md", /^src\/lang\/operators/),
  topic("Math", "math.md", /^src\/(lang\/math|numerics\/(random|interpolation|softmax))/),
  topic("Derivatives", "derivatives.md", /^src\/lang\/(derivatives|custom|inputs)/),
  topic("Loops, branches and state", "control-flow.md", /^src\/lang\/(loops|branches|state)/),
  topic("Linear algebra", "linear-algebra.md", /^src\/numerics\/(linear|matrix)/),
  topic("Solvers", "solvers.md", /^src\/numerics\/(solvers|runge-kutta)/),
  topic("Geometry", "geometry.md", /^src\/(lang\/vector|numerics)/),
  topic(
    "Arrays",
    "arrays.md",
    /^src\/lang\/(tensor|indexing|reductions)|\/neighborhood\/|\/(stencil|vmap)\.ts/,
  ),
  topic("Range checks", "ranges.md", /^src\/ranges/),
  topic("The tape", "tape.md", /^src\/functions\/recorded/),
  topic("Pictures", "pictures.md", /^src\/(pictures|support\/bundle)/),
  topic("Data", "data.md", /^src\/data/),
  topic("Robots", "robots.md", /^src\/robot/),
  topic("Widgets", "pictures.md", /^kernel\/widgets/),
  topic("Notebook output and input", "kernel.md", /^kernel\/notebook|^src\/support\/host/),
  topic("ELF", "elf.md", /^src\/(elf|support\/listing)/),
  topic("Stencils and explanations", "explain.md", /^src\/(explain|c)\//),
  topic("Other machines", "boards.md", /^src\/boards/),
];

/** So many inherited members are quicker to name than to look up. */
const FEW_MEMBERS = 5;

const INTRODUCTION = `# API reference

Every exported name, with the first paragraph of its documentation. In a notebook, Shift+Tab shows
the rest, and the types. A \`?\` marks what may be left out. A name marked _type_ can be used in
annotations only.

Cells have the names of \`patchlab\`, \`patchlab/robot\` and \`patchlab/notebook\` predeclared.
\`patchlab\` includes \`patchlab/elf\`; \`patchlab/tape\` must be imported.

<!-- Written from the TSDoc by \`npm run build:reference\`. -->`;

export function publicNames(): PublicName[] {
  const surface = new Surface(Object.values(ENTRY_POINTS));
  const names = Object.entries(ENTRY_POINTS).flatMap(([module, file]) =>
    surface.exportsOf(file).map((exported) => ({ ...exported, module })),
  );
  return names.filter((one) => one === names.find((it) => it.declaration === one.declaration));
}

/** The names and members without TSDoc, each once, as "src/lang/vector.ts: dot". */
export function undocumented(names: Export[]): string[] {
  const missing = names
    .flatMap((exported) => [exported, ...exported.members])
    .filter(({ usages }) => usages[0].summary === "")
    .map(({ file, name }) => `${file}: ${name}`);
  return [...new Set(missing)];
}

export function referencePage(names: PublicName[]): Promise<string> {
  const stray = names.find(({ file }) => !TOPICS.some(({ files }) => files.test(file)));
  if (stray) {
    throw new Error(`No topic has ${stray.name}. Add ${stray.file} to scripts/reference/page.ts.`);
  }
  const homes = homesOfMembers(names);
  const contents = TOPICS.map(({ title }) => `[${title}](#${anchorOf(title)})`).join(" ·\n");
  const sections = TOPICS.map((topic) => {
    const own = names.filter(({ file }) => TOPICS.find(({ files }) => files.test(file)) === topic);
    return section(topic, own, homes);
  });
  return format([INTRODUCTION, contents, ...sections].join("\n\n"), { parser: "markdown" });
}

type Homes = Map<Item["declaration"], Export>;

/** A member that several types share is described once: under its declarer, or the smallest. */
function homesOfMembers(names: Export[]): Homes {
  const homes: Homes = new Map();
  for (const owner of names) {
    for (const { declaration } of owner.members) {
      const home = homes.get(declaration);
      if (!home || isBetterHome(owner, home, declaration)) homes.set(declaration, owner);
    }
  }
  return homes;
}

function isBetterHome(owner: Export, home: Export, member: Item["declaration"]): boolean {
  const declares = ({ declaration }: Export): boolean =>
    ts.findAncestor(member, (node) => node === declaration) !== undefined;
  return declares(owner) || (!declares(home) && owner.members.length < home.members.length);
}

function section({ title, page }: Topic, names: PublicName[], homes: Homes): string {
  const modules = [...new Set(names.map(({ module }) => code(module)))].join(" and ");
  const ordered = [...names].sort((a, b) => rank(a) - rank(b) || inSourceOrder(a, b));
  const lines = ordered.flatMap((exported) => entry(exported, homes));
  return `## ${title}\n\nFrom ${modules}. See [${page}](${page}).\n\n${lines.join("\n")}`;
}

/** Functions come first, then classes, the types of results, plain types, and options. */
function rank({ name, isType, members }: Export): number {
  if (!isType) return members.some(({ usages }) => usages[0].forms[0].startsWith(".")) ? 1 : 0;
  if (name.endsWith("Options")) return 4;
  return members.length > 0 ? 2 : 3;
}

function inSourceOrder(a: Export, b: Export): number {
  if (a.file === b.file) return a.declaration.pos - b.declaration.pos;
  return a.file < b.file ? -1 : 1;
}

function entry(exported: Export, homes: Homes): string[] {
  const { usages, isType, members } = exported;
  const mark = isType ? " (_type_)" : "";
  const heads = usages.map(({ forms, summary }) => `- **${codes(forms)}**${mark}: ${summary}`);
  const homeOf = (member: Item): Export => homes.get(member.declaration)!;
  const own = members
    .filter((member) => homeOf(member) === exported)
    .flatMap((member) => member.usages.map(({ forms, summary }) => `${codes(forms)}: ${summary}`));
  const shared = members.filter((member) => homeOf(member) !== exported);
  return [...heads, ...[...own, ...pointersTo(shared, homeOf)].map((line) => `  - ${line}`)];
}

/** Says where the members that are shared with other types are described. */
function pointersTo(shared: Item[], homeOf: (member: Item) => Export): string[] {
  const homes = [...new Set(shared.map(homeOf))];
  const has = (members: Item[], { declaration }: Item): boolean =>
    members.some((member) => member.declaration === declaration);
  const base = homes.find(
    ({ members }) => members.length > FEW_MEMBERS && members.every((member) => has(shared, member)),
  );
  if (base) {
    const rest = shared.filter((member) => !has(base.members, member));
    return [`The members of ${code(base.name)}.`, ...pointersTo(rest, homeOf)];
  }
  return homes.map((home) => {
    const names = shared.filter((member) => homeOf(member) === home).map(({ name }) => name);
    return `As in ${code(home.name)}: ${codes(names)}.`;
  });
}

const code = (text: string): string => `\`${text}\``;
const codes = (texts: string[]): string => texts.map(code).join(", ");
const anchorOf = (title: string): string =>
  title.toLowerCase().replaceAll(",", "").replaceAll(" ", "-");
