// Stands in for an Intellinet power strip, of whose outlets the second is in use.
import { once } from "node:events";
import { createServer } from "node:http";

/** As on the real one, an outlet switches some seconds after it was told to. */
const DELAY_MS = 5000;

export async function startStrip(address, onSwitch) {
  let isOn = false;
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://strip");
    if (pathname === "/control_outlet.htm" && searchParams.get("outlet1") === "1") {
      const on = searchParams.get("op") === "0";
      setTimeout(() => onSwitch((isOn = on)), on === isOn ? 0 : DELAY_MS);
    }
    const states = `<outletStat0>off</outletStat0><outletStat1>${isOn ? "on" : "off"}</outletStat1>`;
    response.end(`<response>${states}</response>`);
  });
  await once(server.listen(80, address), "listening");
  return server;
}
