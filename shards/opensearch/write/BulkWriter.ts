import { planQuery } from '../../../engine/plan/planQuery.js';
import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import type { Schema } from '../../../engine/schema/Schema.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Query } from '../../../grammar/Query.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Batch, Refusal, WriteResult } from '../../../store/Write.js';
import { compileDeletion } from '../../../store/writer/deleteMatches.js';
import { isRefusal } from '../../../store/writer/stageBatch.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { HomeLayout, homeBody } from '../layout/HomeLayout.js';
import type { Layout } from '../layout/Layout.js';
import { PointInTime } from '../PointInTime.js';
import { Translation } from '../query/Translation.js';
import { type Cause, type Dsl, describeCause, memberFailed } from '../replies.js';
import { wordsIn } from '../words/findSources.js';
import { addFields, createHome, replaceSchema } from './homeIndex.js';
import { type Current, Stage, updatedIds } from './Stage.js';
import { PartlyWritten, refusalOf, sendBulk, WRITE_TIMEOUT_MS } from './sendBulk.js';

export interface BulkResult extends WriteResult {
  warnings: string[];
}

interface Got {
  _id: string;
  found?: boolean;
  error?: Cause;
  _source: Dsl;
  _seq_no: number;
  _primary_term: number;
}

/** How often a write starts again because another writer changed its document, or mapped its field, first. */
const RACES = 8;
const DELETION_TIMEOUT_MS = 3_600_000;

/** Writes to one OpenSearch index. Its caller runs one write at a time. */
export class BulkWriter {
  private sequence = 0;
  private hasSchema = false;

  constructor(readonly index: ClusterIndex) {}

  async write(batch: Batch): Promise<BulkResult> {
    for (let race = 0; ; race++) {
      const result = await this.tryToWrite(batch, race < RACES);
      if (result !== undefined) return result;
    }
  }

  async deleteByQuery(condition: string | SearchRequest | Query): Promise<BulkResult> {
    const { index } = this;
    const deadline = new Deadline(DELETION_TIMEOUT_MS);
    const layout = await index.layout(deadline);
    const { mapping } = layout;
    const request = compileDeletion({ mapping, limits: index.limits }, condition);
    const filter = [request.query, ...request.selections.map(({ query }) => query)];
    const context = { ...request, limits: index.limits, warn: () => {} };
    const plan = await layout.analysing(() => planQuery({ type: 'bool', filter }, mapping, context), deadline);
    const warnings = [NOT_ATOMIC];
    const translation = new Translation(layout, (message) => warnings.push(message));
    if (wordsIn(plan).length > 0) {
      const point = await PointInTime.open(index, deadline);
      await translation.bind(plan, point, deadline).finally(() => point.release());
    }
    const body = { query: translation.of(plan) };
    // A document that is written again meanwhile is a conflict, and stays: as if the deletion had come first.
    const querystring = { refresh: true, conflicts: 'proceed' };
    const { deleted, timed_out, failures } = await index.request<{
      deleted: number;
      timed_out: boolean;
      failures: unknown[];
    }>({ method: 'POST', path: '/_delete_by_query', querystring, body }, deadline);
    if (!timed_out && failures.length === 0) return { put: 0, deleted, ids: [], refused: [], warnings };
    throw memberFailed(index.name, `stopped after deleting ${deleted} documents. Run it again.`);
  }

  async updateSchema(changes: Schema): Promise<void> {
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    const layout = await this.layout(deadline);
    if (!(layout instanceof HomeLayout)) throw this.notHome();
    await replaceSchema(this.index, layout, layout.mapping.update(changes), deadline);
  }

  async drop(): Promise<void> {
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    await this.index.layout(deadline);
    await this.index.request({ method: 'DELETE', path: '' }, deadline);
    this.hasSchema = false;
  }

