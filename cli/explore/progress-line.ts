// One line that is rewritten on a terminal, and repeated now and then in a log.
const EVERY_MS = { terminal: 500, log: 30_000 };

export class ProgressLine {
  state = (): string => "";
  readonly #timer: NodeJS.Timeout;

  constructor(time: () => string) {
    const describe = (): string => `${time()}: ${this.state()}`;
    const { isTTY, columns } = process.stderr;
    const show = (): unknown =>
      process.stderr.write(
        isTTY ? `\r\x1b[K${describe().slice(0, columns - 1 || undefined)}` : `${describe()}\n`,
      );
    this.#timer = setInterval(show, isTTY ? EVERY_MS.terminal : EVERY_MS.log).unref();
  }

  say(text: string): void {
    this.#clear();
    console.error(text);
  }

  end(): void {
    clearInterval(this.#timer);
    this.#clear();
  }

  #clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}
