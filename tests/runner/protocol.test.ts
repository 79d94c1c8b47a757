/** Speaks to the runner without patchlab's client: by the document, with zlib as the checksum's oracle. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { HOST_RUNNER } from "../boards/support.js";

const [HELLO, QUIT, LOAD, WRITE, READ, BIND, SEAL, RUN] = [1, 2, 3, 4, 5, 6, 7, 8];
const [PREPARE, WIRE, START, EXCHANGE, TIMING] = [9, 10, 11, 12, 13];
const [OK, OUT_OF_BOUNDS, WRONG_STATE, UNKNOWN, MALFORMED, DAMAGED] = [0, 2, 3, 4, 5, 254];
const [CODE, DATA, STAGE] = [0, 1, 2];
const HUGE = 2 ** 32 - 1;

const words = (...values) => [...new Uint8Array(Uint32Array.from(values).buffer)];
const crc32 = (bytes) => gzipSync(bytes).subarray(-8, -4);

function frame(bytes, sequence) {
  const message = Buffer.from([sequence, 0, ...bytes]);
  return `#>${Buffer.concat([message, crc32(message)]).toString("base64")}\n`;
}

const converse = (input) => execFileSync(HOST_RUNNER, { input, encoding: "utf8" });

function repliesTo(input) {
  return converse(input)
    .split("\n")
    .slice(0, -1)
    .map((line) => {
      const bytes = Buffer.from(line.slice(2), "base64");
      expect([line.slice(0, 2), bytes.subarray(-4)]).toEqual(["#<", crc32(bytes.subarray(0, -4))]);
      return { status: bytes[2], body: [...bytes.subarray(3, -4)] };
    });
}

const statusesOf = (input) => repliesTo(input).map(({ status }) => status);

const RETURN = process.arch === "x64" ? [0xc3] : words(0xd65f03c0);
const LOADED = [
  [LOAD, ...words(16, 64)],
  [WRITE, CODE, ...words(0), ...RETURN],
];
const SEALED = [...LOADED, [SEAL]];
/** The stage starts with a table of two ranges: one good, and one that overruns the data area. */
const STAGED = [...SEALED, [PREPARE, ...words(64)], [WRITE, STAGE, ...words(0, 16, 8, 60, 8)]];
const start = (...recording) => [START, ...words(1e9, 0, 0, 0), 0, ...words(...recording)];
const STARTED = [...STAGED, start(0, 1, 48, 8, 2)];

