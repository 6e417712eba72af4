import { type Limits, overLimit } from '../../../grammar/limits.js';

export interface LineBatch {
  /** The number of the first line, from 1. */
  first: number;
  lines: string[];
}

/** Splits text into lines as it arrives, holding no more than one document's worth. */
export async function* lineBatches(
  name: string,
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
): AsyncGenerator<LineBatch> {
  let first = 1;
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.toString().split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > limits.documentBytes) throw overLimit(limits, 'documentBytes', `${name} line ${first}`);
    rest = lines.pop() ?? '';
    yield { first, lines };
    first += lines.length;
  }
  if (rest) yield { first, lines: [rest] };
}
