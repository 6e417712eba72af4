import { messageOf } from '../../grammar/CallaError.js';
import { serveTasks } from '../threads/serveTasks.js';
import { localModel } from './localModel.js';
import type { Model } from './Model.js';
import type { ModelReply, ModelTask } from './workerModel.js';

/** A call is given up by ending the thread. */
const NEVER = new AbortController().signal;

let model: Model | undefined;

serveTasks(async ({ settings, texts }: ModelTask): Promise<ModelReply> => {
  try {
    model ??= await localModel(settings);
    return { value: texts === undefined ? model.name : await model.embed(texts, NEVER) };
  } catch (error) {
    return { failure: messageOf(error) };
  }
});