describe("the runner", () => {
  it.each([
    ["a command of a later version", [], [200], UNKNOWN],
    ["command 0", [], [0], UNKNOWN],
    ["a longer greeting of a later version", [], [HELLO, 9, 0, 1, 2, 3], OK],
    ["too few arguments", [], [LOAD, ...words(16)], MALFORMED],
    ["too many arguments", [], [LOAD, ...words(16, 64, 0)], MALFORMED],
    ["no code", [], [LOAD, ...words(0, 64)], OUT_OF_BOUNDS],
    ["data without room for its header", [], [LOAD, ...words(16, 15)], OUT_OF_BOUNDS],
    ["a write before a load", [], [WRITE, DATA, ...words(16), 1], WRONG_STATE],
    ["a run before a seal", LOADED, [RUN, ...words(1, 0)], WRONG_STATE],
    ["a loop before a seal", LOADED, start(0, 0, 0, 0, 0), WRONG_STATE],
    ["the last byte of code", LOADED, [WRITE, CODE, ...words(15), 1], OK],
    ["a byte beyond the code", LOADED, [WRITE, CODE, ...words(15), 1, 2], OUT_OF_BOUNDS],
    ["an offset that wraps", LOADED, [WRITE, CODE, ...words(HUGE), 1, 2], OUT_OF_BOUNDS],
    ["a write to sealed code", SEALED, [WRITE, CODE, ...words(0), 1], WRONG_STATE],
    ["a write to the header", SEALED, [WRITE, DATA, ...words(15), 1], OUT_OF_BOUNDS],
    ["an unknown region", SEALED, [WRITE, 3, ...words(16), 1], OUT_OF_BOUNDS],
    ["a read of the last byte", SEALED, [READ, DATA, ...words(63, 1)], OK],
    ["a read beyond the data", SEALED, [READ, DATA, ...words(63, 2)], OUT_OF_BOUNDS],
    [
      "a read beyond one frame",
      [[LOAD, ...words(1, 1e6)]],
      [READ, DATA, ...words(16, 1e5)],
      OUT_OF_BOUNDS,
    ],
    ["an array that just fits", SEALED, [BIND, ...words(16, 32, 32)], OK],
    ["an array beyond the data", SEALED, [BIND, ...words(16, 32, 33)], OUT_OF_BOUNDS],
    ["a pointer in the header", SEALED, [BIND, ...words(8, 32, 8)], OUT_OF_BOUNDS],
    ["a pointer beyond the data", SEALED, [BIND, ...words(61, 32, 8)], OUT_OF_BOUNDS],
    ["a misaligned wire", STAGED, [WIRE, 0, 0, 0, 8, ...words(20)], OUT_OF_BOUNDS],
    ["a channel too many", STAGED, [WIRE, 1, 32, 0, 8, ...words(16)], OUT_OF_BOUNDS],
    ["a ring beyond the stage", STAGED, start(0, 1, 48, 8, 3), OUT_OF_BOUNDS],
    ["a ring whose size wraps", STAGED, start(0, 1, 48, 2 ** 16, 2 ** 16), OUT_OF_BOUNDS],
    ["a period of 0", STAGED, [START, ...new Array(37).fill(0)], OUT_OF_BOUNDS],
    ["a snapshot", STARTED, [EXCHANGE, ...words(0, 1, 16, 0, 0, 0)], OK],
    ["a range beyond the data", STARTED, [EXCHANGE, ...words(0, 2, 16, 0, 0, 0)], OUT_OF_BOUNDS],
    ["a table beyond the stage", STARTED, [EXCHANGE, ...words(0, 0, 0, 0, HUGE, 0)], OUT_OF_BOUNDS],
    ["timing beyond the stage", STARTED, [TIMING, ...words(0)], OUT_OF_BOUNDS],
    ["a torn read in a loop", STARTED, [READ, DATA, ...words(16, 8)], WRONG_STATE],
    ["a new stage in a loop", STARTED, [PREPARE, ...words(8)], WRONG_STATE],
    ["a new program in a loop", STARTED, LOADED[0], OK],
  ])("judges %s", (_, before, request, status) => {
    const input = [...before, request, [HELLO, 1, 0]].map(frame).join("");
    expect(statusesOf(input)).toEqual([...before.map(() => OK), status, OK]);
  });

  it("answers a repeated request again without applying it", () => {
    const [seal, again] = [frame([SEAL], 7), frame([SEAL], 8)];
    expect(statusesOf(frame(LOADED[0], 1) + seal + seal + again)).toEqual([
      OK,
      OK,
      OK,
      WRONG_STATE,
    ]);
  });

  it("skips noise, reports damage, and finds the next frame", () => {
    const hello = frame([HELLO, 1, 0], 1);
    const lines = [
      "login: \0\r\n",
      "#<AAAA\n",
      hello.replace("AQ", "AR"),
      "#>\n",
      `#>${"A".repeat(1e5)}\n`,
    ];
    const input = `${lines.join("")}#>cut short${hello}${frame([QUIT], 2)}${hello}`;
    expect(statusesOf(input)).toEqual([DAMAGED, DAMAGED, DAMAGED, OK, OK]);
  });

  it.runIf(process.arch === "x64")("holds the conversation in docs/runner-protocol.md", () => {
    const page = readFileSync(packagePath("docs", "runner-protocol.md"), "utf8");
    const linesWith = (mark) => page.match(new RegExp(`^${mark}[\\w+/]+`, "gm")).join("\n") + "\n";
    expect(converse(linesWith("#>"))).toBe(linesWith("#<"));
  });
});
