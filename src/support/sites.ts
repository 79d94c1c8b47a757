/**
 * Where in a notebook's cells tracing is, so that each node can say which operator or call made it.
 * A site is a position in the texts of all cells that have run, laid end to end.
 */

/** A cell's text. */
export interface Source {
  /** What messages call it, such as "In[3]". */
  readonly label: string;
  readonly text: string;
  /** The site of its first character. */
  readonly first: number;
}

export interface Sites {
  /** Only a kernel turns this on. Elsewhere nodes have no room for a site. */
  areTracked: boolean;
  /** The site that is being traced; its negative while that is differentiated; or NO_SITE. */
  current: number;
  /** In the order of their sites. */
  readonly sources: Source[];
}

export const NO_SITE = 0;

/** A global, since the kernel and the library are bundled apart. */
const KEY = Symbol.for("patchlab.sites");

export const sites: Sites = ((globalThis as { [KEY]?: Sites })[KEY] ??= {
  areTracked: false,
  current: NO_SITE,
  sources: [],
});

/** Makes a site the current one, and gives the one before it. */
export function enterSite(site: number): number {
  const outer = sites.current;
  sites.current = site;
  return outer;
}

/** Says that what is traced next is the derivative of what was traced at a site, if that is known. */
export function differentiateSite(site: number | undefined, outer: number): void {
  if (site !== undefined) sites.current = -Math.abs(site || outer);
}

/** Goes back to the site that `enterSite` gave, and passes a result on. */
export function leaveSite<T>(outer: number, result: T): T {
  sites.current = outer;
  return result;
}
