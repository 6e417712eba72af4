import { planQuery } from '../../../engine/plan/planQuery.js';
import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import type { Schema } from '../../../engine/schema/Schema.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { withModels } from '../../../store/embedders/fieldEmbedder.js';
import type { Batch, Refusal, WriteResult } from '../../../store/Write.js';
import { isRefusal } from '../../../store/writer/stageBatch.js';
import { unmetConditions } from '../../../store/writer/unmetConditions.js';
import { checkUpdate } from '../../../store/writer/updatedDocument.js';
import { type Condition, compileCondition } from '../../../store/writer/writeMatches.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { HomeBodies } from '../layout/HomeBodies.js';
import { HomeLayout } from '../layout/HomeLayout.js';
import type { Layout } from '../layout/Layout.js';
import { PointInTime } from '../PointInTime.js';
import { Translation } from '../query/Translation.js';
import { type Cause, type ClusterHit, type Dsl, describeCause, memberFailed } from '../replies.js';
import { Order } from '../search/Order.js';
import { wordsIn } from '../words/findSources.js';
import { embedChanges } from './embedChanges.js';
import { findRoutings, type Routings } from './findRoutings.js';
import { addFields, createHome, replaceSchema } from './homeIndex.js';
import { type Current, namedIds, Stage, updatedIds } from './Stage.js';
import { PartlyWritten, refusalOf, sendBulk, WRITE_TIMEOUT_MS } from './sendBulk.js';

export interface BulkResult extends WriteResult {
  warnings: string[];
}

type Writes = Pick<Batch, 'operations' | 'skipBad' | 'onlyIf'>;
type Page = ReadonlyMap<string, Current>;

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
const BY_QUERY_TIMEOUT_MS = 3_600_000;
const PAGE_DOCUMENTS = 500;

/** Writes to one OpenSearch index. Its caller runs one write at a time. */
export class BulkWriter {
  private sequence = 0;
  private hasSchema = false;

  constructor(readonly index: ClusterIndex) {}

  /** With `read`, updates start from those documents, and one that has changed since is among the refused, as `BUSY`. */
  async write(batch: Writes, read?: Page): Promise<BulkResult> {
    for (let race = 0; ; race++) {
      const result = await this.tryToWrite(batch, race < RACES, read);
      if (result !== undefined) return result;
    }
  }

