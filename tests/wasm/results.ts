/** What is computed both in a browser and on native code, to be compared. */
import * as p from "../../src/index.js";
import { crc32, encodeUtf8 } from "../../src/support/bytes.js";
import { PROGRAMS } from "../conformance/programs.js";

/** For each program, a checksum of its results. A NaN's sign and payload do not count. */
export function conformanceResults() {
  const exactly = (_, x) => (typeof x !== "number" ? x : Object.is(x, -0) ? "-0" : String(x));
  return ["f64", "f32"].flatMap((precision) =>
    Object.entries(PROGRAMS).map(([name, make]) => {
      const values = make(precision);
      const target = new p.Target({ precision });
      target.compile(values);
      target.run(3);
      return [
        precision,
        name,
        crc32(encodeUtf8(JSON.stringify(target.readValue(values), exactly))),
      ];
    }),
  );
}

export function firstC() {
  const y = p.minimum(p.sin(p.variable(1, "x")), 0.5);
  return new p.Target({ arch: "thumbv7em", precision: "f32" }).compile({ y }).toC("wave");
}
