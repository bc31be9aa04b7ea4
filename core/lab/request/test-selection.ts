import { refuse } from "../../documents/problems.ts";
import type { SuiteFolder } from "./library.ts";
import { formatSuiteSpec, type SuiteSpec } from "./suite-spec.ts";

type Suite = SuiteSpec & { readonly folder: SuiteFolder };

const TEST_FILE = /^[^/]+(?<!\.d)\.(ts|py)$/;

export function testFiles({ folder }: { folder: SuiteFolder }): string[] {
  return [...folder.files.keys()].filter((path) => TEST_FILE.test(path)).sort();
}

/** `x` selects the files whose name contains x, and `=x` that file alone. No pattern selects all. */
export function selectTests(request: Suite, patterns: readonly string[]): string[] {
  const files = testFiles(request);
  if (patterns.length === 0) return files;
  return files.filter((file) => patterns.some((pattern) => matches(pattern, file)));
}

/** Refuses a suite without tests, and a pattern that selects nothing in any of the suites. */
export function checkTestSelection(requests: readonly Suite[], patterns: readonly string[]): void {
  for (const request of requests) {
    if (testFiles(request).length > 0) continue;
    refuse({ file: request.folder.location }, "has no tests: expected .ts or .py files");
  }
  const files = [...new Set(requests.flatMap(testFiles))];
  const idle = patterns.find((pattern) => !files.some((file) => matches(pattern, file)));
  if (idle === undefined) return;
  const file = requests.map(formatSuiteSpec).join(", ");
  refuse({ file }, `no test matches "${idle}". Known: ${files.join(", ")}`);
}

function matches(pattern: string, file: string): boolean {
  if (!pattern.startsWith("=")) return file.includes(pattern);
  return [file, file.replace(/\.\w+$/, "")].includes(pattern.slice(1));
}
