import assert from "node:assert/strict";
import type { Call, Modem, TestContext } from "gsmlab";

export interface Legs {
  outgoing: Call;
  incoming: Call;
}

/** Dials, and returns when the callee rings with the caller's number and the caller hears that. */
export async function ring(caller: Modem, callee: Modem): Promise<Legs> {
  const outgoing = await caller.dial(callee);
  const incoming = await callee.waitForCall({ from: caller });
  await outgoing.waitForState("alerting");
  assert.equal(await incoming.state(), "incoming");
  return { outgoing, incoming };
}

/** Sets up a call, and sees that each side hears the other. */
export async function talk(
  { lab, measure, step }: TestContext,
  caller: Modem,
  callee: Modem,
): Promise<Legs> {
  const legs = await measure("call_setup", () => ring(caller, callee));
  await step("answer", async () => {
    await legs.incoming.answer();
    await Promise.all([legs.incoming.waitForState("active"), legs.outgoing.waitForState("active")]);
  });
  await step("both sides hear each other", () => lab.waitForSpeech(caller, callee));
  return legs;
}

/** Hangs up one leg, and sees both end. */
export async function end(own: Call, other: Call): Promise<void> {
  await own.hangUp();
  await Promise.all([own.waitForState("disconnected"), other.waitForState("disconnected")]);
}
