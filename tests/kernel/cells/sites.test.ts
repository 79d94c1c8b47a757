import { expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();

it("keeps the order, the receiver and the short circuit of calls that trace", async () => {
  const text = await kernel.text(`
    const log: string[] = [];
    const noted = (name: string) => (log.push(name), variable(2));
    class Spring { k = variable(3); force(x: Value) { return this.k.mul(x); } }
    const none = undefined as Spring | undefined;
    const later = async () => sin(await Promise.resolve(noted("c")));
    console.log(evaluate(noted("a").add(new Spring().force(noted("b")))), none?.force(noted("no")).neg());
    await later();
    log.join()`);
  expect(text).toBe("8 undefined\n'a,b,c'");
});

it("leaves calls on plain values as they are written", async () => {
  const text = await kernel.text(
    "String((xs: number[]) => Math.max(...xs.map((x) => sin(x)), JSON.parse('1')))",
  );
  expect(text).not.toContain("Site");
});
