/** The last of a cohort waits for the work of all the others, and a larger one would gain little more. */
const MOST_MEMBERS = 8;

let forming: { members: number; start: Promise<void> } | undefined;

/**
 * Resolves at the end of this turn of the event loop, together with the others who joined in it. Those that go the
 * same way from there take each step between two awaits one after another, while its code is in the processor's
 * caches. A request runs through far more code than those hold, so alone it finds every step cold.
 */
export function joinCohort(): Promise<void> {
  if (forming === undefined || forming.members === MOST_MEMBERS) {
    const start = new Promise<void>((resolve) =>
      setImmediate(() => {
        if (forming?.start === start) forming = undefined;
        resolve();
      }),
    );
    forming = { members: 0, start };
  }
  forming.members++;
  return forming.start;
}
