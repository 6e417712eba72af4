import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { buffersOf, localDestination } from '../merge/MergeTask.js';
import { serveTasks } from '../threads/serveTasks.js';
import type { BuildTask } from './Builders.js';
import { buildSlice } from './buildSlice.js';

serveTasks(
  async (task: BuildTask, onProgress) => {
    const { schema, analysisVersion, limits } = task;
    const mapping = Mapping.of(schema, { plugins: await loadPlugins(task.plugins), limits, analysisVersion });
    return buildSlice(task, mapping, localDestination(task.to), onProgress);
  },
  ({ segments }) => buffersOf(segments.map(({ file }) => file)),
);
