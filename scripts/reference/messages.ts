import { MESSAGE_NAMES_BY_INTERFACE } from "../../gsm/capture/names.ts";
import { codeList } from "./markdown.ts";

export function messagesPage(): string[] {
  return [
    "# Messages",
    "`lab.messages` and `lab.waitForMessage` take these names, which are also those of the report's chart. A message that is passed on is listed under the interface where a test sees it by default.",
    ...Object.entries(MESSAGE_NAMES_BY_INTERFACE).flatMap(([name, messages]) => [
      `## ${name}`,
      codeList(messages),
    ]),
  ];
}
