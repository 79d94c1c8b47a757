import { expect, it } from "vitest";
import { startKernel } from "../../support/kernel.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

// Our kernel and our client could share a misreading of the protocol; ipykernel does not.
describeWith([pythonModule("ipykernel")], "the client, driving ipykernel", () => {
  const argv = [PYTHON, "-m", "ipykernel_launcher", "-f", "{connection_file}"];

  it.each(["ipc", "tcp"] as const)("collects outputs over %s", async (transport) => {
    const kernel = await startKernel({ argv, transport });
    try {
      expect(await kernel.text("print('a', end=''); print('b'); 6 * 7")).toBe("ab\n42");
      const shown = await kernel.run("handle = display('old', display_id=True)");
      expect((await kernel.run("handle.update('new')")).outputs).toEqual([]);
      expect(shown.text).toBe("'new'");
      const clear = "from IPython.display import clear_output\nprint(1)\nclear_output(wait=True)";
      expect(await kernel.text(clear)).toBe("1");
      expect(await kernel.text(`${clear}\nprint(2)`)).toBe("2");
      expect((await kernel.run("input('?')", { answers: ["yes"] })).text).toBe("'yes'");
      expect((await kernel.run("1 / 0")).error).toContain("ZeroDivisionError");
    } finally {
      await kernel.close();
    }
    expect(kernel.running.gone.aborted).toBe(true);
  });
});
