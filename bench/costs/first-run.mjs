/** A whole process: import, first compile and first run. */
import { sin, sqrt, Target, variable } from "patchlab";

const [a, b] = [variable(0.25), variable(0.87)];
const c = a.add(b.mul(2));
const target = new Target();
target.compile(c.pow(2).add(sin(a)), sqrt(b));
target.run();
