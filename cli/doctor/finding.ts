export interface Finding {
  /** `warning`: runs work, but less well. `fault`: some cannot work. */
  readonly level: "ok" | "warning" | "fault";
  readonly text: string;
  readonly remedy?: string;
}

export const ok = (text: string): Finding => ({ level: "ok", text });
export const warning = (text: string, remedy: string): Finding => ({
  level: "warning",
  text,
  remedy,
});
export const fault = (text: string, remedy: string): Finding => ({ level: "fault", text, remedy });
