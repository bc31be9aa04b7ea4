// The command reaches a cluster through kubectl, and so with the user's own credentials.
import { execa, ExecaError, type Options, type ResultPromise } from "execa";
import { FIELD_MANAGER, GROUP } from "../../core/cluster/names.ts";
import type { TestRun } from "../../core/cluster/test-run.ts";
import { UserError } from "../exit.ts";

export const TEST_RUNS = `testruns.${GROUP}`;
const MAX_OUTPUT_BYTES = 512 * 1024 * 1024;

export interface ClusterOptions {
  namespace?: string;
  context?: string;
  kubeconfig?: string;
}

export class Kubectl {
  readonly #flags: string[];

  constructor({ namespace, context, kubeconfig }: ClusterOptions) {
    const given = Object.entries({ namespace, context, kubeconfig }).filter(
      ([, value]) => value !== undefined,
    );
    this.#flags = given.map(([name, value]) => `--${name}=${value}`);
  }

  spawn<Given extends Options>(args: string[], options: Given): ResultPromise<{} & Given> {
    return execa<Given>("kubectl", [...this.#flags, ...args], options);
  }

  async run(args: string[], input?: object): Promise<string> {
    const options = { input: input ? JSON.stringify(input) : "", maxBuffer: MAX_OUTPUT_BYTES };
    return (await this.spawn(args, options).catch(explain)).stdout;
  }

  async find<T>(resource: string, name: string): Promise<T | undefined> {
    const text = await this.run([
      "get",
      "--output=json",
      "--ignore-not-found",
      "--",
      resource,
      name,
    ]);
    return text === "" ? undefined : JSON.parse(text);
  }

  async get<T>(resource: string, name: string): Promise<T> {
    return JSON.parse(await this.run(["get", "--output=json", "--", resource, name]));
  }

  async list<T>(resource: string, ...flags: string[]): Promise<T[]> {
    return JSON.parse(await this.run(["get", "--output=json", ...flags, resource])).items;
  }

  async patch(resource: string, name: string, changes: object): Promise<void> {
    await this.run([
      "patch",
      "--type=merge",
      `--field-manager=${FIELD_MANAGER}`,
      `--patch=${JSON.stringify(changes)}`,
      "--",
      resource,
      name,
    ]);
  }

  /** The user's name as the cluster knows it. */
  async user(): Promise<string | undefined> {
    const whoami = ["auth", "whoami", "--output=jsonpath={.status.userInfo.username}"];
    const name = await this.run(whoami).catch(() => "");
    return name.replace(/[^ -~]/g, "?").slice(0, 128) || undefined;
  }

  testRun(name: string): Promise<TestRun> {
    return this.get(TEST_RUNS, name);
  }
}

/** Turns kubectl's failure into its own words. */
export function explain(error: unknown): never {
  if (!(error instanceof ExecaError)) throw error;
  throw kubectlProblem(error);
}

export function kubectlProblem(error: {
  code?: string;
  stderr: unknown;
  shortMessage?: string;
}): UserError {
  if (error.code === "ENOENT") return new UserError("this command needs kubectl on the PATH");
  const lastLines = (typeof error.stderr === "string" ? error.stderr : "")
    .split("\n")
    .filter((line) => !/^[EWI]\d{4} /.test(line));
  return new UserError(
    lastLines
      .join("\n")
      .trim()
      .replace(/^error: /, "") || error.shortMessage,
  );
}
