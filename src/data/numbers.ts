/** Numbers as people and spreadsheets write them. */

export type DecimalMark = "." | ",";

const INFINITY = /^([-+]?)inf(inity)?$/i;
const PLAIN = {
  ".": /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i,
  ",": /^[-+]?(\d+,?\d*|,\d+)(e[-+]?\d+)?$/i,
};
const GROUPED = {
  ".": /^[-+]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};
/** Such as 1,234: a thousand and more, or one and a bit. */
const EITHER = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
/** Digits with a sign, a currency, a percent sign or Excel's marks for text around them. */
const DRESSED = /^(?:="|['(+−–\s\p{Sc}-])*\d[\d.,'’\s]*(e[-+]?\d+)?[")%\s\p{Sc}-]*$/iu;

const withMinus = (text: string): string => text.replace(/^[−–]/, "-");

/** Undefined if the text is no number. Groups of thousands are taken only if `mayGroup`. */
export function parseNumber(
  given: string,
  mark: DecimalMark,
  mayGroup: boolean,
): number | undefined {
  const text = withMinus(given);
  if (PLAIN[mark].test(text)) return Number(mark === "," ? text.replace(",", ".") : text);
  if (mayGroup && GROUPED[mark].test(text)) {
    return Number(
      [...text]
        .filter((sign) => sign === mark || /[-\d]/.test(sign))
        .join("")
        .replace(",", "."),
    );
  }
  const infinity = INFINITY.exec(text);
  return infinity ? Number(`${infinity[1]}Infinity`) : undefined;
}

/** Whether a reader would take this for a number, though it may not parse. A date is none. */
export function looksNumeric(text: string): boolean {
  return DRESSED.test(text) && !/^\d{1,4}\.\d{1,2}\.\d{1,4}$/.test(text);
}

/** Whether a whole number would lose something as a float: its zeros in front, or its last digits. */
export function isCode(text: string): boolean {
  return (
    /^0\d+$/.test(text) ||
    (/^[-+]?\d{16,}$/.test(text) &&
      BigInt(text) !== BigInt(Math.min(Math.max(Number(text), -1e300), 1e300)))
  );
}

/** The mark that a value proves, "either" for one like 1,234, and undefined if it has none. */
export function markIn(given: string): DecimalMark | "either" | undefined {
  const text = withMinus(given);
  const mark = text.includes(",") ? "," : text.includes(".") ? "." : undefined;
  if (!mark || !PLAIN[mark].test(text)) return undefined;
  return EITHER.test(text) ? "either" : mark;
}
