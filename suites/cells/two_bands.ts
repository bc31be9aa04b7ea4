import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const [listed, named, automatic] = [await lab.bts(), await lab.bts(), await lab.bts()];
  const manual = [1, 37, 124, 975, 1023, 700, 720, 811].map(
    (arfcn) => `neighbor-list add arfcn ${arfcn}`,
  );
  await listed.addConfig(
    "neighbor-list mode manual-si5",
    ...manual,
    "si5 neighbor-list add arfcn 600",
    "cell barred 1",
    "si2quater neighbor-list add earfcn 1300 thresh-hi 20 thresh-lo 10 prio 5 qrxlv 11 meas 3",
    "si2quater neighbor-list add uarfcn 10564 100 0",
    "si2quater neighbor-list add uarfcn 10612 7 1",
  );
  await named.addConfig(
    "neighbor bts 2",
    "neighbor lac-ci 999 1 arfcn 800 bsic 7",
    "neighbor cgi 901 70 999 2 arfcn 880 bsic any",
    "cell reselection offset 10",
    "penalty time 40",
    "temporary offset 20",
    "ms max power 24",
    "early-classmark-sending allowed",
  );
  await automatic.addConfig("cell barred 1", "radio-link-timeout 20", "rach max transmission 4");
  const network = await lab.startNetwork({ bts: [listed, named, automatic] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);

  // The checks after the test hold what each cell broadcasts against all of this.
  await step("a call moves to the other band", async () => {
    await network.bsc.handOver(alice, automatic);
    await lab.waitForSpeech(alice, bob);
  });
});
