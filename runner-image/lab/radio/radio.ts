import { hasSoftwareTransceiver } from "../../../core/lab/resources/claims.ts";
import type { PhoneRequest } from "../../../core/virtual-link/phone-service.ts";
import type { Bts } from "../../network/bts/bts.ts";
import { labLimit } from "../../host/errors.ts";
import type { Modem } from "../../phones/ofono/modem.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

/** The radio conditions of one software phone. The virtual lab forgets them when the test ends. */
export class Radio {
  readonly #scope: TestScope;
  readonly #modem: Modem;

  constructor(scope: TestScope, modem: Modem) {
    const other = scope.run.plan.resources.bts.find((bts) => !hasSoftwareTransceiver(bts));
    if (other) {
      throw labLimit(
        `radio conditions need the software transceiver, which ${other.label} does not have: ` +
          "ask for osmo_trx: { type: virtual } in suite.conf",
      );
    }
    this.#scope = scope;
    this.#modem = modem;
  }

  setLevel(cell: Bts, dbm: number): Promise<void> {
    const [{ arfcn = 0 } = {}] = cell.describe().trx;
    const levels = [{ band: cell.band, arfcn, dbm }];
    return this.#change(`gets ${dbm} dBm from ${cell.label}`, { levels });
  }

  setDistance(distanceM: number): Promise<void> {
    return this.#change(`is ${distanceM} m away`, { distanceM });
  }

  setLoss(loss: number): Promise<void> {
    const { bts } = this.#scope.run.plan.resources;
    if (loss === 1 && bts.every(({ osmo_trx }) => osmo_trx.max_trxd_version === 0)) {
      throw labLimit("TRXD version 0 cannot tell the BTS that a phone has vanished");
    }
    return this.#change(`loses ${Math.round(100 * loss)}% of its blocks`, { loss });
  }

  async lostBlocks(): Promise<number> {
    return (await this.#modem.software.ask("Radio", {})).lostBlocks;
  }

  async #change(account: string, changes: PhoneRequest<"Radio">): Promise<void> {
    this.#scope.progress(`${this.#modem.label} ${account}`);
    await this.#modem.software.ask("Radio", changes);
  }
}
