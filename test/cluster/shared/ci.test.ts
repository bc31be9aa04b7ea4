// The commands of docs/ci.md, in the runner's image. A pod stands in for a job's container.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, describe, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { longTest, sample } from "../../support/long.ts";
import { accountWith, rulesForCi } from "../support/accounts.ts";
import { Installation } from "../support/installation.ts";
import { jobIn, UNCONFINED } from "../support/job.ts";

const page = readFileSync(packagePath("docs/ci.md"), "utf8");
const [IN_THE_JOB, ON_THE_CLUSTER] = ["run", "submit"].map((command) => {
  const lines = page.match(new RegExp(`gsmlab ${command} .*--junit[^'\\n]*`, "g"));
  assert.deepEqual(lines, [lines[0], lines[0], lines[0]]);
  return lines[0];
});
for (const [, text] of page.matchAll(/^```yaml\n([^]*?)^```/gm)) parse(text);

const BUILD = "mkdir -p build/bin && cp /usr/bin/osmo-hlr build/bin";
const PASSED = /<testsuites [^>]*failures="0" errors="0"[^]*program.osmo-hlr.path" value="\/tmp\//;
const USERS = [
  { system: "GitLab" },
  { system: "GitHub", rights: { runAsUser: 0 } },
  // `nobody` stands in for the agent's user, whom the job's mount puts into /etc/passwd.
  { system: "Jenkins", rights: { runAsUser: 65534 } },
];

const lab = await Installation.create("ci", {
  withoutPool: true,
  values: { runs: { timeout: "4m" } },
});
after(() => lab.remove());

for (const { system, rights } of sample(1, USERS)) {
  describe(
    `with a container's default rights, as the user of ${system}`,
    { concurrency: true },
    async () => {
      const name = system.toLowerCase();

      test("a job runs a suite on its build", async () => {
        const job = await jobIn(lab, `${name}-run`, { rights });
        assert.match(await job(`${BUILD} && ${IN_THE_JOB} -t =deliver && cat junit.xml`), PASSED);
        await assert.rejects(job("gsmlab run sms:virtual --fast"), /allows no namespaces/);
      });

      test("a job submits its build, with the page's role", async () => {
        const { spec } = JSON.parse(
          await lab.kubectl("get", "service", "kubernetes", "-n", "default", "-o", "json"),
        );
        const config = readFileSync(
          await accountWith(lab, name, rulesForCi(), `https://${spec.clusterIP}`),
          "utf8",
        );
        const job = await jobIn(lab, `${name}-submit`, { rights });
        const tests = "-t =deliver -t =automatic";
        const output = await job(
          `cat >config && export KUBECONFIG=config && ${BUILD} && ${ON_THE_CLUSTER} ${tests} && cat junit.xml && ls gsmlab-runs/*`,
          config,
        );
        assert.match(output, /^(\d+)\/\1 suites passed$/m);
        assert.match(output, PASSED);
        assert.match(output, /^report.html$/m);
      });
    },
  );
}

for (const { system, rights } of USERS) {
  longTest(
    `with what the page adds, the user of ${system} has the fast clock and packet data`,
    async () => {
      const job = await jobIn(lab, `${system.toLowerCase()}-more`, {
        rights: { ...rights, ...UNCONFINED },
        hasTun: true,
      });
      assert.match(await job("gsmlab run gprs -t =ping --rehearse --fast"), /^Passed +1\/1 /m);
    },
  );
}
