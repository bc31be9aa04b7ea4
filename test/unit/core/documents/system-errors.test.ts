import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { inPlainWords } from "../../../../core/documents/system-errors.ts";
import { folderWith } from "../../../support/files.ts";

test("a failed system call is told by its deed, its path and its reason", () => {
  const at = folderWith({ "Bo's file": "" });
  const failures = [
    [() => mkdirSync(`${at}/Bo's file/a`), "make the folder ~/Bo's file/a: a file is there or on"],
    [() => writeFileSync(at, ""), "open ~: a folder is there, expected a file"],
    [() => readFileSync(at), "read: a folder is there"],
    [() => copyFileSync(`${at}/a`, `${at}/b`), "copy ~/a to ~/b: no such file or directory"],
    [() => execFileSync(`${at}/a`), "start ~/a: it is missing"],
  ];
  for (const [fail, words] of failures) {
    assert.throws(fail, ({ message }) => {
      assert.match(inPlainWords(message).replaceAll(at, "~"), new RegExp(`^cannot ${words}`));
      return true;
    });
  }
});