  /** Undefined if it lost a race, and nothing has been written. */
  private async tryToWrite({ operations, skipBad }: Batch, mayRetry: boolean): Promise<BulkResult | undefined> {
    const { index } = this;
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    const layout = await this.layout(deadline);
    const stage = new Stage(layout, await this.read(updatedIds(operations), layout, deadline));
    const refused: Refusal[] = [];
    for (const [position, operation] of operations.entries()) {
      try {
        stage.apply(operation, position);
      } catch (error) {
        if (!skipBad || !isRefusal(error)) throw error;
        refused.push({ position, code: error.code, message: error.message });
      }
    }

    const changes = [...stage.changes.values()];
    const overlong = new Set<string>();
    const actions = changes.map(({ id, document, version }) => {
      const body =
        document && layout.kind === 'home' ? homeBody(document, this.nextSequence(), overlong) : document?.source;
      return { id, body, version };
    });
    try {
      if (layout instanceof HomeLayout) await addFields(index, layout, stage.mapping, overlong, deadline);
    } catch (error) {
      if (mayRetry && (await index.layout(deadline)) !== layout) return undefined;
      throw error;
    }

    const outcomes = await sendBulk(index, actions, true);
    if (mayRetry && outcomes.length === 1 && outcomes[0].status === 409) return undefined;
    const failures = changes.flatMap(({ id, positions }, i) =>
      positions.flatMap((at) => refusalOf(id, at, outcomes[i]) ?? []),
    );
    if (failures.some(({ code }) => !skipBad || code !== 'BAD_DOCUMENT'))
      throw new PartlyWritten(index.name, operations.length, failures);
    for (const { position } of failures) stage.written.delete(position);
    return {
      put: stage.written.size,
      deleted: outcomes.filter(({ result }) => result === 'deleted').length,
      ids: [...stage.written.values()],
      refused: refused.concat(failures).sort((a, b) => a.position - b.position),
      warnings: changes.length > 1 ? [NOT_ATOMIC] : [],
    };
  }

  /** Asked before every write, since a bulk would create a mistyped or dropped index. */
  private async layout(deadline: Deadline): Promise<Layout> {
    const { index } = this;
    const { schema } = index.options;
    const found = await index.findLayout(deadline);
    if (schema === undefined) return found ?? index.layout(deadline);
    if (found !== undefined && this.hasSchema) return found;
    if (found instanceof HomeLayout) await replaceSchema(index, found, found.mapping.update(schema), deadline);
    else if (found !== undefined) throw this.notHome();
    else
      await createHome(index, Mapping.of(schema, { plugins: await index.plugins(), limits: index.limits }), deadline);
    this.hasSchema = true;
    return index.layout(deadline);
  }

  private async read(ids: string[], layout: Layout, deadline: Deadline): Promise<Map<string, Current>> {
    const current = new Map<string, Current>();
    if (ids.length === 0) return current;
    const { docs } = await this.index.request<{ docs: Got[] }>(
      { method: 'POST', path: '/_mget', body: { ids } },
      deadline,
    );
    for (const { _id, found, error, _source, _seq_no, _primary_term } of docs) {
      if (error) throw memberFailed(this.index.name, `answered ${describeCause(error)}.`);
      if (!found) continue;
      const source = layout.kind === 'home' ? (_source.source as string) : stringifyExactly(_source);
      current.set(_id, { source, version: { if_seq_no: _seq_no, if_primary_term: _primary_term } });
    }
    return current;
  }

  /** Microseconds since 1970, so that writers in several processes agree on an order as well as their clocks do. */
  private nextSequence(): number {
    this.sequence = Math.max(this.sequence + 1, Date.now() * 1000);
    return this.sequence;
  }

  private notHome(): CallaError {
    const { index, name } = this.index;
    return new CallaError(
      'BAD_SCHEMA',
      `Calla did not make the OpenSearch index "${index}", so "${name}" cannot give it a schema. Leave the schema out, or name a new index.`,
    );
  }
}

const NOT_ATOMIC = 'OpenSearch has no atomic batches: a search may have seen only a part of this one.';
