import { daemonsNeededFor } from "../../core/lab/resources/daemons.ts";
import { fault, ok, warning, type Finding } from "../../core/cluster/doctor.ts";
import type { Packages } from "../../core/lab/resources/bts-types.ts";
import { needsOfBts } from "../../core/planning/run-plan/bts-needs.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import { programsOf } from "../../core/builds/trials/packages.ts";
import { findOnPath, Programs } from "../host/builds/programs.ts";
import { asError } from "../host/errors.ts";
import { install, type Site } from "./site.ts";

const OPTIONAL = { python3: "Python tests, a PBX and an MME cannot run" };

export async function checkPrograms(site: Site, { bts }: Inventory): Promise<Finding[]> {
  const needs = bts.map(needsOfBts);
  const radios: Packages = Object.assign({}, ...needs.map(({ daemons }) => daemons));
  const daemons = [
    ...daemonsNeededFor("calls").map((name) => checkDaemon(site, name)),
    ...Object.entries(radios).map(([name, debian]) => checkDaemon(site, name, debian)),
  ];
  const optional = Object.entries(OPTIONAL).map(([name, loss]) =>
    findOnPath(name) ? ok(name) : warning(`${name} is missing, so ${loss}`, install(site, name)),
  );
  return [
    ...(await Promise.all(daemons)),
    ...[{ setpriv: "util-linux" }, ...needs.map(({ tools }) => tools)].flatMap((tools) =>
      checkTools(site, tools),
    ),
    ...optional,
  ];
}

export function checkTools(site: Site, tools: Packages): Finding[] {
  return Object.entries(tools).map(([name, debian]) =>
    findOnPath(name) ? ok(name) : fault(`${name} is missing`, install(site, debian)),
  );
}

export async function checkDaemon(site: Site, name: string, debian = name): Promise<Finding> {
  if (!findOnPath(name)) {
    // Debian builds only some of a package's programs.
    return name !== debian && programsOf(debian).some(findOnPath)
      ? warning(`the package ${debian} has no ${name}`, "give its runs a trial that has it")
      : fault(`${name} is missing`, `${install(site, debian)}, or run a trial that has it`);
  }
  const remedy = `see what "${name} --version" says`;
  try {
    const { path, version } = await new Programs().get(debian, name);
    if (version !== "unknown") return ok(`${name} ${version}`);
    return fault(`${path} does not tell its version`, remedy);
  } catch (error) {
    return fault(asError(error).message, remedy);
  }
}
