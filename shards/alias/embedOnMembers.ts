import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { ShardReader } from '../Shard.js';

/** One vector serves all members, so they must share a model. The first that can makes it. */
export async function embedOnMembers(
  members: readonly ShardReader[],
  field: string,
  text: string,
  deadline: Deadline,
): Promise<number[] | undefined> {
  const modelIn = (member: ShardReader): string | undefined => member.fields.get(field)?.model;
  const [first, ...rest] = members.filter(modelIn);
  const other = rest.find((member) => modelIn(member) !== modelIn(first));
  if (other !== undefined) {
    throw new CallaError(
      'BAD_QUERY',
      `${shown(field)} holds vectors of the model ${shown(modelIn(first))} in "${first.name}" and of ` +
        `${shown(modelIn(other))} in "${other.name}", which cannot be compared. Search them apart, or reindex one.`,
    );
  }
  // A member that has recorded no model would not notice that its embedder is another one.
  const able = first === undefined ? members : [first, ...rest];
  let failure: unknown;
  const failed = new Set<string | undefined>();
  for (const member of able) {
    // Local indexes that name the same embedder would all fail alike, and each would take its time.
    const embedder = member.localDocuments === undefined ? undefined : member.fields.get(field)?.embedder;
    if (embedder !== undefined && failed.has(embedder)) continue;
    try {
      const vector = await member.embed?.(field, text, deadline);
      if (vector !== undefined) return vector;
    } catch (error) {
      deadline.check();
      failure ??= error;
      if (error instanceof CallaError && error.code === 'EMBEDDER_FAILED') failed.add(embedder);
    }
  }
  if (failure !== undefined) throw failure;
  return undefined;
}
