import { test } from "gsmlab";

export default test(async ({ lab }) => {
  const bts = await lab.bts();
  await bts.addConfig(
    "neighbor-list mode manual",
    "neighbor-list add arfcn 520",
    "neighbor-list add arfcn 880",
  );
  const network = await lab.startNetwork({ bts: [bts] });
  // The checks after the test read the list.
  await network.attach(lab.modem());
});
