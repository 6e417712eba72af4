import { fileURLToPath } from 'node:url';
import { CallaError, messageOf } from '../grammar/CallaError.js';

/** A scheme has two letters or more, so `C:/data` is a path. So is `backup:1`, which has no slash. */
const SCHEME = /^([a-z][a-z\d+.-]+):[/\\]/i;

/** The path that a user gave, be it as a `file:` URL. Any other URL is refused, where it would make a folder `gs:`. */
export function localPath(given: string | URL): string {
  const scheme = given instanceof URL ? given.protocol.slice(0, -1) : SCHEME.exec(given)?.[1].toLowerCase();
  if (scheme === undefined) return given as string;
  if (scheme !== 'file') {
    // The rest of a URL may hold a secret.
    throw new CallaError(
      'UNSUPPORTED',
      `A path on this machine is needed here, and not a URL that starts with ${scheme}://. ` +
        `Copy the files with another tool, or write ./${scheme}:/… if a folder has that name.`,
    );
  }
  try {
    return fileURLToPath(given);
  } catch (cause) {
    throw new CallaError('BAD_NAME', `${given} is no file of this machine (${messageOf(cause)}). Give a path.`, {
      cause,
    });
  }
}
