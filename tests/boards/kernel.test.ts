import { describe, expect, it, vi } from "vitest";
import { useKernel } from "../support/kernel.js";
import { PATIENTLY } from "./support.js";

describe("a remote target in a notebook", () => {
  const kernel = useKernel();
  const OPEN = `const count = state(0); count.update(count + 1);
    const board = await connect(); await board.compile(count);`;

  /** Interrupts the cell once it has got as far as `code`. */
  async function interrupt(code) {
    const earlier = kernel.messages.length;
    const running = kernel.run(`console.log("begun"); ${code}`);
    const begun = () =>
      kernel.messages.slice(earlier).some(({ content }) => content.text === "begun\n");
    await vi.waitFor(() => expect(begun()).toBe(true), PATIENTLY);
    await kernel.interrupt();
    expect((await running).reply.ename).toBe("KeyboardInterrupt");
  }

  it("stays usable after an endless run is interrupted", async () => {
    await kernel.text(OPEN);
    await interrupt("await board.run(2 ** 50);");
    const step = `const before = await board.readValue(count); await board.run(3);
      (await board.readValue(count)) - before`;
    expect(await kernel.text(step)).toMatch(/^3\s*$/);
  });

  it("keeps its loop when a wait is interrupted", async () => {
    await kernel.text(`${OPEN} const control = await board.start({ period: 3600 });`);
    await interrupt("await board.writeValue(count, 5);");
    await interrupt("await control.wait();");
    expect((await kernel.run("await board.run()")).reply.evalue).toContain("Call its stop() first");
    expect(await kernel.text("await control.stop()")).toContain("1 tick every 3600 s");
  });

  it("fails a cell when its runner dies, and the kernel lives", async () => {
    const { reply } = await kernel.run(
      `await connect({ command: ["sh", "-c", "echo oops >&2; exit 3"] })`,
    );
    expect(reply.evalue).toMatch(/exited with code 3[^]*oops/);
    expect(await kernel.text(`${OPEN} await board.run(2); await board.readValue(count)`)).toMatch(
      /^2\s*$/,
    );
  });
});
