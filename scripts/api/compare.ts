/** Finds what an earlier report of the declarations has, and a later one no longer offers. */
import ts from "typescript";
import type { Report } from "./report.js";

/**
 * Each line of `before` that `after` has neither kept nor widened, as "heading: line". To widen is
 * to add a member to a union that is taken or named, or to add an optional parameter.
 */
export function lostFrom(before: Report, after: Report): string[] {
  const later = withUnionsNamed(after);
  const covers = coveringIn(later);
  return [...withUnionsNamed(before)].flatMap(([heading, lines]) => {
    const now = later.get(heading) ?? [];
    const lost = lines.filter(
      (line) => !now.includes(line) && !now.some((other) => widens(line, other, covers)),
    );
    return [...lost, ...newlyRequired(lines, now)].map((line) => `${heading}: ${line}`);
  });
}

/** TypeScript sometimes writes a union of strings out. Under its name it may grow like any other. */
function withUnionsNamed(report: Report): Report {
  const unions = [...report]
    .filter(
      ([heading, [line]]) => heading.startsWith("type ") && /^= "\w+"( \| "\w+")+$/.test(line),
    )
    .map(([heading, [line]]) => ({ name: heading.slice("type ".length), text: line.slice(2) }))
    .sort((a, b) => b.text.length - a.text.length);
  const named = (line: string): string =>
    unions.reduce(
      (sofar, { name, text }) => sofar.replaceAll(`(${text})`, name).replaceAll(text, name),
      line,
    );
  return new Map(
    [...report].map(([heading, lines]) => [
      heading,
      lines.map((line) => (line.startsWith('= "') ? line : named(line))),
    ]),
  );
}

/** A type whose members were all optional holds options, and so users write it. */
function newlyRequired(before: string[], after: string[]): string[] {
  const isOptional = (line: string): boolean => /^(readonly )?\w+\?/.test(line);
  const added = before.every(isOptional) ? after.filter((line) => !isOptional(line)) : [];
  return added.map((line) => `now requires ${line}`);
}

function widens(before: string, after: string, covers: Covers): boolean {
  if (before.startsWith("= ")) {
    return after.startsWith("= ") && covers(aliasedBy(after), aliasedBy(before));
  }
  const [old, now] = [before, after].map(memberIn);
  if (!old || old.kind !== now?.kind || old.name?.getText() !== now.name?.getText()) return false;
  if (ts.isFunctionLike(old) && ts.isFunctionLike(now))
    return takesAndGivesTheSame(old, now, covers);
  if (!ts.isPropertySignature(old) || !ts.isPropertySignature(now)) return false;
  if (Boolean(old.questionToken) !== Boolean(now.questionToken)) return false;
  if (now.modifiers && !old.modifiers) return false;
  // An option may take more. Any other property is read, and so may only give less.
  return old.questionToken ? covers(now.type, old.type) : covers(old.type, now.type);
}

function takesAndGivesTheSame(
  old: ts.SignatureDeclaration,
  now: ts.SignatureDeclaration,
  covers: Covers,
): boolean {
  const mayBeLeftOut = (parameter?: ts.ParameterDeclaration): boolean =>
    !parameter || Boolean(parameter.questionToken ?? parameter.dotDotDotToken);
  const generics = ({ typeParameters }: ts.SignatureDeclaration): string =>
    typeParameters?.map((parameter) => parameter.getText()).join() ?? "";
  return (
    generics(old) === generics(now) &&
    covers(old.type, now.type) &&
    now.parameters.every(
      (parameter, i) => mayBeLeftOut(parameter) || !mayBeLeftOut(old.parameters[i]),
    ) &&
    old.parameters.every(
      ({ type, dotDotDotToken }, i) =>
        covers(now.parameters[i]?.type, type) &&
        !dotDotDotToken === !now.parameters[i].dotDotDotToken,
    )
  );
}

/** Whether every alternative of the second type is one of the first. */
type Covers = (wider: ts.TypeNode | undefined, narrower: ts.TypeNode | undefined) => boolean;

/** A name in the wider type also stands for the alternatives that `report` gives it, and for its subclasses. */
function coveringIn(report: Report): Covers {
  const alternatives = (type: ts.TypeNode): string[] =>
    (ts.isUnionTypeNode(type) ? [...type.types] : [type]).map((each) => each.getText());
  return (wider, narrower) => {
    if (!wider || !narrower) return false;
    // A set also visits what is added while it is being walked.
    const taken = new Set(alternatives(wider));
    for (const name of taken) {
      const [line] = report.get(`type ${name}`) ?? [];
      if (line?.startsWith("= ")) alternatives(aliasedBy(line)).forEach((each) => taken.add(each));
    }
    const isTaken = (name: string): boolean =>
      taken.has(name) ||
      [...taken].some((base) => report.get(`type ${name}`)?.includes(`extends ${base}`));
    return alternatives(narrower).every(isTaken);
  };
}

/** The type in a line that starts with "= ". */
function aliasedBy(line: string): ts.TypeNode {
  return (memberIn(`named: ${line.slice(2)}`) as ts.PropertySignature).type!;
}

/** The member that a line declares, if it declares one. */
function memberIn(line: string): ts.TypeElement | undefined {
  if (/^(of|extends|=) /.test(line)) return undefined;
  const file = ts.createSourceFile(
    "line.ts",
    `interface I { ${line} }`,
    ts.ScriptTarget.Latest,
    true,
  );
  return (file.statements[0] as ts.InterfaceDeclaration).members[0];
}
