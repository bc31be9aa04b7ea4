// Times the virtual lab against its targets: `node test/bench/virtual-lab.ts [ROUNDS]`.
import { cpus } from "node:os";
import { runToPass, testNamed } from "../support/virtual-run.ts";

const rounds = Number(process.argv[2] ?? 5);
const figures = [
  { name: "network ready", targetMs: 2000, samples: [] },
  { name: "two phones and an SMS, command to exit", targetMs: 9000, samples: [] },
  { name: "100 phones registered", targetMs: 30_000, samples: [] },
];
const [network, sms, mass] = figures;

// The first run builds the SCTP stand-in and fills the caches.
await runToPass(["netreg:virtual", "-t", "automatic"], { fast: false });
for (let round = 0; round < rounds; round++) {
  const began = performance.now();
  const { result } = await runToPass(["sms:virtual", "-t", "=deliver"], { fast: false });
  sms.samples.push(performance.now() - began);
  network.samples.push(testNamed(result, "deliver.ts").kpis.network_start_ms);
  mass.samples.push(
    (await runToPass(["netreg_mass:virtual"], { fast: false })).result.tests[0].kpis
      .all_attached_ms,
  );
}

const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(2)} s`;
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${rounds} rounds`);
for (const { name, targetMs, samples } of figures) {
  samples.sort((a, b) => a - b);
  const [least, median, most] = [0, samples.length >> 1, -1].map((index) => samples.at(index));
  const verdict = median <= targetMs ? "met" : "MISSED";
  console.log(
    `${name}: median ${seconds(median)} (${seconds(least)} to ${seconds(most)}); target ${seconds(targetMs)} ${verdict}`,
  );
}
