import { FileNamer } from '../commit/fileNames.js';
import { buffersOf, localDestination } from '../merge/MergeTask.js';
import { Pacer } from '../Pacer.js';
import { localMapping } from '../threads/remoteMapping.js';
import { serveTasks } from '../threads/serveTasks.js';
import { buildHere, documentsIn, type SegmentsTask } from './buildSegments.js';

serveTasks(async ({ parts, mapping, to, prefix }: SegmentsTask) => {
  const documents = documentsIn(parts, await localMapping(mapping));
  return buildHere(documents, localDestination(to), new FileNamer(prefix), new Pacer());
}, buffersOf);
