// Whether two runs of one test failed in the same way. A different failure may hide the one that
// is sought, so it makes a build neither good nor bad.

export interface Symptom {
  message: string;
  /** With its stack, where that is known. */
  detail?: string | undefined;
  /** Those of the run's devices, which another run may not get. */
  labels?: readonly string[] | undefined;
}

/** Less than a TestRun's status keeps of a message, even after the masking. */
const COMPARED_CHARACTERS = 150;
/** Times, counts, addresses and ids differ from run to run. A status or a cause does not. */
const VARYING =
  /\/tmp\/\S+|\b(?=[a-f]*\d)[\da-f-]{6,}\b|(?<=_)\d+\.[\d.]+|(?<![\w/]|(?:status|cause|code) )\d(?:[\w.:]*\w)?/gi;
const FRAMES = /^ +(?:at .*?|File ")([^/:()\s"][^:()\s"]*)(?::|", line )(\d+)/gm;

export function isSameFailure(one: Symptom, other: Symptom): boolean {
  const [here, there] = [placeOf(one), placeOf(other)];
  if (here && there && here !== there) return false;
  const [a, b] = [gistOf(one), gistOf(other)];
  const length = Math.min(
    ...[a, b].map((gist) => (gist.endsWith("…") ? gist.length - 2 : Infinity)),
  );
  return a.slice(0, length) === b.slice(0, length);
}

/** The first sentence, with what follows it if it only announces that. A quoted log is no part. */
function gistOf({ message, labels = [] }: Symptom): string {
  const [sentence = ""] = message.split(/\. |\n/, 1);
  const told = sentence.endsWith(":") ? message : sentence;
  // What a wait has seen instead depends on the moment.
  const gist = /^Waited .*?(?=: )/.exec(told)?.[0] ?? told;
  return labels
    .toSorted((a, b) => b.length - a.length)
    .reduce((text, label) => text.replaceAll(label, "0"), gist)
    .replace(VARYING, "#")
    .slice(0, COMPARED_CHARACTERS);
}

/** The lines of the suite's own files in a stack or a traceback. */
function placeOf({ detail = "" }: Symptom): string {
  const frames = Array.from(detail.matchAll(FRAMES), ([, file, line]) => `${file}:${line}`);
  return frames.filter((frame) => /\.(ts|py):/.test(frame)).join();
}
