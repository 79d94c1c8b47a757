/** Both implementations of the platform keep one contract. The browser's needs no browser. */
import { crc32 as zlibCrc32, deflateSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { implementation as browser } from "../../src/support/browser/platform.js";
import { crc32, decodeUtf8, encodeUtf8 } from "../../src/support/bytes.js";
import { implementation as node } from "../../src/support/node/platform.js";

const forAllBytes = (check) =>
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 20_000, size: "max" }), (bytes) => void check(bytes)),
    { seed: 1, numRuns: 20, examples: [[new Uint8Array(0)]] },
  );
const same = (a, b) => expect(Buffer.compare(a, b)).toBe(0);

describe.each([
  ["Node", node],
  ["a browser", browser],
])("in %s", (_, { codecs, files }) => {
  it("converts bytes as Buffer and zlib do", () => {
    forAllBytes((bytes) => {
      const buffer = Buffer.from(bytes);
      expect(codecs.toBase64(bytes)).toBe(buffer.toString("base64"));
      same(codecs.fromBase64(`${buffer.toString("base64").replaceAll("=", "")}\r`), bytes);
      expect(codecs.latin1(bytes)).toBe(buffer.toString("latin1"));
      same(inflateSync(codecs.deflate(bytes)), bytes);
      same(codecs.inflate(deflateSync(bytes), bytes.length), bytes);
    });
    expect(["abc", "abç"].map((text) => codecs.isAscii(encodeUtf8(text)))).toEqual([true, false]);
  });

  it("refuses a compressed stream that is too long, cut short or damaged", () => {
    const stream = deflateSync(Uint8Array.from({ length: 5000 }, (_, i) => (i * i) >> 7));
    expect(() => codecs.inflate(stream, 4999)).toThrow();
    expect(() => codecs.inflate(stream, 10)).toThrow();
    expect(() => codecs.inflate(stream.subarray(0, 100), 5000)).toThrow();
    const stored = deflateSync(new Uint8Array(100), { level: 0 });
    expect(() => codecs.inflate(stored.with(50, 1), 100)).toThrow();
  });

  it("writes, lists and reads files, and notices a change", async () => {
    const folder = await files.inTemporaryFolder(async (folder) => {
      const path = files.resolve(folder, "a", "..", "b", "note.txt");
      expect(() => files.write(path, "")).toThrow(expect.objectContaining({ code: "ENOENT" }));
      files.makeFolder(files.resolve(folder, "b"));
      files.write(path, "angle θ");
      expect([files.list(folder), files.status(folder).kind]).toEqual([["b"], "folder"]);
      expect(decodeUtf8(files.read(path))).toBe("angle θ");
      const { size, version } = files.status(path);
      expect([size, files.readPart(path, version, 1, 3)]).toEqual([8, encodeUtf8("ngl")]);
      files.write(path, "another angle");
      expect(files.readPart(path, version, 1, 3)).toBeUndefined();
      return folder;
    });
    expect(files.exists(folder)).toBe(false);
  });
});

it.runIf(zlibCrc32)("has zlib's checksum", () => {
  forAllBytes((bytes) => expect(crc32(bytes)).toBe(zlibCrc32(bytes)));
});

it("runs a program in Node, and gives all that it said", async () => {
  const script = "process.stdin.pipe(process.stdout); console.error('oh'); process.exitCode = 3";
  expect(await node.programs.run([process.execPath, "-e", script], { input: "hi" })).toEqual({
    status: 3,
    output: encodeUtf8("hi"),
    errorOutput: "oh\n",
  });
  await expect(node.programs.run(["no-such-program"])).rejects.toMatchObject({ code: "ENOENT" });
});
