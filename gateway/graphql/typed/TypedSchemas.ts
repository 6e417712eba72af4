import { GraphQLObjectType, GraphQLSchema, printSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { Deadline } from '../../../engine/search/Deadline.js';
import { bounded } from '../../../shards/awaitable.js';
import type { FieldInfo } from '../../../shards/Shard.js';
import { Grant } from '../../access/Grant.js';
import { Session } from '../../access/Session.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Listing } from '../../catalog/Listing.js';
import { matchesPattern } from '../../catalog/names.js';
import type { Config } from '../../config/Config.js';
import { coreSchema } from '../coreSchema.js';
import { entitiesRoot } from '../federation/entitiesRoot.js';
import { Pace } from '../Pace.js';
import { turns } from '../turns.js';
import { type RootNames, rootNames } from './rootNames.js';
import { namesToSpell, RESERVED_FIELDS, shapeOf } from './Shape.js';
import { Spellings, spell } from './Spellings.js';
import { type TypedRoot, typedRoot } from './typedRoot.js';

const coreQuery = coreSchema.getQueryType() as GraphQLObjectType;

export const CORE_ROOTS: readonly string[] = Object.keys(coreQuery.getFields());

/** Characters of the cache's keys, which grow with the fields as a schema does. */
const CACHED_CHARACTERS = 1 << 20;

/** How long introspection waits for a remote member to tell its fields. */
const FIELDS_TIMEOUT_MS = 5000;

interface Root {
  index: string;
  spelling: string;
  fields: ReadonlyMap<string, FieldInfo>;
}

/** Builds schemas with typed roots: for each request just the roots that it uses, as its caller may see them now. */
export class TypedSchemas {
  private readonly spellings: Spellings;
  private readonly schemas = new LRUCache<string, Promise<GraphQLSchema>>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, key) => key.length,
  });
  private readonly fieldsOfClosed = new LRUCache<string, Root['fields']>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (fields, key) => key.length + this.signatureOf(fields).length,
  });
  private readonly signatures = new WeakMap<Root['fields'], string>();
  private readonly offered = new WeakMap<Grant, { listing: Listing; roots: RootNames }>();

  constructor(
    private readonly catalog: Catalog,
    private readonly typedRoots: Config['typedRoots'],
  ) {
    this.spellings = new Spellings(catalog.config.data);
  }

  /** The schema with the roots of these spellings, and with `all` every other root whose fields can be had. */
  async schemaFor(
    session: Session,
    named: readonly string[],
    all: boolean,
    signal = new AbortController().signal,
  ): Promise<GraphQLSchema> {
    if (all || named.some((spelling) => !this.rootsOf(session.grant).accepted.has(spelling))) this.catalog.refresh();
    const { listed, accepted } = this.rootsOf(session.grant);
    const pace = new Pace(signal);
    const found = await Promise.all(
      [...new Set([...(all ? listed : []), ...named])].map(async (spelling): Promise<Root[]> => {
        const index = accepted.get(spelling);
        if (index === undefined) return [];
        try {
          const find = (): Promise<Root['fields']> => this.fieldsOf(session, index, signal);
          // Waiting for another server costs this one nothing, and a few that are down must not hold up the rest.
          const isLocal = this.catalog.listing.get(index)?.kind === 'index';
          return [{ index, spelling, fields: await (isLocal ? pace.field(find) : find()) }];
        } catch (error) {
          if (named.includes(spelling)) throw error;
          return [];
        }
      }),
    );
    const roots = found.flat();
    if (roots.length === 0) return coreSchema;
    const hides = session.grant.hiddenFields !== undefined;
    const key = `${hides} ${roots.map(({ index, spelling, fields }) => `${index} ${spelling} ${this.signatureOf(fields)}`)}`;
    const schema = this.schemas.get(key) ?? this.build(roots, hides);
    this.schemas.set(key, schema);
    return schema;
  }

  /** Spares opening an index that has not changed. */
  private async fieldsOf(session: Session, index: string, signal: AbortSignal): Promise<Root['fields']> {
    const stamp = this.catalog.stampOf(index);
    if (stamp === undefined) return fieldsOf(session, index, signal);
    const key = `${index} ${stamp} ${session.grant.identity}`;
    const fields = this.fieldsOfClosed.get(key) ?? (await fieldsOf(session, index, signal));
    this.fieldsOfClosed.set(key, fields);
    return fields;
  }

  private rootsOf(grant: Grant): RootNames {
    const { listing } = this.catalog;
    let offered = this.offered.get(grant);
    if (offered?.listing !== listing) {
      const patterns = this.typedRoots === true ? ['*'] : this.typedRoots || [];
      const names = listing.entries
        .map(({ name }) => name)
        .filter((name) => patterns.some((one) => matchesPattern(one, name)));
      const kept = this.spellings.of('roots.json', names, CORE_ROOTS);
      offered = { listing, roots: rootNames(names, kept, CORE_ROOTS, grant) };
      this.offered.set(grant, offered);
    }
    return offered.roots;
  }

  private signatureOf(fields: Root['fields']): string {
    const signature =
      this.signatures.get(fields) ??
      JSON.stringify(
        Array.from(fields.values(), (field) => [field.name, field.type, field.stored, field.indexed, field.column]),
      );
    this.signatures.set(fields, signature);
    return signature;
  }

  private async build(roots: Root[], hides: boolean): Promise<GraphQLSchema> {
    const query = coreQuery.toConfig();
    for (const root of roots) {
      if (turns.isOver) await turns.next();
      query.fields[root.spelling] = this.rootField(root, hides);
    }
    const entities = entitiesRoot(roots.map(({ spelling }) => query.fields[spelling]));
    if (entities) query.fields._entities = entities;
    const { types, ...core } = coreSchema.toConfig();
    return new GraphQLSchema({
      ...core,
      // Spellings are legal and distinct by construction, and checking thousands of types takes seconds.
      assumeValid: roots.length > 1,
      query: new GraphQLObjectType(query),
      types: types.filter((type) => type !== coreQuery),
    });
  }

  /** Where fields are hidden, the rest are spelt anew, since a hashed spelling would tell of the one that took the plain. */
  private rootField({ index, spelling, fields }: Root, hides: boolean): TypedRoot {
    const names = new Set(namesToSpell([...fields.keys()]));
    const kept = this.spellings.of(`${index}.fields.json`, [...names], RESERVED_FIELDS);
    const spellings = hides
      ? spell(
          [...kept.keys()].filter((name) => names.has(name)),
          new Map(),
          RESERVED_FIELDS,
        )
      : kept;
    return typedRoot(index, shapeOf(spelling, [...fields.values()], spellings));
  }
}

/** An alias with a member that is down has the fields of the others, so that `allowPartial` can still be asked for. */
async function fieldsOf(session: Session, index: string, signal?: AbortSignal): Promise<Root['fields']> {
  const deadline = new Deadline(FIELDS_TIMEOUT_MS, signal);
  const reader = await bounded(deadline, session.searchable(index).pin(deadline, true), (late) => late.release());
  const { fields } = reader;
  reader.release();
  return fields;
}

/** The schema as a key for every index would see it, typed roots included. */
export async function printSdl(catalog: Catalog, { typedRoots }: Pick<Config, 'typedRoots'>): Promise<string> {
  const session = new Session(catalog, Grant.EVERYTHING);
  return printSchema(await new TypedSchemas(catalog, typedRoots).schemaFor(session, [], true));
}
