import { serveTasks } from '../TaskPool.js';
import { buffersOf, performMerge } from './MergeTask.js';

serveTasks(performMerge, (file) => buffersOf([file]));
