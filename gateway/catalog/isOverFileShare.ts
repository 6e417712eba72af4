/** Any system allows twice this many, so a small data folder is spared the asking. */
const SURELY_ALLOWED = 32;

interface Report {
  userLimits?: { open_files?: { soft: number | 'unlimited' } };
}

let allowed: number | undefined;

/** Whether indexes would hold more than half the files that the process may open. The rest are for connections and writers. */
export function isOverFileShare(files: number): boolean {
  if (files <= SURELY_ALLOWED) return false;
  allowed ??= fileLimit();
  return files > allowed / 2;
}

/** Only the diagnostic report tells it. Unless told not to, that looks up the name of every peer. Windows has no limit. */
function fileLimit(): number {
  const report = process.report as typeof process.report & { excludeNetwork: boolean };
  const { excludeNetwork } = report;
  report.excludeNetwork = true;
  const limit = (report.getReport() as Report).userLimits?.open_files?.soft;
  report.excludeNetwork = excludeNetwork;
  return typeof limit === 'number' ? limit : Infinity;
}
