import { test } from "gsmlab";
import { attached, settled } from "./lib/scene.ts";

export default test(async (context) => {
  const { lab, step, measure } = context;
  const [first, second] = [await lab.bts(), await lab.bts()];
  const { alice, bob, radio } = await attached(context, { bts: [first, second] });
  const cellId = async (): Promise<number | undefined> => (await alice.registration()).cellId;

  const other = (await cellId()) === (await first.describe()).cellId ? second : first;
  const { cellId: wanted } = await other.describe();
  await radio.setLevel(other, -45);
  await measure("reselection", () =>
    settled(lab, `the cell ${wanted}`, cellId, (id) => id === wanted),
  );
  await step("an SMS finds it there", async () => alice.waitForSms(await bob.sendSms(alice)));
});
