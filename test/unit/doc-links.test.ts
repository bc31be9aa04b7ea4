import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { packagePath } from "../../core/package-files.ts";

const proseOf = (path) => readFileSync(path, "utf8").replaceAll(/^```[^]*?^```/gm, "");
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replaceAll(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("each link in the docs leads to a file, and to a heading in it", () => {
  const pages = readdirSync(packagePath("docs"), { recursive: true }).filter((name) =>
    name.endsWith(".md"),
  );
  const broken = ["README.md", ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
    [...proseOf(packagePath(page)).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = packagePath(file ? join(dirname(page), file) : page);
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page} ${link}`),
  );
  assert.deepEqual(broken, []);
});
