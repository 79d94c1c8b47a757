import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { setNotebookHost } from "../../src/support/host.js";
import { progress } from "../../src/index.js";
import { useFakeHost } from "../support/host.js";

describe("progress", () => {
  const host = useFakeHost();
  const texts = () => host().shown.map(({ bundle }) => bundle["text/plain"]);
  beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
  afterEach(() => void vi.useRealTimers());

  it("updates one output during a synchronous loop, ten times a second at most", () => {
    const seen: number[] = [];
    for (const i of progress(1000, "fit")) {
      seen.push(i);
      vi.advanceTimersByTime(1);
      if (i === 500)
        expect(texts().at(-1)).toBe("fit [##########----------] 500 of 1,000, 0.5 s, 0.5 s left");
    }
    expect(seen).toEqual([...Array(1000).keys()]);
    expect(texts()).toHaveLength(11);
    expect(texts().at(-1)).toBe("fit [####################] 1,000 of 1,000, 1.0 s");
    const [first, ...later] = host().shown.map(({ options }) => options);
    expect(first).toEqual({ id: expect.any(String), update: false });
    expect(later).toEqual(Array(10).fill({ id: first!.id, update: true }));
  });

  it("shows where a loop was left", () => {
    for (const letter of progress(new Set("abcd"))) if (letter === "c") break;
    expect(texts().at(-1)).toBe("[##########----------] 2 of 4, 0.0 s");
  });

  it("counts items of unknown number", () => {
    expect([...progress("a b c".matchAll(/\w/g))]).toHaveLength(3);
    expect(texts().at(-1)).toBe("[####################] 3, 0.0 s");
  });

  it("advances by hand, and keeps a label and a note as text", () => {
    progress(10, "<i>").advance(10, "<b>");
    expect(host().shown.at(-1)!.bundle["text/html"]).toMatch(/&lt;i&gt;.*10 of 10.*&lt;b&gt;/);
  });

  it("passes items on with no notebook, and refuses what it cannot count", () => {
    setNotebookHost(undefined);
    expect([...progress(3)]).toEqual([0, 1, 2]);
    expect(() => progress(-1)).toThrow(/whole number.*-1/);
    expect(() => progress({} as never)).toThrow(/count or an iterable, but got an object/);
    expect(() => progress(3).advance(NaN)).toThrow(/steps.*NaN/);
  });
});
