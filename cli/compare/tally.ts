// How far a round of a comparison has come.

/** Where a line cannot be written over, one in so long. */
const LINE_EVERY_MS = 10_000;

export interface Tally {
  /** One more run has ended, and has been read. */
  count(): void;
  close(): void;
}

export function tallyOn(stream: NodeJS.WriteStream, total: number): Tally {
  let [done, toldAt] = [0, performance.now()];
  const overwrite = (line: string): void => void stream.write(`\r\x1b[K${line}`);
  return {
    count() {
      const line = `  ${++done} of ${Math.max(total, done)} runs`;
      if (stream.isTTY) return overwrite(line);
      if (done < total && performance.now() - toldAt < LINE_EVERY_MS) return;
      toldAt = performance.now();
      stream.write(`${line}\n`);
    },
    close: () => (stream.isTTY ? overwrite("") : undefined),
  };
}
