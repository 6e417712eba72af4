import { sep } from 'node:path';

/** Makes the paths in a message relative to the data folder, whose place is no business of a client's. */
export function withoutPaths(message: string, data: string): string {
  return message.replaceAll(data + sep, '');
}
