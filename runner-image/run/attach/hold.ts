// A test that is over, and whose network stays up for a person.
import type { Duplex } from "node:stream";
import type { Introduction, Notice } from "../../../core/cluster/attach.ts";
import { SUITE_FILE } from "../../../core/lab/request/library.ts";
import { SESSION_TEST, sessionTest } from "../../../core/planning/run-plan/session.ts";
import type { Lab } from "../../lab/lab.ts";
import type { RemoteType } from "../../test-process/rpc/remote-type.ts";
import { RpcServer } from "../../test-process/rpc/server.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

export class Hold {
  /** What has gone wrong since it began. */
  readonly incidents: Error[] = [];
  readonly #scope: TestScope;
  readonly #lab: Lab;
  readonly #types: RemoteType[];
  readonly #reason: string;
  readonly #prompts = new Set<Duplex>();
  readonly #over = new AbortController();

  constructor(scope: TestScope, lab: Lab, types: RemoteType[], reason: string) {
    this.#scope = scope;
    this.#lab = lab;
    this.#types = types;
    this.#reason = reason;
  }

  get over(): AbortSignal {
    return this.#over.signal;
  }

  end(): void {
    this.#over.abort();
  }

  report(incident: Error): void {
    this.incidents.push(incident);
    this.#scope.log(`during the hold: ${incident.message}`);
    const notice: Notice = { notice: this.#scope.run.redactor.redact(incident.message) };
    for (const prompt of this.#prompts) prompt.write(`${JSON.stringify(notice)}\n`);
  }

  servePrompt(channel: Duplex): void {
    const { resources, suite } = this.#scope.run.plan;
    const { network, phones, cells } = this.#lab.handedOut;
    const textOf = (file: string): string =>
      Buffer.from(suite.files[file] ?? "", "base64").toString();
    const introduction: Introduction = {
      reason: this.#reason,
      scenarios: suite.scenarios,
      networkFolder: this.#scope.run.options.network?.path,
      startingPoint: {
        [SUITE_FILE]: textOf(SUITE_FILE),
        [SESSION_TEST]: textOf(SESSION_TEST) || sessionTest(resources),
      },
    };
    const names = { lab: this.#lab, network, cells, alice: phones[0], bob: phones[1] };
    new RpcServer(this.#scope, this.#types, channel).greet({ ...introduction, names });
    this.#prompts.add(channel);
    channel.on("end", () => channel.end()).on("close", () => this.#prompts.delete(channel));
  }
}
