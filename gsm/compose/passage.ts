import type { Message } from "../capture/message.ts";
import type { Draft } from "./messages.ts";

/** What a sender has written to its link at one time. */
export interface Passage {
  frame: Buffer;
  /** One that another carries comes after that one. */
  messages: [Message, ...Message[]];
}

/** Where a new message goes: into the dialogue of an earlier one, in either direction. */
export interface Place {
  like: Passage;
  isUplink: boolean;
  /** All of that interface so far, the latest last. */
  history: readonly Passage[];
}

/** How the messages of one interface lie in its frames. */
export interface Framing {
  edit(passage: Passage, draft: Draft): Buffer;
  build(draft: Draft, place: Place): Buffer;
}
