import { valuesAt } from '../../../engine/schema/dottedNames.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { plainRequest } from '../../../grammar/CompiledRequest.js';
import { shown } from '../../../grammar/Input.js';
import type { CompiledNearest } from '../../../grammar/Nearest.js';
import type { ShardReader, StepOptions } from '../../Shard.js';
import { firstHit, inSteps } from '../inSteps.js';
import { unknownFieldMessage } from '../warnOfUnknownFields.js';

/** The vector that was given, that an embedder made of the text, or that the document with the id has. */
export async function vectorToBeNear(
  reader: ShardReader,
  { field, vector, id }: CompiledNearest,
  options: StepOptions,
): Promise<number[]> {
  if (vector !== undefined) return vector;
  if (!reader.fields.has(field)) throw new CallaError('BAD_QUERY', unknownFieldMessage(field, reader.fields));
  if (id === undefined) {
    const embedded = [...reader.fields.values()].find(({ name, embedder }) => embedder && name !== field);
    const remedy = embedded
      ? `Did you mean ${shown(embedded.name)}?`
      : 'Give nearest a "vector", or the field an "embedder".';
    throw new CallaError('BAD_QUERY', `${shown(field)} has no embedder to turn a text into a vector. ${remedy}`);
  }
  const request = { ...plainRequest({ type: 'ids', values: [id] }, 1), fields: [field], vectors: true };
  const hit = await inSteps(reader, request, options, firstHit);
  if (hit === undefined) throw new CallaError('NOT_FOUND', `There is no document ${shown(id)} to be near.`);
  const [own] = valuesAt(hit.fields, field);
  if (Array.isArray(own) && reader.fields.get(field)?.space !== undefined) return own;
  throw new CallaError('BAD_QUERY', `The document ${shown(id)} has no vector in ${shown(field)} to be near.`);
}
