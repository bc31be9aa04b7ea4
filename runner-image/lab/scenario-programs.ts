// The programs that the settings add to the network of a test.
import { programsSettings } from "../../core/lab/config/programs.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import type { SplitDaemons } from "../network/daemons/network.ts";
import { Program } from "../network/programs/program.ts";

const ROLES = ["hlr", "msc", "bsc"] as const;

export class ScenarioPrograms {
  readonly #scope: TestScope;
  readonly #settings;
  #isUsed = false;

  constructor(scope: TestScope) {
    this.#scope = scope;
    this.#settings = Object.entries(programsSettings.parse(scope.run.plan.settings.programs ?? {}));
    scope.teardown.add("the programs of the settings", () => {
      const names = this.#settings.map(([name]) => name).join(", ");
      if (names && !this.#isUsed)
        scope.waive(
          `${names} did not run: only lab.startNetwork starts the programs of the settings.`,
        );
    });
  }

  /** Configures the daemons for them, if this is the test's first network. */
  addTo(daemons: SplitDaemons): Program[] {
    const settings = this.#isUsed ? [] : this.#settings;
    this.#isUsed = true;
    const filled = (text: string): string =>
      ROLES.reduce((sum, role) => sum.replaceAll(`{${role}}`, daemons[role].address), text);
    return settings.map(([name, { command, env = {}, ready, config }]) => {
      for (const role of ROLES) daemons[role].addConfig(...(config?.[role] ?? []).map(filled));
      const variables = Object.entries(env).map(([key, value]) => [key, filled(value)]);
      return new Program(this.#scope, {
        name,
        ready,
        command: command.map(filled),
        env: Object.fromEntries(variables),
      });
    });
  }
}
