import { z } from "zod";
import { UsageError } from "../errors.ts";

type MethodName<T> = {
  [K in keyof T]: T[K] extends (...args: never[]) => unknown ? K : never;
}[keyof T];

/** For each method of the public interface `Api`, a schema for the arguments that `T` takes. */
export type Signatures<Api, T> = {
  [K in MethodName<Api>]: K extends keyof T
    ? T[K] extends (...args: infer Arguments) => unknown
      ? z.ZodType<Arguments>
      : never
    : never;
};

/** A class whose objects a test can hold, and all that it may do with them. */
export interface RemoteType {
  name: string;
  methods: Record<string, z.ZodType<unknown[]>>;
  /** Gives `undefined` for an object of another class. */
  fieldsOf(value: object): Record<string, unknown> | undefined;
}

export function remoteType<T extends object>(
  name: string,
  constructor: abstract new (...args: never[]) => T,
  methods: RemoteType["methods"],
  fields: (instance: T) => Record<string, unknown> = () => ({}),
): RemoteType {
  return {
    name,
    methods,
    fieldsOf: (value) => (value instanceof constructor ? fields(value) : undefined),
  };
}

export function invoke(type: RemoteType, target: object, method: string, args: unknown[]): unknown {
  const signature = Object.hasOwn(type.methods, method) ? type.methods[method] : undefined;
  const implementation: unknown = Reflect.get(target, method);
  if (!signature || typeof implementation !== "function") {
    throw new UsageError(`${type.name} has no method ${method}`);
  }
  const parsed = signature.safeParse(args);
  if (parsed.success) return Reflect.apply(implementation, target, parsed.data);
  const problems = parsed.error.issues.map(({ path: [index, ...keys], message }) => {
    const where = index === undefined ? "arguments" : `argument ${Number(index) + 1}`;
    return `${[where, ...keys.map(String)].join(", ")}: ${message}`;
  });
  throw new UsageError(`${type.name}.${method}: ${problems.join("; ")}`);
}
