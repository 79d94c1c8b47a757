import { track } from "./filter";

const { truth, estimate } = track(0.5, 200);
const report = `angle ${truth[0].toFixed(6)}, estimated ${estimate[0].toFixed(6)}`;

if (typeof document === "undefined") console.log(report);
else document.querySelector("pre")!.textContent = report;
