import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { test } from "node:test";
import {
  ArtifactStore,
  isArtifactPath,
  OverLimitError,
} from "../../../operator/artifacts/store.ts";
import { folderWith } from "../../support/files.ts";

const id = { uid: "uid", attempt: 1 };
const put = (store, path, size) =>
  store.put(id, { path, size }, Readable.from([Buffer.alloc(size)]));

test("the limit holds for uploads side by side, repeated, and across a restart", async () => {
  const root = folderWith();
  const store = new ArtifactStore(root, 10);
  const results = await Promise.allSettled([put(store, "a/x", 6), put(store, "b", 6)]);
  assert.deepEqual(
    results.map(({ status }) => status),
    ["fulfilled", "rejected"],
  );
  await put(store, "a/x", 7);
  await assert.rejects(put(new ArtifactStore(root, 10), "b", 4), OverLimitError);
  assert.deepEqual(await store.list(id), [{ path: "a/x", size: 7 }]);
});

test("an upload that breaks off leaves nothing, and takes no room", async () => {
  const store = new ArtifactStore(folderWith(), 10);
  const content = new PassThrough().on("resume", () => content.destroy());
  content.write("half");
  await assert.rejects(store.put(id, { path: "a", size: 10 }, content));
  await put(store, "b", 10);
  assert.deepEqual(await store.list(id), [{ path: "b", size: 10 }]);
});

test("a sweep removes all but the folders of existing runs", async () => {
  const root = folderWith({ "uid/1/a": "", "gone/1/a": "", "partial/x": "" });
  await new ArtifactStore(root, 10).sweep(new Set(["uid"]));
  assert.deepEqual(readdirSync(root), ["uid"]);
});

test("no path leaves a run's folder", () => {
  assert.deepEqual(
    ["", "/a", "../a", "a/../../b", "a//b", "a\0", "a b/.c"].filter(isArtifactPath),
    ["a b/.c"],
  );
});
