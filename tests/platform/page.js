/** What browser.test.ts bundles: the library, with a way to give it its files. */
import * as patchlab from "../../src/index.js";
import { fetchedFrom, putFile, putPackageFile } from "../../src/support/browser/files.js";

function solveArm() {
  const { cos, grad, sin, Target, variable, vector } = patchlab;
  const goal = vector([0.7, 0.7]);
  let theta = vector([variable(0), variable(0)]);
  for (let i = 0; i < 48; i++) {
    const link = (length, angle) => vector([cos(angle).mul(length), sin(angle).mul(length)]);
    const tip = link(1.8, theta[0]).add(link(2, theta[0].add(theta[1])));
    theta = theta.sub(grad(goal.sub(tip).pow(2).sum(), theta).mul(0.1));
  }
  const target = new Target();
  target.compile(theta);
  target.run();
  return target.readValue(theta);
}

Object.assign(globalThis, { patchlab, solveArm, fetchedFrom, putFile, putPackageFile });
