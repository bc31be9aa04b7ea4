// Small suites with packet data.
import { suiteOf, testFile } from "./virtual-run.ts";

export const packetConf = (resources = {}) => ({
  resources: {
    ip_address: [{ times: 8 }],
    bts: [{}],
    modem: [{ features: ["gprs"] }],
    ...resources,
  },
});

/** A test whose `body` has a `network`, its `internet`, a `modem` and its context, the `phone`. */
export const packetTest = (body, { before = "", options = "{}" } = {}) =>
  testFile(`
    const network = await lab.startNetwork({ packetData: true, ...${options} });
    const { internet } = network;
    const pcu = await network.cells[0].pcu();
    const modem = await lab.modem();
    ${before}
    const phone = await network.activate(modem);
    ${body}`);

export const packetSuite = (body, { resources, config, ...options } = {}) => ({
  files: suiteOf({ "t.ts": packetTest(body, options) }, { ...packetConf(resources), config }),
});

export const PING_WITHOUT_KEYS = packetTest("await phone.ping(internet, { count: 1 });", {
  options: "{ authentication: false }",
});
