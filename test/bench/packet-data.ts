// Measures packet data against its targets: `node test/bench/packet-data.ts [ROUNDS]`.
import { cpus, loadavg } from "node:os";
import { runToPass, testNamed } from "../support/virtual-run.ts";

const rounds = Number(process.argv[2] ?? 5);
const TARGET = { contextSeconds: 4, uploadKbit: 15 };

function timeOf(log, pattern) {
  return Date.parse(
    log
      .split("\n")
      .find((line) => pattern.test(line))
      .split(" ")[0],
  );
}

function report(name, samples, isMet) {
  const sorted = samples.toSorted((a, b) => a - b);
  const [least, median, most] = [0, sorted.length >> 1, -1].map((index) => sorted.at(index));
  const verdict = isMet === undefined ? "" : `; target ${isMet(median) ? "met" : "MISSED"}`;
  console.log(`${name}: median ${median} (${least} to ${most})${verdict}`);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${rounds} rounds`);
for (const bts of ["virtual", "trx"]) {
  const samples = [];
  for (let round = 0; round < rounds; round++) {
    const { result, read } = await runToPass([`gprs:${bts}`, "-t", "=throughput"], { fast: false });
    const log = read("throughput.ts/test.log");
    // The step begins when ofono has said that the context is active.
    const seconds = (timeOf(log, / TCP up$/) - timeOf(log, / started osmo-/)) / 1000;
    samples.push({ seconds, ...testNamed(result, "throughput.ts").kpis });
  }
  const of = (name) => samples.map((sample) => sample[name]);
  report(
    `${bts}: first daemon to active context, s`,
    of("seconds"),
    (s) => s <= TARGET.contextSeconds,
  );
  report(`${bts}: TCP up, kbit/s`, of("tcp_up_kbit_s"), (rate) => rate >= TARGET.uploadKbit);
  report(`${bts}: TCP down, kbit/s`, of("tcp_down_kbit_s"));
}
console.log(`load average ${loadavg()[0].toFixed(1)}`);
