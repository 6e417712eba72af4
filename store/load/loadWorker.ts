import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { buffersOf, localDestination, performMerge } from '../merge/MergeTask.js';
import { serveTasks } from '../TaskPool.js';
import { buildSlice } from './buildSlice.js';
import type { LoadResult, LoadTask } from './LoadTask.js';

serveTasks<LoadTask, LoadResult>(
  async (task, onProgress) => {
    if (task.kind === 'merge') return performMerge(task, onProgress);
    const mapping = Mapping.of(task.schema, { plugins: await loadPlugins(task.plugins), limits: task.limits });
    return buildSlice(task, mapping, localDestination(task.to), onProgress);
  },
  (result) => buffersOf('segments' in result ? result.segments.map(({ file }) => file) : [result]),
);
