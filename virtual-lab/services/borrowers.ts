interface Changeable {
  reset(): void;
}

/** A change lasts while its maker is on the bus, so a killed run leaves none behind. */
export class Borrowers {
  readonly #clients = new Map<Changeable, string>();

  /** Call it before each change. */
  lend(part: Changeable, client: string): void {
    if (this.#clients.get(part) !== client) part.reset();
    this.#clients.set(part, client);
  }

  forget(client: string): void {
    for (const [part, borrower] of this.#clients) {
      if (borrower !== client) continue;
      this.#clients.delete(part);
      part.reset();
    }
  }
}
