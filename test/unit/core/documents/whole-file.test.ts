import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../../core/package-files.ts";
import { folderWith } from "../../../support/files.ts";

test("a file that does not fit is absent, and the error names it", async () => {
  const folder = folderWith();
  const script = `import { writeWhole } from "${packagePath("core/documents/whole-file.ts")}";
    process.on("SIGXFSZ", () => undefined);
    await writeWhole(process.argv[1], "x".repeat(1e5)).catch(({ message }) => console.log(message));`;
  const node = [process.execPath, "--input-type=module", "-e", script, join(folder, "report.html")];
  // Node.js writes its cache after it has let go of the signal.
  const env = { NODE_COMPILE_CACHE: undefined };
  const { stdout } = await execa("prlimit", ["--fsize=1000", ...node], { env });
  assert.equal(stdout, `EFBIG: file too large, write '${folder}/report.html'`);
  assert.deepEqual(readdirSync(folder), []);
});
