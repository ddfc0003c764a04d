// Runs TypeScript's checker, and reports on every file but those that tsconfig.json excludes.
// The checker alone would report on an excluded file as soon as a checked file imports it.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

const { exclude } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
const run = spawnSync("tsc --pretty false", { shell: true, encoding: "utf8" });

// A report starts with "path(line,column)", and its further lines are indented.
const reports = run.stdout.split(/\n(?=\S)/).filter((report) => report.trim());
const faults = reports.filter((report) => !exclude.some((path) => report.startsWith(`${path}(`)));
if (run.status !== 0 && reports.length === 0) faults.push(`tsc did not run. ${run.stderr}`);

for (const fault of faults) console.error(fault.trimEnd());
process.exitCode = faults.length ? 1 : 0;
