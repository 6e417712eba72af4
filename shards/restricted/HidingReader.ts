import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { type ReaderRecipe, type ShardReader, scopesOf } from '../Shard.js';
import { LentReader } from '../SharedReader.js';

/** A reader without some fields. The members do the hiding: this tells cursors and workers of it. It takes over `wider`. */
export class HidingReader extends LentReader {
  constructor(
    private readonly wider: ShardReader,
    private readonly hidden: readonly string[],
  ) {
    super(wider.without(hidden), wider);
  }

  override scopes(): string[] {
    return scopesOf(this.wider).map((scope) => JSON.stringify([scope, this.hidden]));
  }

  override recipe(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined {
    const inner = this.wider.recipe?.(snapshots);
    return inner && { kind: 'hiding', inner, fields: this.hidden };
  }
}
