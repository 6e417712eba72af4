import { withViews } from '../merge/remoteViews.js';
import { localMapping } from '../threads/remoteMapping.js';
import { serveTasks } from '../threads/serveTasks.js';
import { type MatchTask, matchesHere } from './matchesIn.js';

serveTasks((task: MatchTask) =>
  withViews(task.views, async (views) => matchesHere(views, await localMapping(task.mapping), task.request)),
);
