/**
 * Fuzzes the runner's command parser with libFuzzer, ASan and UBSan.
 *
 *     npm run fuzz:runner [-- libFuzzer's flags, or an input to run again]
 *
 * Without flags it runs for ten minutes. An input that fails is saved in the current folder.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../src/support/node/package-root.js";
import {
  Command,
  type CommandName,
  encodeFrame,
  Region,
  REQUEST_MARK,
} from "../src/boards/protocol.js";
import { u16, u32, u64, u8 } from "../src/boards/protocol.js";

type Request = [CommandName, ...Uint8Array[]];

const words = (...values: number[]): Buffer => Buffer.concat(values.map(u32));

const LOADING: Request[] = [
  ["hello", u16(1)],
  ["load", words(32, 128)],
  ["write", u8(Region.code), u32(16), Buffer.alloc(16)],
  ["write", u8(Region.data), u32(120), Buffer.alloc(8)],
  ["bind", words(16, 64, 64)],
  ["seal"],
];
const RUNNING: Request[] = [
  ["run", u64(1000)],
  ["read", u8(Region.data), words(16, 112)],
  ["quit"],
];
const LOOPING: Request[] = [
  ["prepare", u32(1024)],
  ["write", u8(Region.stage), u32(832), words(24, 8, 120, 8)],
  ["wire", Buffer.of(0, 0, 1, 8), u32(24)],
  ["wire", Buffer.of(1, 31, 0, 4), u32(124)],
  ["start", u64(1e6), u64(4), u8(0), words(832, 2, 992, 16, 2)],
  ["exchange", words(832, 2, 864, 840, 1, 880)],
  ["timing", u32(0)],
  ["read", u8(Region.stage), words(992, 32)],
  ["stop"],
];

/** A sitting in both of the forms that runner/fuzz/fuzz.c takes. */
function seedsOf(requests: Request[]): (Buffer | string)[] {
  const messages = requests.map(([name, ...fields], sequence) => ({
    sequence,
    code: Command[name],
    body: Buffer.concat(fields),
  }));
  const counted = messages.flatMap(({ sequence, code, body }) => {
    const message = Buffer.concat([u16(sequence), u8(code), body]);
    return [u8(message.length), message];
  });
  return [Buffer.concat(counted), messages.map((each) => encodeFrame(REQUEST_MARK, each)).join("")];
}

const folder = mkdtempSync(join(tmpdir(), "patchlab-fuzz-"));
try {
  const make = ["--silent", "-C", packagePath("runner"), `OUT=${folder}`, "fuzzer"];
  execFileSync("make", make, { stdio: "inherit" });
  const corpus = join(folder, "corpus");
  mkdirSync(corpus);
  [RUNNING, LOOPING]
    .flatMap((rest) => seedsOf([...LOADING, ...rest]))
    .forEach((seed, i) => writeFileSync(join(corpus, `seed-${i}`), seed));

  const given = process.argv.slice(2);
  const inputs = given.every((word) => word.startsWith("-")) ? [corpus] : [];
  const flags = ["-max_total_time=600", "-max_len=2048", "-timeout=60", "-print_final_stats=1"];
  const fuzzer = join(folder, "fuzzer");
  const { status } = spawnSync(fuzzer, [...flags, ...given, ...inputs], { stdio: "inherit" });
  process.exitCode = status ?? 1;
} finally {
  rmSync(folder, { recursive: true });
}
