// What the network says of a modem's call.
import { CheckFailed } from "../host/errors.ts";
import type { TestScope } from "../host/scope/test-scope.ts";
import type { Witnesses } from "../network/daemons/witnesses.ts";
import type { Modem } from "../phones/ofono/modem.ts";
import { voiceOf } from "../phones/speech/phone-witness.ts";
import type { Leg } from "../phones/speech/speech.ts";

export async function legOf(scope: TestScope, network: Witnesses, modem: Modem): Promise<Leg> {
  await modem.waitForActiveCall();
  // A handover may have changed them since the call began.
  await checkSettings(network, modem);
  const channels = await Promise.all(
    network.controllers.map(({ cells }) => cells.speechChannelOf(modem)),
  );
  const found = channels.find(Boolean);
  await modem.software.requireInCall("speech");
  const { codec } = await modem.software.speechSettings();
  const lack = await found?.cell.driver.lacksSpeech?.(scope, codec);
  const channel = found && { ...found, owner: `${modem.label}'s BTS (${found.cell.label})` };
  return { voice: await voiceOf(modem), channel, lack };
}

export async function checkSettings({ controllers }: Witnesses, modem: Modem): Promise<void> {
  for (const controller of controllers) {
    await controller.checkCall(modem).catch((error: unknown) => {
      // The test may stop a controller at any moment.
      if (error instanceof CheckFailed || controller.isRunning()) throw error;
    });
  }
}
