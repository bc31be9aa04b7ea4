export interface WaitOptions {
  timeoutMs?: number;
}
