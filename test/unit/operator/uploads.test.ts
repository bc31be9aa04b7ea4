import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { create } from "tar";
import { nameOfUpload } from "../../../core/cluster/uploads.ts";
import { Owners } from "../../../operator/artifacts/owners.ts";
import { UploadStore } from "../../../operator/artifacts/uploads.ts";
import { folderWith } from "../../support/files.ts";

async function anUpload(text = "x".repeat(3000), more: string[] = []) {
  const cwd = folderWith({ "lib/a": text, b: "" });
  symlinkSync("/etc/passwd", join(cwd, "link"));
  const archive = await buffer(Readable.from(create({ cwd }, ["lib/a", "b", ...more])));
  return { name: await nameOfUpload(cwd, ["b", "lib/a"]), bytes: text.length, archive };
}

function aStore(volume = folderWith(), self = "self") {
  const store = new UploadStore(volume, Object.assign(new Owners(volume), { self }), 7000);
  const put = ({ name, bytes, archive }) =>
    store.put(name, bytes, Buffer.isBuffer(archive) ? Readable.from([archive]) : archive);
  return { store, volume, put, entries: () => readdirSync(join(volume, "uploads", self)) };
}

test("the same content is stored once, and is there after a restart", async () => {
  const [{ volume, put, entries }, upload] = [aStore(), await anUpload()];
  await Promise.all([put(upload), put(await anUpload())]);
  assert.equal(entries().length, 1);
  const { store } = aStore(volume);
  await store.load();
  assert.ok(store.has(upload.name));
  assert.equal(readFileSync(join(store.folder(upload.name), "lib/a")).length, 3000);
});

test("what is not as announced, or breaks off, leaves nothing and takes no room", async () => {
  const [{ store, put, entries }, upload] = [aStore(), await anUpload()];
  async function* brokenOff() {
    yield upload.archive.subarray(0, 2000);
    throw new Error("aborted");
  }
  for (const [change, message] of [
    [{ archive: (await anUpload("other")).archive }, /not those that were announced/],
    [{ archive: (await anUpload(undefined, ["link"])).archive }, /link was not announced/],
    [{ bytes: 10 }, /lib\/a was not announced/],
    [{ archive: upload.archive.subarray(0, 2000) }, /Truncated/],
    [{ archive: Readable.from([upload.archive, ...Array(9).fill(Buffer.alloc(9000))]) }, /goes on/],
    [{ archive: Readable.from(brokenOff()) }, /aborted/],
  ]) {
    await assert.rejects(put(Object.assign({}, upload, change)), message);
    assert.deepEqual([entries(), store.whyNoRoom(7000)], [[], undefined]);
  }
});

test("the limit holds for all together, and only an upload that nothing names makes room", async () => {
  const { store, put } = aStore();
  const [a, b, c] = await Promise.all(["a", "b", "c"].map((each) => anUpload(each.repeat(3000))));
  await put(a);
  await put(b);
  await store.sweep(new Set(), 60_000);
  await assert.rejects(put(c), /maxUploadMebibytes .* Delete old TestRuns/);
  await store.sweep(new Set([a.name]), 0);
  await put(c);
  assert.deepEqual(
    [a, b, c].map(({ name }) => existsSync(store.folder(name))),
    [true, false, true],
  );
});

test("a new installation finds an upload on a restored volume, and leaves the old one's alone", async () => {
  const [old, upload] = [aStore(), await anUpload()];
  await old.put(upload);
  const { store } = aStore(old.volume, "new");
  await store.adopt(upload.name);
  assert.ok(store.has(upload.name));
  await store.sweep(new Set(), 0);
  assert.deepEqual([store.has(upload.name), old.entries().length], [false, 1]);
});
