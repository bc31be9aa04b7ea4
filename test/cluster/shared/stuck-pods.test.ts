import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

// The registry is on the node's loopback, where nothing listens.
const image = "127.0.0.1:1/missing:1";
const startSeconds = 600;
const values = { runs: { startSeconds }, runner: { allowedImages: [image] } };
const lab = await Installation.create("stuck", { values });
after(() => lab.remove());

const labels = ["bad-image", "cancelled", "timed", "deleted", "quota"];
await lab.setPool({
  ip_address: [
    ...labels.map((label) => ({ label })),
    { label: "usb", device_resource: "example.org/b200" },
  ].map((entry, index) => ({ ...entry, addr: `127.7.0.${index + 1}` })),
  modem: [{ path: "/m", imsi: "901700000000099", ki_secret: "no-such-secret/ki" }],
});

describe("a pod that never starts frees its devices", { concurrency: true }, () => {
  test("at the start deadline, naming a bad image", async () => {
    await lab.submit("bad-image", on("bad-image", "pass", { image }));
    await lab.until("bad-image", ({ status }) => /ImagePull/.test(status.message));
    await lab.age("bad-image", startSeconds);
    await lab.ends(
      "bad-image",
      "Errored",
      /did not start within 600 s: (ErrImagePull|ImagePullBackOff)/,
    );
  });

  test("at the start deadline, naming a missing Secret", async () => {
    await lab.api.create(
      KINDS.configMap,
      suite("sim", { resources: { modem: [{}] } }, { "a.ts": "" }),
    );
    await lab.submit("no-secret", { suite: "sim" });
    await lab.event("FailedMount", /no-such-secret/);
    await lab.age("no-secret", startSeconds);
    await lab.ends("no-secret", "Errored", /did not start.*"no-such-secret" not found/);
  });

  test("at the start deadline, naming the device resource that no node has", async () => {
    await lab.submit("usb", on("usb", "pass"));
    await lab.until("usb", ({ status }) => /Unschedulable/.test(status.message));
    await lab.age("usb", startSeconds);
    await lab.ends(
      "usb",
      "Errored",
      /did not start.*Unschedulable.*Insufficient example.org\/b200/,
    );
  });

  test("on cancel", async () => {
    await lab.submit("cancelled", on("cancelled", "pass", { image }));
    await lab.until("cancelled", ({ status }) => status.phase === "Starting");
    await lab.cancel("cancelled");
    await lab.ends("cancelled", "Cancelled");
  });

  test("at the run's timeout", async () => {
    await lab.submit("timed", on("timed", "pass", { image, timeout: "2s" }));
    await lab.ends("timed", "Errored", /timeout of 2s/);
  });

  test("when its TestRun is deleted, and a deleted waiting run never gets them", async () => {
    const run = await lab.submit("deleted", on("deleted", "pass", { image }));
    const waiter = await lab.submit("waiter", on("deleted", "pass"));
    await lab.waiting("waiter", /held by deleted/);
    await lab.api.delete(KINDS.testRun, "waiter");
    await lab.api.delete(KINDS.testRun, "deleted");
    await lab.released(run);
    await lab.released(waiter);
    assert.deepEqual(lab.history.phases(waiter), ["Queued"]);
  });
});

test("a pod that the API server refuses ends the run with the reason", async () => {
  await lab.kubectl(
    "label",
    "namespace",
    lab.namespace,
    "pod-security.kubernetes.io/enforce=baseline",
  );
  await lab.submit("refused", on("quota", "pass"));
  await lab.ends("refused", "Errored", /could not be created.*PodSecurity/);
  assert.deepEqual((await lab.ledger()).holders, []);
});
