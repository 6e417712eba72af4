import { buffersOf, performMerge } from './MergeTask.js';
import { serveTasks } from './TaskPool.js';

serveTasks(performMerge, (file) => buffersOf([file]));
