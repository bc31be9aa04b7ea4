// Checks that the pool's addresses and modems are on this host. It switches nothing on.
import { isVirtualModem } from "../../core/resources/claims.ts";
import type { Entry } from "../../core/resources/pool.ts";
import { BTS_DRIVERS } from "../../runner-image/bts/drivers.ts";
import { asError } from "../../runner-image/errors.ts";
import { Bus } from "../../runner-image/ofono/bus.ts";
import { objectList } from "../../runner-image/ofono/ofono.ts";
import { requireOnNode } from "../../runner-image/process/address.ts";
import { fault, ok, type Finding } from "./finding.ts";

const GET_MODEMS = {
  destination: "org.ofono",
  path: "/",
  interface: "org.ofono.Manager",
  member: "GetModems",
};

export async function checkAddresses(entries: readonly Entry[]): Promise<Finding[]> {
  const local = entries.filter(
    ({ kind, traits }) => kind === "ip_address" || BTS_DRIVERS[String(traits.type)]?.runsOnNode,
  );
  const checks = local.map(({ id, label, traits }) => {
    const addr = String(traits.addr);
    return requireOnNode({ id, label, addr }).then(
      () => [],
      (error: unknown) => [
        fault(asError(error).message, `ip address add ${addr}/24 dev INTERFACE`),
      ],
    );
  });
  const faults = (await Promise.all(checks)).flat();
  return faults.length > 0 ? faults : [ok(`${local.length} addresses of the pool`)];
}

export async function checkModems(entries: readonly Entry[]): Promise<Finding[]> {
  const modems = entries.filter(({ kind, traits }) => kind === "modem" && !isVirtualModem(traits));
  if (modems.length === 0) return [];
  let bus: Bus;
  try {
    bus = await Bus.open(undefined);
  } catch (error) {
    return [fault(asError(error).message, "apt-get install dbus, and systemctl start dbus")];
  }
  try {
    const [offered] = objectList.parse(await bus.call(GET_MODEMS));
    const paths = offered
      .flatMap(([path, { SystemPath }]) => [path, SystemPath ?? []].flat())
      .map(String);
    const remedy = `plug it in, or set its path to one of: ${paths.join(", ") || "none"}`;
    const findings = modems.map(({ label, traits }) =>
      paths.includes(String(traits.path))
        ? ok(`modem ${label}`)
        : fault(`ofono has no ${String(traits.path)} (${label})`, remedy),
    );
    return [ok("ofono on D-Bus"), ...findings];
  } catch (error) {
    const remedy =
      "systemctl start ofono, and admit this user as examples/node/gsmlab-dbus-policy.conf does";
    return [fault(`ofono does not answer on D-Bus: ${asError(error).message}`, remedy)];
  } finally {
    bus.close();
  }
}
