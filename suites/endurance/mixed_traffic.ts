import assert from "node:assert/strict";
import { type Element, test } from "gsmlab";

async function blocksOf(daemon: Element): Promise<number> {
  const report = (await daemon.vty("show talloc-context application brief")).join("\n");
  return Number(/total +\d+ bytes in +(\d+) blocks/.exec(report)?.[1] ?? assert.fail(report));
}

export default test(async ({ lab, kpi, config }) => {
  const cells = [await lab.bts(), await lab.bts()];
  const network = await lab.startNetwork({ bts: cells, authentication: true, encryption: "a5_1" });
  const [alice, bob, carol, dave] = await network.attach(
    lab.modem(),
    lab.modem(),
    lab.modem(),
    lab.modem(),
  );
  const round = async (): Promise<void> => {
    const call = await lab.call(alice, bob);
    const { bts } = await network.bsc.waitForChannel({ modem: alice });
    await network.bsc.handOver(alice, cells[1 - bts] ?? assert.fail());
    await call.hangUp();
    await dave.waitForSms(await carol.sendSms(dave));
    await carol.ussd("*#100#");
    await network.attach(dave);
    await network.waitForRelease();
  };
  const daemons = {
    msc: network.msc,
    bsc: network.bsc,
    hlr: network.hlr,
    stp: network.stp,
    mgw: network.bscMgw,
  };
  const samples = new Map(Object.keys(daemons).map((name): [string, number[]] => [name, []]));

  const end = Date.now() + Number(config.test.minutes) * 60_000;
  while (Date.now() < end) {
    await round();
    for (const [name, daemon] of Object.entries(daemons))
      samples.get(name)?.push(await blocksOf(daemon));
  }
  for (const [name, blocks] of samples) {
    // The least of a quarter, since something may be under way at any one time. The first is for warming up.
    const quarter = Math.floor(blocks.length / 4);
    assert.ok(quarter > 0, `${blocks.length} rounds are too few to tell`);
    const growth =
      Math.min(...blocks.slice(-quarter)) - Math.min(...blocks.slice(quarter, 2 * quarter));
    kpi(`${name}_growth_blocks`, growth);
    assert.ok(
      growth < quarter,
      `The ${name} has grown by ${growth} blocks in ${2 * quarter} rounds`,
    );
  }
  kpi("rounds", samples.get("msc")?.length ?? 0);
});
