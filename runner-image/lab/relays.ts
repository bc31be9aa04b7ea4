import { INTERFACES } from "../../gsm/capture/interfaces.ts";
import { UsageError } from "../host/errors.ts";
import { hasCellsInTheOpen, refuseInTheOpen } from "../host/scope/open-air.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import { type Bsc, isController } from "../network/daemons/bsc.ts";
import { Hlr } from "../network/daemons/hlr.ts";
import type { Element } from "../network/osmocom/element.ts";
import { Links } from "../network/relay/links.ts";
import { Relay } from "../network/relay/relay.ts";

/** Makes a test's relays. `elements` may grow. */
export function relayMaker(
  scope: TestScope,
  elements: readonly Element[],
): (bsc?: Bsc) => Promise<Relay> {
  let opened: Promise<Links> | undefined;
  const open = async (): Promise<Links> => {
    const links = new Links({
      isController: (point) => isController(elements, point),
      isInner: ({ address, port }) =>
        port === INTERFACES.A.port ||
        elements.some((each) => each instanceof Hlr && each.hiddenAddress === address),
    });
    await links.open(scope);
    return links;
  };
  return async (bsc) => {
    if (hasCellsInTheOpen(scope.run.plan)) refuseInTheOpen(scope, "change the signalling");
    const [started] = scope.daemons.keys();
    if (!opened && started) throw new UsageError(`Cannot add a relay: ${started} has been started`);
    return new Relay(scope, await (opened ??= open()), bsc?.address);
  };
}
