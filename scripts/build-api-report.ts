/**
 * Writes tests/api/current.txt, the report of the public declarations: `npm run build:api`. A test
 * compares it with the build, so that every change to the interface shows in a commit.
 */
import { writeFileSync } from "node:fs";
import { packagePath } from "../src/support/node/package-root.js";
import { formatReport, reportOf } from "./api/report.js";

writeFileSync(packagePath("tests", "api", "current.txt"), formatReport(reportOf(packagePath())));
