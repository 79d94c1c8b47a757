/** Finds what an earlier report of the declarations has, and a later one no longer offers. */
import ts from "typescript";
import type { Report } from "./report.js";

/**
 * Each line of `before` that `after` has neither kept nor widened, as "heading: line". To widen is
 * to add a member to a union that is taken or named, or to add an optional parameter.
 */
export function lostFrom(before: Report, after: Report): string[] {
  const later = withUnionsNamed(after);
  return [...withUnionsNamed(before)].flatMap(([heading, lines]) => {
    const now = later.get(heading) ?? [];
    const lost = lines.filter(
      (line) => !now.includes(line) && !now.some((other) => widens(line, other)),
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

function widens(before: string, after: string): boolean {
  if (before.startsWith("= ")) {
    const [old, now] = [before, after].map((line) => memberIn(`named: ${line.slice(2)}`));
    return after.startsWith("= ") && covers(typeOf(now), typeOf(old));
  }
  const [old, now] = [before, after].map(memberIn);
  if (!old || old.kind !== now?.kind || old.name?.getText() !== now.name?.getText()) return false;
  if (ts.isFunctionLike(old) && ts.isFunctionLike(now)) return takesAndGivesTheSame(old, now);
  if (!ts.isPropertySignature(old) || !ts.isPropertySignature(now)) return false;
  if (Boolean(old.questionToken) !== Boolean(now.questionToken)) return false;
  if (now.modifiers && !old.modifiers) return false;
  // An option may take more. Any other property is read, and so may only give less.
  return old.questionToken ? covers(now.type, old.type) : covers(old.type, now.type);
}

function takesAndGivesTheSame(old: ts.SignatureDeclaration, now: ts.SignatureDeclaration): boolean {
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

function covers(wider: ts.TypeNode | undefined, narrower: ts.TypeNode | undefined): boolean {
  if (!wider || !narrower) return false;
  const alternatives = (type: ts.TypeNode): string[] =>
    (ts.isUnionTypeNode(type) ? [...type.types] : [type]).map((each) => each.getText());
  return alternatives(narrower).every((each) => alternatives(wider).includes(each));
}

function typeOf(member: ts.TypeElement | undefined): ts.TypeNode | undefined {
  return member && ts.isPropertySignature(member) ? member.type : undefined;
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
