import assert from "node:assert/strict";
import { test } from "node:test";
import { QuotaShortages } from "../../../operator/runs/waiting/quota.ts";

const plain = { entries: [{ traits: {} }] };
const usb = { entries: [{ traits: { device_resource: "example.org/b200" } }] };
const REFUSAL = 'pods "a-1" is forbidden: exceeded quota: lab';

test("a refusal holds back only the runs whose pods ask for the same", () => {
  const quota = new QuotaShortages();
  quota.refused(usb, REFUSAL, 0);
  assert.equal(quota.admit(usb, 1), "Waiting for room in the quota: exceeded quota: lab");
  assert.equal(quota.admit(plain, 1), undefined);
});

test("a lasting shortage is tried ever more rarely, and soon after a pod has gone", () => {
  const quota = new QuotaShortages();
  const tries = [];
  for (let second = 0; second < 100; second++) {
    if (second === 70) quota.expectRoom(second * 1000);
    if (quota.admit(plain, second * 1000)) continue;
    assert.ok(second === 0 || quota.admit(plain, second * 1000), "one run at a time");
    quota.refused(plain, REFUSAL, second * 1000);
    tries.push(second);
  }
  assert.deepEqual(tries, [0, 1, 3, 7, 15, 31, 61, 71, 72, 74, 78, 86]);
});

test("after a few pods in a row, runs start side by side again", () => {
  const quota = new QuotaShortages();
  quota.refused(plain, REFUSAL, 0);
  const admitted = [1, 2, 3].map(() => {
    quota.launched(plain);
    return [1, 2, 3].filter(() => !quota.admit(plain, 1)).length;
  });
  assert.deepEqual(admitted, [1, 1, 3]);
});
