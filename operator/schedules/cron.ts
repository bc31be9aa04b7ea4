import { Cron } from "croner";

const MINUTE_MS = 60_000;

/** The slots of a cron expression in a time zone. Throws if either is invalid. */
export class Timetable {
  readonly #cron: Cron;

  constructor(schedule: string, timeZone: string) {
    new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions();
    const expression = schedule.trim();
    // The library would also take a sixth field for seconds, and a date.
    if (!expression.startsWith("@") && expression.split(/\s+/).length !== 5) {
      throw new Error(`expected five cron fields, got "${schedule}"`);
    }
    this.#cron = new Cron(expression, { timezone: timeZone });
    if (!this.next(new Date())) throw new Error(`"${schedule}" names no time that will come`);
  }

  next(after: Date): Date | undefined {
    return this.#cron.nextRun(after) ?? undefined;
  }

  /** The last slot after `after`, up to `now`. It looks back from now, so a long gap costs little. */
  latest(after: Date, now: Date): Date | undefined {
    const first = this.next(after);
    if (!first || first > now) return undefined;
    for (let span = MINUTE_MS; ; span *= 2) {
      const from = new Date(Math.max(after.getTime(), now.getTime() - span));
      let latest;
      for (let slot = this.next(from); slot && slot <= now; slot = this.next(slot)) latest = slot;
      if (latest) return latest;
    }
  }
}