  async deleteByQuery(condition: Condition): Promise<BulkResult> {
    const { index } = this;
    const deadline = new Deadline(BY_QUERY_TIMEOUT_MS);
    const warnings = [NOT_ATOMIC];
    const body = { query: await this.translate(condition, 'delete', warnings, deadline) };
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

  /** The one operation of the batch is the fields to set. A document that changes meanwhile is matched and read again. */
  async updateByQuery(condition: Condition, { operations: [fields], skipBad }: Batch): Promise<BulkResult> {
    const deadline = new Deadline(BY_QUERY_TIMEOUT_MS);
    const result: BulkResult = { put: 0, deleted: 0, ids: [], refused: [], warnings: [NOT_ATOMIC] };
    const query = await this.translate(condition, 'update', result.warnings, deadline);
    const { kind, mapping } = await this.layout(deadline);
    checkUpdate(kind === 'home' ? mapping : Mapping.of(), fields, () => 'The matches');
    let position = 0;
    const update = async (asked: Dsl, race: number): Promise<void> => {
      for await (const page of this.pagesOf(asked, deadline)) {
        const ids = [...page.keys()];
        const operations = ids.map((id) => ({ update: id, fields }));
        const { put, refused } = await this.write({ operations, skipBad }, page);
        const lost = refused.filter(({ code }) => code === 'BUSY');
        for (const refusal of refused) {
          if (refusal.code !== 'BUSY') result.refused.push({ ...refusal, position: position + refusal.position });
        }
        result.put += put;
        position += ids.length - lost.length;
        if (lost.length === 0) continue;
        if (race === RACES) throw new PartlyWritten(this.index.name, ids.length, lost);
        const values = lost.map((refusal) => ids[refusal.position]);
        await update({ bool: { filter: [query, { ids: { values } }] } }, race + 1);
      }
    };
    try {
      await update(query, 0);
      return result;
    } catch (error) {
      if (!(error instanceof CallaError) || result.put === 0) throw error;
      throw new CallaError(error.code, `${error.message} ${result.put} documents had been updated, and stay so.`);
    }
  }

  async updateSchema(changes: Schema): Promise<void> {
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    const layout = await this.layout(deadline);
    if (!(layout instanceof HomeLayout)) throw this.notHome();
    await replaceSchema(
      this.index,
      layout,
      await withModels(layout.mapping.update(changes), this.index.embedders),
      deadline,
    );
  }

  async homeSchema(): Promise<Schema | undefined> {
    const layout = await this.index.findLayout(new Deadline(WRITE_TIMEOUT_MS));
    return layout instanceof HomeLayout ? layout.mapping.schema : undefined;
  }

  async drop(): Promise<void> {
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    await this.index.layout(deadline);
    await this.index.request({ method: 'DELETE', path: '' }, deadline);
    this.hasSchema = false;
  }

  private async translate(
    condition: Condition,
    verb: 'delete' | 'update',
    warnings: string[],
    deadline: Deadline,
  ): Promise<Dsl> {
    const { index } = this;
    const layout = await index.layout(deadline);
    const { mapping } = layout;
    const request = compileCondition({ mapping, limits: index.limits }, condition, verb);
    const filter = [request.query, ...request.selections.map(({ query }) => query)];
    const context = { ...request, limits: index.limits };
    const plan = await layout.analysing(() => planQuery({ type: 'bool', filter }, mapping, context), deadline);
    const translation = new Translation(layout, (message) => warnings.push(message));
    if (wordsIn(plan).length > 0) {
      const point = await PointInTime.open(index, deadline);
      await translation.bind(plan, point, deadline).finally(() => point.release());
    }
    return translation.of(plan);
  }

  /** The matches as they are now, in the order that breaks ties. */
  private async *pagesOf(query: Dsl, deadline: Deadline): AsyncGenerator<Page> {
    await this.index.request({ method: 'POST', path: '/_refresh' }, deadline);
    const point = await PointInTime.open(this.index, deadline);
    try {
      const { layout } = point;
      const sort = new Order([], layout, []).clauses;
      const body = { query, sort, size: PAGE_DOCUMENTS, _source: layout.source, seq_no_primary_term: true };
      for (let after: unknown[] | undefined; ; ) {
        const { hits } = (await point.search({ ...body, search_after: after }, deadline)).hits;
        if (hits.length > 0) yield new Map(hits.map((hit) => [hit._id, currentOf(hit as ClusterHit & Got, layout)]));
        if (hits.length < PAGE_DOCUMENTS) return;
        after = hits[hits.length - 1].sort;
      }
    } finally {
      await point.release();
    }
  }

  /** Undefined if it lost a race, and nothing has been written. */
  private async tryToWrite(batch: Writes, mayRetry: boolean, read?: Page): Promise<BulkResult | undefined> {
    const { operations, skipBad } = batch;
    const { index } = this;
    let deadline = new Deadline(WRITE_TIMEOUT_MS);
    const layout = await this.layout(deadline);
    const warnings: string[] = [];
    // A document that met its condition is written only over the very version that did.
    const judged = new Map<string, Current>();
    const unmet = await unmetConditions(batch, layout.mapping, async (filter, values) => {
      const query = await this.translate({ type: 'bool', filter }, 'update', warnings, deadline);
      for await (const page of this.pagesOf({ bool: { filter: [query, { ids: { values } }] } }, deadline)) {
        for (const [id, current] of page) judged.set(id, current);
      }
      return new Set(values.filter((id) => judged.has(id)));
    });
    const routings =
      layout.kind === 'home' ? undefined : await findRoutings(index, namedIds(operations, layout.mapping), deadline);
    const unread = updatedIds(operations).filter((id) => !judged.has(id) && routings?.has(id) !== false);
    const current = read ?? new Map([...(await this.read(unread, layout, deadline, routings)), ...judged]);
    const stage = new Stage(layout, current, routings);
    const refused: Refusal[] = [];
    for (const [position, operation] of operations.entries()) {
      try {
        if (unmet.has(position)) throw unmet.get(position);
        stage.apply(operation, position);
      } catch (error) {
        if (!skipBad || !isRefusal(error)) throw error;
        refused.push({ position, code: error.code, message: error.message });
      }
    }

    const changes = [...stage.changes.values()];
    if (layout.mapping.embeddedFields.length > 0) {
      const replaced = changes.flatMap(({ id, document }) => (document && !current.has(id) ? id : []));
      const before = new Map([...(await this.read(replaced, layout, deadline)), ...current]);
      await embedChanges(changes, before, stage.mapping, index.embedders);
      // An embedder has a timeout of its own.
      deadline = new Deadline(WRITE_TIMEOUT_MS);
    }
    const bodies = new HomeBodies(layout.mapping);
    const actions = changes.map(({ id, document, routing, version }) => {
      const body = document && layout.kind === 'home' ? bodies.of(document, this.nextSequence()) : document?.source;
      return { id, routing, body, version: judged.get(id)?.version ?? version };
    });
    try {
      if (layout instanceof HomeLayout) await addFields(index, layout, stage.mapping, bodies.marks, deadline);
    } catch (error) {
      if (mayRetry && (await index.layout(deadline)) !== layout) return undefined;
      throw error;
    }

    const outcomes = await sendBulk(index, actions, true);
    if (mayRetry && !read && outcomes.length > 0 && outcomes.every(({ status }) => status === 409)) return undefined;
    const failures = changes.flatMap(({ id, positions }, i) =>
      positions.flatMap((at) => refusalOf(id, at, outcomes[i]) ?? []),
    );
    if (failures.some(({ code }) => (code === 'BUSY' ? !read : !skipBad || code !== 'BAD_DOCUMENT')))
      throw new PartlyWritten(index.name, operations.length, failures);
    for (const { position } of failures) stage.written.delete(position);
    return {
      put: stage.written.size,
      deleted: outcomes.filter(({ result }) => result === 'deleted').length,
      ids: [...stage.written.values()],
      refused: refused.concat(failures).sort((a, b) => a.position - b.position),
      warnings: [...new Set(warnings), ...(changes.length > 1 ? [NOT_ATOMIC] : [])],
    };
  }

  /** Asked before every write, since a bulk would create a mistyped or dropped index. */
  private async layout(deadline: Deadline): Promise<Layout> {
    const { index } = this;
    const { schema } = index.options;
    const found = await index.findLayout(deadline);
    if (schema === undefined) return found ?? index.layout(deadline);
    if (found !== undefined && this.hasSchema) return found;
    if (found !== undefined && !(found instanceof HomeLayout)) throw this.notHome();
    const declared =
      found?.mapping.update(schema) ?? Mapping.of(schema, { plugins: await index.plugins(), limits: index.limits });
    const mapping = await withModels(declared, index.embedders);
    await (found ? replaceSchema(index, found, mapping, deadline) : createHome(index, mapping, deadline));
    this.hasSchema = true;
    return index.layout(deadline);
  }

  private async read(
    ids: string[],
    layout: Layout,
    deadline: Deadline,
    routings?: Routings,
  ): Promise<Map<string, Current>> {
    const current = new Map<string, Current>();
    if (ids.length === 0) return current;
    const { docs } = await this.index.request<{ docs: Got[] }>(
      { method: 'POST', path: '/_mget', body: { docs: ids.map((_id) => ({ _id, routing: routings?.get(_id)?.[0] })) } },
      deadline,
    );
    for (const got of docs) {
      if (got.error) throw memberFailed(this.index.name, `answered ${describeCause(got.error)}.`);
      if (got.found) current.set(got._id, currentOf(got, layout));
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

function currentOf({ _source, _seq_no, _primary_term }: Got, layout: Layout): Current {
  const source = layout.kind === 'home' ? (_source.source as string) : stringifyExactly(_source);
  return { source, version: { if_seq_no: _seq_no, if_primary_term: _primary_term } };
}

const NOT_ATOMIC = 'OpenSearch has no atomic batches: a search may have seen only a part of this one.';
