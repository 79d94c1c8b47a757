/** The text of a data file, as spreadsheets and editors save it. */

/** `name` is what messages call the file. */
export function decodeText(bytes: Uint8Array, name: string, encoding?: string): string {
  const start = [...bytes.subarray(0, 4)]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  if (/^(504b0304|d0cf11e0|1f8b)/.test(start)) {
    throw new Error(`${name} is a workbook or an archive, not text. Save it as "CSV UTF-8".`);
  }
  if (start === "fffe0000" || start === "0000feff") {
    throw new Error(`${name} is encoded in UTF-32. Save it as UTF-8.`);
  }
  const chosen = markedEncoding(start) ?? encoding ?? "utf-8";
  const decoder = new TextDecoder(chosen, { fatal: true });
  let text: string;
  try {
    text = decoder.decode(bytes);
  } catch {
    const lenient = new TextDecoder(chosen).decode(bytes);
    throw new Error(
      `Line ${lineAt(lenient, lenient.indexOf("\ufffd"))} of ${name} is not ${chosen.toUpperCase()}. ` +
        'Save it as UTF-8, or name its encoding, as in { encoding: "windows-1252" }.',
    );
  }
  if (text.includes("\0")) {
    throw new Error(
      `Line ${lineAt(text, text.indexOf("\0"))} of ${name} has a zero byte: it is binary, or damaged.`,
    );
  }
  // Old Windows programs end a file with Ctrl+Z.
  const whole = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return whole.replace(/^\ufeff+/, "").replace(/\r+\n|\r/g, "\n");
}

/** Without a byte-order mark, UTF-16 shows in the zero half of the first characters. */
function markedEncoding(start: string): string | undefined {
  if (start.startsWith("efbbbf")) return "utf-8";
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return "utf-16le";
  return /^(feff|00(?!00)..00(?!00)..)/.test(start) ? "utf-16be" : undefined;
}

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split(/\r+\n|\r|\n/).length;
}
