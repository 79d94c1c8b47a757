/** Ten dot products: the sum over i < 10 of (a + i) · b. */
import { patchlab } from "../../support/library.js";
import { scattered, type Workload } from "./workload.js";

const PRODUCTS = 10;

/** `length` must be a multiple of 4. */
export function dots(length: number): Workload {
  return {
    name: `dots${length}`,
    description: `ten dot products of length ${length}`,
    inputs: [scattered(length, 1), scattered(length, 2).map((x) => x + 1)],

    trace(a, b) {
      const products = Array.from({ length: PRODUCTS }, (_, i) => a.add(i).dot(b));
      return [patchlab.vector(products).sum()];
    },

    // Four running sums, as in patchlab's `dot`, so that neither waits on a single chain.
    byHand:
      (output, [a, b]) =>
      () => {
        let total = 0;
        for (let i = 0; i < PRODUCTS; i++) {
          let s0 = 0;
          let s1 = 0;
          let s2 = 0;
          let s3 = 0;
          for (let k = 0; k < length; k += 4) {
            s0 += (a[k] + i) * b[k];
            s1 += (a[k + 1] + i) * b[k + 1];
            s2 += (a[k + 2] + i) * b[k + 2];
            s3 += (a[k + 3] + i) * b[k + 3];
          }
          total += s0 + s1 + (s2 + s3);
        }
        output[0] = total;
      },
  };
}
