// How the operator's HTTP routes answer, in a form that two releases can be compared by.

const requestsAbout = (run: string) => [
  ...["/healthz", "/readyz", "/metrics", "/", "/?phase=Failed", "/queue", "/lab", "/lab?hours=1"],
  ...["/schedules", "/schedules/nightly", "/schedules/none", "/events", "/runs/none"],
  ...["page.css", "chart.css", "figures.css", "live.js", "icon.svg"].map(
    (file) => `/static/${file}`,
  ),
  ...["", "?attempt=1", "?test=deliver.ts"].map((query) => `/runs/${run}${query}`),
  ...["1.tar.gz", "1/junit.xml", "1/result.json", "1/pod.log", "1/none", "2.tar.gz"].map(
    (path) => `/artifacts/${run}/${path}`,
  ),
  "PUT /runner/none/report",
  "PUT /runner/none/files/a",
];

/** For each request: the status and content type, and the status without the viewing token. */
export async function describeRoutes(get, run: string): Promise<Record<string, string>> {
  const answers = {};
  for (const request of requestsAbout(run)) {
    const [path, method = "GET"] = request.split(" ").reverse();
    const [viewer, stranger] = [
      await get(path, { method }),
      await get(path, { method, headers: {} }),
    ];
    await Promise.all([viewer, stranger].map(({ body }) => body?.cancel()));
    answers[request] =
      `${viewer.status} ${viewer.headers.get("content-type")}, else ${stranger.status}`;
  }
  return answers;
}
