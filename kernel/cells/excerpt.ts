/** Quotes a line of the user's text under an error message. */

/** A longer line is cut to this many characters around the place. */
const WIDTH = 160;

export const red = (text: string): string => `\x1b[31m${text}\x1b[39m`;
export const bold = (text: string): string => `\x1b[1m${text}\x1b[22m`;

/** The line, numbered, with `length` characters underlined. `line` and `column` count from 0. */
export function excerpt(source: string, line: number, column: number, length: number): string[] {
  const whole = source.split(/\r\n|[\n\r\u2028\u2029]/)[line] ?? "";
  const start = whole.length > WIDTH ? Math.max(0, column - WIDTH / 2) : 0;
  const text = whole.slice(start, start + WIDTH);
  const before = text.slice(0, column - start);
  const marked = [...text.slice(before.length, before.length + length)].length;
  const number = String(line + 1).padStart(3);
  const indent = before.replace(/[^\t]/gu, " ");
  return [
    `${number} | ${text}`,
    `${" ".repeat(number.length)} | ${indent}${red("~".repeat(Math.max(1, marked)))}`,
  ];
}
