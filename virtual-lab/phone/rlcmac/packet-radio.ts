import { EventEmitter } from "node:events";
import { nextPulse } from "../../../core/waiting/pulse.ts";
import type { Antenna } from "../../air/antenna.ts";
import type { Cell } from "../../air/cell.ts";
import type { DownlinkAssignment } from "../../air/packet-assignment.ts";
import { AccessRejected, requestPacketChannel } from "../rr/random-access.ts";
import { FrameQueue, type QueuedFrame } from "./frame-queue.ts";
import { Transfer, type TransferOwner } from "./transfer.ts";

/** After so many failures in a row, the user data that waits is dropped. */
const MOST_FAILURES = 8;
/** A PCU that is busy asks for 20 s, in which a test's TCP would give up. */
const LONGEST_WAIT_MS = 2000;

interface PacketRadioEvents {
  frame: [frame: Buffer];
  /** For an RR connection, on the PACCH. */
  paging: [identity: Buffer];
  failure: [reason: string];
}

/** RLC/MAC, as LLC sees it: frames go to the network and come from it, on one cell. */
export class PacketRadio extends EventEmitter<PacketRadioEvents> implements TransferOwner {
  readonly antenna: Antenna;
  readonly queue = new FrameQueue();
  tllis: readonly number[] = [];
  #transfer: Transfer | undefined;
  #access: AbortController | undefined;
  #failures = 0;

  constructor(antenna: Antenna) {
    super();
    this.antenna = antenna;
  }

  get isTransferring(): boolean {
    return this.#transfer?.isActive ?? false;
  }

  get canSend(): boolean {
    return this.#transfer !== undefined && this.tllis.length > 0;
  }

  /** Without a cell it is suspended, and frames wait. */
  useCell(cell: Cell | undefined): void {
    if (cell === this.#transfer?.cell) return;
    this.#transfer?.cell.off("downlink", this.#onAssignment);
    this.#transfer?.abort();
    this.#access?.abort();
    this.#access = undefined;
    this.#failures = 0;
    this.#transfer = cell && new Transfer(cell, this);
    cell?.on("downlink", this.#onAssignment);
    this.onChange();
  }

  /** A TBF belongs to the TLLI that began it, so nothing of the old one goes on. */
  startAs(tlli: number): void {
    const cell = this.#transfer?.cell;
    this.useCell(undefined);
    this.queue.dropData();
    this.queue.dropSignalling();
    this.tllis = [tlli];
    this.useCell(cell);
  }

  send(frame: QueuedFrame): void {
    this.queue.add(frame);
    this.onChange();
  }

  holdData(holds: boolean): void {
    this.queue.holdsData = holds;
    this.onChange();
  }

  onFrame(frame: Buffer): void {
    this.emit("frame", frame);
  }

  onPaging(identity: Buffer): void {
    this.emit("paging", identity);
  }

  onChange(failure?: string): void {
    if (failure) this.#fail(failure);
    // What calls this may be about to queue more, or to ask for an uplink by itself.
    queueMicrotask(() => void this.#requestUplink());
  }

  onProgress(): void {
    this.#failures = 0;
  }

  readonly #onAssignment = (assignment: DownlinkAssignment): void => {
    const transfer = this.#transfer;
    if (!transfer || !this.tllis.includes(assignment.tlli)) return;
    if (this.antenna.loses("paging") || !this.antenna.hears(transfer.cell.station)) return;
    transfer.startDownlink(assignment);
  };

  async #requestUplink(): Promise<void> {
    const transfer = this.#transfer;
    if (this.#access || !transfer?.needsRandomAccess || !this.queue.hasFrame) return;
    const { signal } = (this.#access = new AbortController());
    try {
      transfer.startUplink(await requestPacketChannel(transfer.cell, this.antenna, signal));
    } catch (error) {
      if (signal.aborted) return;
      this.#fail(error instanceof Error ? error.message : String(error));
      const timeoutMs = error instanceof AccessRejected ? error.waitMs : LONGEST_WAIT_MS;
      await nextPulse([], { timeoutMs: Math.min(timeoutMs, LONGEST_WAIT_MS), signal });
    }
    if (signal.aborted) return;
    this.#access = undefined;
    this.onChange();
  }

  #fail(reason: string): void {
    if (++this.#failures >= MOST_FAILURES) this.queue.dropData();
    this.emit("failure", reason);
  }
}
