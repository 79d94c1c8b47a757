/** Finds the operator or the name that a site stands for. */
import { lowerBound } from "../../support/integers.js";
import { NO_SITE, sites, type Source } from "../../support/sites.js";

export interface Place {
  readonly source: Source;
  /** Where the token starts in the source's text. */
  readonly offset: number;
  /** Such as "+" or "sqrt". */
  readonly token: string;
}

const TOKEN = /#?[\p{ID_Continue}$]+|(\*\*|<<|>>|[-+*/%<>&|^])=?|[^]/uy;

export function placeOf(site: number): Place | undefined {
  const { sources } = sites;
  const source = sources[lowerBound(sources.length, (i) => sources[i].first <= site) - 1];
  if (site === NO_SITE || !source) return undefined;
  const offset = (TOKEN.lastIndex = site - source.first);
  const token = TOKEN.exec(source.text)?.[0];
  return token === undefined ? undefined : { source, offset, token };
}

/** Such as "In[3]:2:14", as in a stack trace. */
export function positionText({ source, offset }: Place): string {
  const lines = source.text.slice(0, offset).split("\n");
  return `${source.label}:${lines.length}:${lines.at(-1)!.length + 1}`;
}
