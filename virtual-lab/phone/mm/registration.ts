import { EventEmitter } from "node:events";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import type { Air } from "../../air/air.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import type { Failings } from "../failings.ts";
import type { Radio } from "../rr/radio.ts";
import { CellSelection } from "./cell-selection.ts";
import { updateLocation } from "./location-update.ts";
import { pagingResponse, type Subscriber, UPDATE_TYPE } from "./messages.ts";

/** T3211 is 15 s in TS 24.008. A lab's network is often seconds old, so this phone is keener. */
const RETRY_MS = { least: 500, most: 2000 };

export type RegistrationState =
  { status: "off" | "searching" | "denied" } | { status: "registered"; cell: Cell };

export interface Phone extends Subscriber {
  air: Air;
  antenna: Antenna;
  radio: Radio;
  failings: Failings;
  log(line: string): void;
  reportTrouble(service: "registration", reason: string): void;
}

/** Idle mode: keeps the phone registered on some cell, and answers paging there. */
export class Registration {
  readonly changed = new Pulse();
  readonly selection: CellSelection;
  readonly broadcasts = new EventEmitter<{ page: [page: Buffer] }>();
  state: RegistrationState = { status: "off" };
  /** A phone that is busy on a PDCH does not. */
  hearsPagingChannel = (): boolean => true;
  readonly #phone: Phone;
  readonly #review = new Pulse();
  #periodicUpdateAt = Infinity;
  #stopListening = (): void => undefined;

  constructor(phone: Phone) {
    this.#phone = phone;
    this.selection = new CellSelection(phone);
    phone.radio.on("connection", (connection) =>
      connection.once("closed", () => this.#follow(connection.channel.cell)),
    );
  }

  /** Runs until the signal aborts. */
  async run(signal: AbortSignal): Promise<void> {
    const { air, antenna, radio } = this.#phone;
    this.selection.forgetHistory();
    this.#enter({ status: "searching" });
    signal.addEventListener("abort", () => this.#enter({ status: "off" }));
    while (!signal.aborted) {
      const due = radio.isIdle ? this.#dueUpdate() : undefined;
      if (due) {
        await this.#update(due.cell, due.type, signal);
        continue;
      }
      const timeoutMs = Math.min(Math.max(this.#periodicUpdateAt - Date.now(), 1000), 60_000);
      await nextPulse([air.changed, antenna.changed, radio.idle, this.#review], {
        timeoutMs,
        signal,
      });
    }
  }

  selectPlmn(plmn: string | undefined): void {
    this.selection.manualPlmn = plmn;
    this.#review.fire();
  }

  /** The network has lost this subscriber, so the phone registers anew. */
  restart(): void {
    this.#phone.sim.forgetLocation();
    if (this.state.status === "registered") this.#enter({ status: "searching" });
    this.#review.fire();
  }

  answerPaging(identity: Buffer): void {
    const { sim, antenna, radio } = this.#phone;
    if (this.state.status !== "registered") return;
    const { cell } = this.state;
    if (!radio.isIdle || !(identity.equals(sim.identity) || identity.equals(sim.imsiIdentity)))
      return;
    if (antenna.loses("paging") || this.#phone.failings.refuses.includes("paging")) return;
    radio
      .connect({ cell, cause: "paging", firstMessage: () => pagingResponse(this.#phone) })
      .catch((error: unknown) => this.#phone.log(`paging not answered: ${String(error)}`));
  }

  #dueUpdate(): { cell: Cell; type: number } | undefined {
    const { state, selection } = this;
    const { sim } = this.#phone;
    const isKnownIn = (cell: Cell): boolean => sim.lai?.equals(cell.information.lai) ?? false;
    if (state.status === "registered" && selection.isSuitable(state.cell)) {
      const cell = selection.betterThan(state.cell) ?? state.cell;
      if (!isKnownIn(cell)) return { cell, type: UPDATE_TYPE.normal };
      this.#enter({ status: "registered", cell });
      const periodic = Date.now() >= this.#periodicUpdateAt;
      return periodic ? { cell, type: UPDATE_TYPE.periodic } : undefined;
    }
    const cell = selection.best(sim.lai);
    this.#enter({ status: !cell && selection.denied ? "denied" : "searching" });
    return cell && { cell, type: isKnownIn(cell) ? UPDATE_TYPE.attach : UPDATE_TYPE.normal };
  }

  async #update(cell: Cell, type: number, signal: AbortSignal): Promise<void> {
    const { sim } = this.#phone;
    // Another location area is usually another run's network, which would only ask for the IMSI.
    if (type === UPDATE_TYPE.normal) sim.forgetLocation();
    const outcome = await updateLocation(this.#phone, cell, type);
    if (signal.aborted) return;
    const account = `location update on ARFCN ${cell.arfcn} ${outcome.kind}`;
    if (outcome.kind === "accepted") {
      this.#phone.log(account);
      this.#camp(cell);
      return;
    }
    this.#phone.reportTrouble("registration", `${account}: ${outcome.reason}`);
    this.#enter({ status: "searching" });
    if (outcome.kind === "refused") {
      sim.forgetLocation();
      this.selection.noteRefusal(cell);
      return;
    }
    if (!cell.onAir) return;
    this.selection.noteFailure(cell);
    const { least, most } = RETRY_MS;
    const timeoutMs = least + this.#phone.antenna.dice.throw("timing", most - least);
    await nextPulse([this.#phone.air.changed], { timeoutMs, signal });
  }

  /** After a connection, the phone stays in the cell where that ended. */
  #follow(cell: Cell): void {
    if (this.state.status === "registered") this.#camp(cell);
  }

  #camp(cell: Cell): void {
    this.#periodicUpdateAt = Date.now() + (cell.information.periodicUpdateMs || Infinity);
    this.#enter({ status: "registered", cell });
  }

  #enter(state: RegistrationState): void {
    const cellOf = (of: RegistrationState): unknown => ("cell" in of ? of.cell : undefined);
    if (state.status === this.state.status && cellOf(state) === cellOf(this.state)) return;
    this.state = state;
    this.#stopListening();
    if (state.status === "registered") {
      const listen = (identity: Buffer): void => {
        if (this.hearsPagingChannel()) this.answerPaging(identity);
      };
      const read = (page: Buffer): void => {
        if (this.#phone.radio.isIdle) this.broadcasts.emit("page", page);
      };
      state.cell.on("paging", listen).on("broadcast", read);
      this.#stopListening = () => state.cell.off("paging", listen).off("broadcast", read);
    }
    this.changed.fire();
  }
}
