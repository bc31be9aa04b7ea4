export * from "./consoles.ts";
export * from "./disturbing.ts";
export * from "./gateway.ts";
export * as procedures from "./procedures.ts";
export { Stage } from "./stage.ts";
export * from "./survey.ts";
