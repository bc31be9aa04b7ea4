import { Pulse } from "../../../core/waiting/pulse.ts";
import type { WaitOptions } from "../../api/index.ts";
import { describeLog } from "../../host/process/last-words.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { requireOwnConfiguration } from "../../host/scope/unsuited.ts";

/** A daemon's log, of all its starts, as a test searches it. */
export class DaemonLog {
  readonly name: string;
  /** Fires after each line. */
  readonly logged = new Pulse();
  protected readonly scope: TestScope;
  protected readonly lines: string[] = [];

  constructor(scope: TestScope, name: string) {
    this.scope = scope;
    this.name = name;
  }

  useConfig(...lines: string[]): void {
    requireOwnConfiguration(this.scope, `replace the configuration of ${this.name}`);
    this.scope.ownConfigs.set(this.name, lines);
  }

  logMark(): number {
    return this.lines.length;
  }

  grepLog(pattern: string, mark = 0): string[] {
    const expression = new RegExp(pattern);
    return this.lines.slice(mark).filter((line) => expression.test(line));
  }

  waitForLog(pattern: string, options: WaitOptions & { mark?: number } = {}): Promise<string> {
    let { mark = 0 } = options;
    return this.scope.until({
      what: `${this.name} to log /${pattern}/`,
      timeoutMs: options.timeoutMs,
      wakeOn: [this.logged],
      check: () => {
        const [line] = this.grepLog(pattern, mark);
        mark = Math.max(mark, this.logMark());
        return line;
      },
      seen: () =>
        this.scope.daemons.has(this.name) ? describeLog(this.lines) : "it has not been started",
    });
  }
}
