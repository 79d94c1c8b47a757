/** Turns whatever users call things into identifiers that are safe in both C and C++. */

const RESERVED = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char class
  co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue
  decltype default delete do double dynamic_cast else enum explicit export extern false float for
  friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq
  private protected public register reinterpret_cast requires restrict return short signed sizeof
  static static_assert static_cast struct switch template this thread_local throw true try typedef
  typeid typename typeof typeof_unqual union unsigned using virtual void volatile while xor xor_eq
  complex errno linux unix stdin stdout stderr offsetof EOF I INFINITY NAN NULL`;

/** The types and macros of the standard headers that ours includes, and our own include guards. */
const RESERVED_PATTERN =
  /^(u?int\w*_t|(size|ptrdiff|wchar|char\d+|max_align|nullptr)_t|(U?INT|SIZE|PTRDIFF|SIG_ATOMIC|WCHAR|WINT)\w*_(MIN|MAX|WIDTH)|PATCHLAB_\w*_H)$/;

const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
  sigma sigma tau upsilon phi chi psi omega`;

/** C99 promises to tell apart this many characters. */
const MAX_LENGTH = 63;

/** The name that every exported symbol starts with, which is not altered, so it must be valid. */
export function checkedPrefix(name: unknown): string {
  if (typeof name === "string" && /^[A-Za-z]\w*$/.test(name) && name.length <= MAX_LENGTH)
    return name;
  const given = typeof name === "string" ? JSON.stringify(name.slice(0, 80)) : String(name);
  throw new TypeError(
    `An exported program needs a name such as "controller": a letter, then letters, digits or ` +
      `underscores, ${MAX_LENGTH} in all at most. But got ${given}.`,
  );
}

/** Hands out identifiers that differ from one another. */
export class Identifiers {
  private readonly taken = new Set(RESERVED.split(/\s+/));
  private readonly counts = new Map<string, number>();

  /** An identifier as close to `wanted` as C allows, or to `fallback` if nothing of it is left. */
  claim(wanted: string, fallback: string): string {
    let base = spelled(wanted) || fallback;
    if (/^\d/.test(base)) base = `${fallback}_${base}`;
    let count = this.counts.get(base) ?? 1;
    let name = base;
    while (this.taken.has(name) || RESERVED_PATTERN.test(name)) name = `${base}_${++count}`;
    this.counts.set(base, count);
    this.taken.add(name);
    return name;
  }
}

/** Drops accents, spells out Greek, and joins the words. A doubled or leading `_` is reserved. */
function spelled(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[α-ω]/giu, (letter) => `_${greekName(letter)}_`)
    .replace(/[^A-Za-z0-9]+/g, "_")
    .slice(0, MAX_LENGTH)
    .replace(/^_|_$/g, "");
}

function greekName(letter: string): string {
  const lower = letter.toLowerCase();
  const name = GREEK.split(/\s+/)[lower.charCodeAt(0) - "α".charCodeAt(0)];
  return letter === lower ? name : name[0].toUpperCase() + name.slice(1);
}
