import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { isAllowedImage, runnerImage } from "../../../operator/launch/images.ts";
import { resolveTrial } from "../../../operator/trials.ts";
import { folderWith } from "../../support/files.ts";

test("a trial resolves through links, and only to a folder inside the volume", async () => {
  const base = folderWith({ "trials/job/7/checksums.md5": "", "trials-other/x": "" });
  const root = join(base, "trials");
  for (const [name, target] of Object.entries({
    latest: "job/7",
    out: "../trials-other",
    self: ".",
  }))
    symlinkSync(target, join(root, name));
  assert.deepEqual(await resolveTrial(root, "latest"), { folder: "job/7" });
  for (const name of ["out", "../trials-other", "self", "none", "job/7/checksums.md5"])
    assert.ok((await resolveTrial(root, name)).problem, name);
  assert.match((await resolveTrial(undefined, "latest")).problem, /trials.volume/);
});

test("an image pattern admits nothing from another registry or path", () => {
  const settings = { runner: { allowedImages: ["example.org/lab/runner:*", "local:*"] } };
  const images = [
    "example.org/lab/runner:7",
    "exampleXorg/lab/runner:7",
    "other/example.org/lab/runner:7",
    "local:5000/other",
  ];
  assert.deepEqual(
    images.map((image) => isAllowedImage(image, settings)),
    [true, false, false, false],
  );
});

test("a chosen tag is pulled afresh, and a digest is not", () => {
  const settings = {
    runner: { image: "own", pullPolicy: "Never", allowedImagePullPolicy: "Always" },
  };
  const policies = [undefined, "a:nightly", "a@sha256:1"].map(
    (image) => runnerImage(image, settings).imagePullPolicy,
  );
  assert.deepEqual(policies, ["Never", "Always", "IfNotPresent"]);
});
