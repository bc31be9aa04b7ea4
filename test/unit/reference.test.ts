import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { z } from "zod";
import { packagePath } from "../../core/package-files.ts";
import { REMOTE_TYPES } from "../../runner-image/run/remote-types.ts";
import { referencePages } from "../../scripts/reference/pages.ts";
import { schemaTable } from "../../scripts/reference/schema-rows.ts";

const pages = await referencePages();

test("docs/reference is what `npm run generate` writes", () => {
  assert.deepEqual(readdirSync(packagePath("docs/reference")).sort(), [...pages.keys()]);
  for (const [name, text] of pages)
    assert.equal(readFileSync(packagePath("docs/reference", name), "utf8"), text, name);
});

test("the reference has each method that the runner serves", () => {
  const missing = REMOTE_TYPES.filter(({ name }) => name !== "Report")
    .flatMap(({ methods }) => Object.keys(methods))
    .filter((method) => !pages.get("api.md").includes(`.${method}\n`));
  assert.deepEqual(missing, []);
});

test("a key without a meaning is refused", () => {
  const schema = z.object({ list: z.array(z.object({ bare: z.string() })).describe("A list.") });
  assert.throws(() => schemaTable(schema), /no meaning for list\[\]\.bare/);
});
