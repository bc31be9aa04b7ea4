// Runs the prompt's JavaScript in this process, as a browser's console does: `await` works at the
// top, and a name can be declared again.
import type { Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";

const RECEIVER = "gsmlab.prompt";

export class Evaluator {
  readonly #session = new Session();
  readonly #given: string[];
  #last: unknown;

  constructor(names: Record<string, unknown>) {
    this.#session.connect();
    this.#given = Object.keys(names);
    Object.assign(globalThis, names);
  }

  /** Its value is in a list, so that a promise is not awaited. */
  evaluate(code: string): Promise<[unknown]> {
    return this.#run({ expression: code, replMode: true, awaitPromise: true });
  }

  /** As `_`, unless the user has taken that name. */
  remember(value: unknown): void {
    if (Object.is(Reflect.get(globalThis, "_"), this.#last))
      Reflect.set(globalThis, "_", (this.#last = value));
  }

  /** As readline's completer. Nothing is called to find the answer. */
  async complete(line: string): Promise<[string[], string]> {
    const [, owner, part = ""] = /(?:([\w$]+(?:\.[\w$]+|\[\d+\])*)\.)?([\w$]*)$/.exec(line) ?? [];
    const names = await this.#namesIn(owner).catch(() => []);
    return [[...new Set(names)].filter((name) => name.startsWith(part)).sort(), part];
  }

  async #namesIn(owner: string | undefined): Promise<string[]> {
    if (owner === undefined) {
      const { names } = await this.#session.post("Runtime.globalLexicalScopeNames", {});
      return [...this.#given, ...names, "assert", "await", "const"];
    }
    const [value] = await this.#run({ expression: owner, throwOnSideEffect: true });
    return Object.getOwnPropertyNames(value).filter((name) => name !== "toJSON");
  }

  /** The inspector only describes a value, so it is made to hand it over. */
  async #run(
    parameters: Runtime.EvaluateParameterType & { replMode?: boolean; throwOnSideEffect?: boolean },
  ): Promise<[unknown]> {
    const given: Runtime.EvaluateParameterType = parameters;
    const { result, exceptionDetails } = await this.#session.post("Runtime.evaluate", given);
    const { objectId, value, unserializableValue } = exceptionDetails?.exception ?? result;
    const { result: global } = await this.#session.post("Runtime.evaluate", { expression: "this" });
    let received: unknown;
    Reflect.set(globalThis, Symbol.for(RECEIVER), (real: unknown) => void (received = real));
    this.#session
      .post("Runtime.callFunctionOn", {
        objectId: global.objectId,
        functionDeclaration: `(value) => globalThis[Symbol.for("${RECEIVER}")](value)`,
        arguments: [{ objectId, value, unserializableValue }],
      })
      .catch(() => undefined);
    if (exceptionDetails) throw received;
    return [received];
  }
}
