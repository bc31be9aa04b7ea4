import assert from "node:assert/strict";
import { readdirSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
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

function installation(root, name) {
  const store = new ArtifactStore(root, 10);
  store.owners.self = name;
  return store;
}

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

test("a sweep keeps a folder without a TestRun for a time, counted from when it lost it", async () => {
  const root = folderWith({ "uid/1/a": "", "gone/1/a": "", "back/1/a": "" });
  const store = installation(root, "ours");
  const sweep = (...uids) => store.sweep(() => new Set(uids), 60_000);
  const folders = () => readdirSync(root).filter((name) => name !== "unclaimed");
  // Folders of gsmlab 0.1 name no owner, until a TestRun claims them.
  await sweep("uid", "gone", "back");
  assert.deepEqual([await sweep("uid"), await sweep("uid")], [2, 0]);
  assert.deepEqual(folders(), ["back", "gone", "uid"]);
  for (const name of ["gone", "back"]) utimesSync(join(root, "unclaimed/ours", name), 0, 0);
  await sweep("uid", "back");
  await sweep("uid");
  assert.deepEqual(folders(), ["back", "uid"]);
});

test("installations on one volume remove only their own folders and uploads", async () => {
  const root = folderWith({ "released/1/a": "", "partial/theirs/upload": "", "stray-file": "" });
  const [ours, theirs] = [installation(root, "ours"), installation(root, "theirs")];
  await put(theirs, "a", 1);
  await theirs.keepRecord("recorded", () => "{}");
  await ours.add({ uid: "own", attempt: 1 }, "log", "x");
  for (const _ of [1, 2, 3]) await ours.sweep(() => new Set(), -1000);
  await ours.removeBrokenUploads();
  const left = ["partial", "recorded", "released", "stray-file", id.uid, "unclaimed"];
  assert.deepEqual(readdirSync(root), left.sort());
  assert.deepEqual(readdirSync(join(root, "partial/theirs")), ["upload"]);
});

test("a run that is restored elsewhere keeps its folder when the old one is deleted", async () => {
  const root = folderWith();
  const [old, restored] = [installation(root, "old"), installation(root, "new")];
  await put(old, "a", 1);
  await restored.owners.take(id.uid);
  await old.remove(id.uid);
  assert.deepEqual(await restored.list(id), [{ path: "a", size: 1 }]);
  await restored.remove(id.uid);
  assert.deepEqual(await restored.list(id), []);
});

test("a check tells of a folder that cannot be written, until it can", async () => {
  const root = join(folderWith({ runs: "" }), "runs");
  const store = new ArtifactStore(root, 10);
  await store.check();
  assert.match(store.problem, /cannot write to the artifact volume \(ENOTDIR\)/);
  rmSync(root);
  await store.check();
  assert.deepEqual([store.problem, readdirSync(root)], [undefined, ["partial"]]);
});

test("the operator's copy of a log replaces only a shorter one, and ignores the limit", async () => {
  const store = new ArtifactStore(folderWith(), 10);
  await put(store, "log", 5);
  await store.add(id, "log", "");
  assert.deepEqual(await store.list(id), [{ path: "log", size: 5 }]);
  await store.add(id, "log", "x".repeat(20));
  assert.deepEqual(await store.list(id), [{ path: "log", size: 20 }]);
});

test("no path leaves a run's folder", () => {
  assert.deepEqual(
    ["", "/a", "../a", "a/../../b", "a//b", "a\0", "a b/.c"].filter(isArtifactPath),
    ["a b/.c"],
  );
});
