import { buffersOf, localDestination } from '../merge/MergeTask.js';
import { localMapping } from '../threads/remoteMapping.js';
import { serveTasks } from '../threads/serveTasks.js';
import type { BuildTask } from './Builders.js';
import { buildSlice } from './buildSlice.js';

serveTasks(
  async (task: BuildTask, onProgress) =>
    buildSlice(task, await localMapping(task.mapping), localDestination(task.to), onProgress),
  ({ segments }) => buffersOf(segments.map(({ file }) => file)),
);
