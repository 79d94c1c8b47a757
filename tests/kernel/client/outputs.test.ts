import { expect, it } from "vitest";
import { type Output, outputText } from "../../../kernel/client/notebook.js";
import { OutputCollector } from "../../../kernel/client/outputs.js";

function twoCells() {
  const collector = new OutputCollector();
  const cells: Output[][] = [[], []];
  cells.forEach((outputs, index) => collector.collect(String(index), outputs));
  const send = (cell: number, msg_type: string, content: object) =>
    collector.handle({
      header: { msg_type },
      parent_header: { msg_id: `${cell}` },
      content,
    } as never);
  return { collector, send, texts: () => cells.map((outputs) => outputs.map(outputText)) };
}

const frame = (text: string) => ({ data: { "text/plain": text }, transient: { display_id: "a" } });

it("joins neighbouring parts of a stream, in the cell that caused them", () => {
  const { send, texts } = twoCells();
  send(0, "stream", { name: "stdout", text: "a" });
  send(1, "stream", { name: "stdout", text: "x" });
  send(0, "stream", { name: "stdout", text: "b" });
  send(0, "stream", { name: "stderr", text: "c" });
  expect(texts()).toEqual([["ab", "c"], ["x"]]);
});

it("updates every display with an id, from any cell", () => {
  const { send, texts } = twoCells();
  send(0, "display_data", frame("1"));
  send(1, "display_data", frame("2"));
  send(7, "update_display_data", frame("3"));
  expect(texts()).toEqual([["3\n"], ["3\n"]]);
});

it("clears at once, or at the next output", () => {
  const { send, texts } = twoCells();
  for (const cell of [0, 1]) send(cell, "stream", { name: "stdout", text: "old" });
  send(0, "clear_output", { wait: false });
  send(1, "clear_output", { wait: true });
  expect(texts()).toEqual([[], ["old"]]);
  send(1, "stream", { name: "stdout", text: "new" });
  expect(texts()).toEqual([[], ["new"]]);
});

it("counts only what it keeps, so that a long animation stays under the limit", () => {
  const { collector, send } = twoCells();
  send(0, "display_data", frame("x".repeat(1000)));
  const oneFrame = collector.size;
  expect(oneFrame).toBeGreaterThan(1000);
  send(0, "update_display_data", frame("y".repeat(1000)));
  expect(collector.size).toBe(oneFrame);
  send(0, "clear_output", { wait: false });
  send(0, "update_display_data", frame("z"));
  expect(collector.size).toBe(0);
});
