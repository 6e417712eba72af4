import { type FieldNode, type GraphQLObjectType, type GraphQLResolveInfo, getNamedType } from 'graphql';
import { isWithin, valuesAt } from '../../engine/schema/dottedNames.js';
import { readLql } from '../../grammar/lql/parseLql.js';
import type { Highlight, SearchRequest } from '../../grammar/SearchRequest.js';
import { aggregationsOf } from './aggregationsOf.js';
import type { Context } from './Context.js';
import { argumentsOf, selectedFields } from './selectedFields.js';
import type { HitSource, SearchSource } from './sources.js';
import type { HitFieldsArgs, HitHighlightArgs, HitLinkedArgs } from './types.generated.js';

/** What the selection under `hits` needs. */
interface HitNeeds {
  /** Whether it needs the default fields, beside those that it names. */
  wantsDefault: boolean;
  fields: Set<string>;
  /** By `highlightKey`. */
  highlights: Map<string, Highlight>;
  explain: boolean;
  locations: boolean;
  links: boolean;
}

const ONLY_HITS: SearchRequest = {
  count: false,
  aggregations: undefined,
  explain: false,
  locations: false,
  fields: [],
  keepAliveMs: undefined,
};

const PAGE_FIELDS = new Set(['hits', 'edges', 'pageInfo', 'table']);

/** Completes `request` with just the work that the selection of the field at `info` needs, and runs it. */
export async function searchSelected(
  index: string,
  request: SearchRequest,
  context: Context,
  info: GraphQLResolveInfo,
): Promise<SearchSource> {
  const resultType = getNamedType(info.returnType) as GraphQLObjectType;
  const selected = selectedFields(info.fieldNodes, info, resultType.name);
  const hitType = getNamedType(resultType.getFields().hits.type) as GraphQLObjectType;
  const needs = needsOf(selectedOfHits(selected, info), hitType, info);
  const [highlight, ...otherHighlights] = needs.highlights;
  const mixesFields = needs.wantsDefault && needs.fields.size > 0 && request.lql !== undefined;
  const returned = mixesFields ? readLql(request.lql ?? '', request.variables, context.limits, []).fields : undefined;

  if (!selected.some(({ name }) => PAGE_FIELDS.has(name.value))) request.limit = 0;
  if (returned !== undefined || !needs.wantsDefault)
    request.fields = [...new Set([...(returned ?? []), ...needs.fields])];
  request.count = selected.some(({ name }) => name.value === 'total' || name.value === 'groups');
  request.aggregations = aggregationsOf(selected, resultType, info);
  request.highlight = highlight?.[1];
  request.explain = needs.explain;
  request.locations = needs.locations;
  request.signal = context.signal;

  // An operation that is sure to read just once is spared the pinning of a snapshot.
  const mayLackVectors = request.fields === undefined && needs.fields.size > 0;
  const readsOnce =
    otherHighlights.length === 0 &&
    !needs.links &&
    !mayLackVectors &&
    selectedFields([info.operation], info).length === 1;
  const searchable = (readsOnce ? context.session : context.reads).searchable(index);
  const search = (asked: SearchRequest): Promise<SearchSource> =>
    searchable.serve(asked, context.reads.memory, context.session.grant.holder);
  const result = await search(request);
  if (returned !== undefined) for (const hit of result.hits) hit.returned = returned;
  // A request gives either the default fields or those that it names, and only the latter have vectors.
  const vectors = (mayLackVectors ? await searchable.fields() : [])
    .filter(({ name, space }) => space && [...needs.fields].some((wanted) => isWithin(name, wanted)))
    .map(({ name }) => name);
  if (vectors.length > 0) {
    addVectors(result.hits, vectors, await search({ ...request, ...ONLY_HITS, highlight: undefined, fields: vectors }));
  }
  // A request has one way of highlighting, so each further way finds the same page again, on the same snapshot.
  for (const [key, other] of otherHighlights) {
    addHighlights(result.hits, key, await search({ ...request, ...ONLY_HITS, highlight: other }));
  }
  return result;
}

/** Selections with the same key are served by one pass of the highlighter. Without `field`, it takes those that match. */
export function highlightKey({ field, fragments, size }: Partial<HitHighlightArgs>): string {
  return `${field === undefined ? 'matching' : 'named'} ${fragments} ${size}`;
}

/** What is selected of a hit, under `hits` and under `edges { node }`. */
function selectedOfHits(ofResult: FieldNode[], info: GraphQLResolveInfo): FieldNode[] {
  const named = (nodes: FieldNode[], wanted: string): FieldNode[] => nodes.filter(({ name }) => name.value === wanted);
  const ofEdges = selectedFields(named(ofResult, 'edges'), info);
  return selectedFields([...named(ofResult, 'hits'), ...named(ofEdges, 'node')], info);
}

function needsOf(selected: FieldNode[], type: GraphQLObjectType, info: GraphQLResolveInfo): HitNeeds {
  const needs: HitNeeds = {
    wantsDefault: false,
    fields: new Set(),
    highlights: new Map(),
    explain: false,
    locations: false,
    links: false,
  };
  for (const node of selected) {
    switch (node.name.value) {
      case 'fields': {
        const { names } = argumentsOf<HitFieldsArgs>(type, node, info);
        if (names) for (const name of names) needs.fields.add(name);
        else needs.wantsDefault = true;
        break;
      }
      case 'doc':
      case 'lists':
        for (const name of typedFieldsOf(node, type, info)) needs.fields.add(name);
        break;
      case 'linked':
        needs.links = true;
        needs.fields.add(argumentsOf<HitLinkedArgs>(type, node, info).field);
        break;
      case 'highlight':
      case 'highlights': {
        const args = argumentsOf<Partial<HitHighlightArgs>>(type, node, info);
        const earlier = needs.highlights.get(highlightKey(args))?.fields ?? [];
        const fields = args.field === undefined ? undefined : [...new Set([...earlier, args.field])];
        needs.highlights.set(highlightKey(args), {
          fields,
          fragments: args.fragments ?? undefined,
          size: args.size ?? undefined,
        });
        break;
      }
      case 'explanation':
        needs.explain = true;
        break;
      case 'locations':
        needs.locations = true;
        break;
    }
  }
  return needs;
}

/** The fields of the index behind the selection of a typed document. */
function typedFieldsOf(node: FieldNode, hitType: GraphQLObjectType, info: GraphQLResolveInfo): string[] {
  const fields = (getNamedType(hitType.getFields()[node.name.value].type) as GraphQLObjectType).getFields();
  const names = selectedFields([node], info).map(({ name }) => fields[name.value]?.extensions.indexField);
  return names.filter((name) => typeof name === 'string');
}

function addHighlights(hits: HitSource[], key: string, again: SearchSource): void {
  const found = new Map(again.hits.map(({ index, id, highlights }) => [`${index}/${id}`, highlights]));
  for (const hit of hits) {
    hit.otherHighlights ??= new Map();
    hit.otherHighlights.set(key, found.get(`${hit.index}/${hit.id}`) ?? {});
  }
}

function addVectors(hits: HitSource[], names: readonly string[], again: SearchSource): void {
  const found = new Map(again.hits.map(({ index, id, fields }) => [`${index}/${id}`, fields]));
  for (const hit of hits) {
    const own = found.get(`${hit.index}/${hit.id}`) ?? {};
    const vectors = names.flatMap((name) => valuesAt(own, name).map((vector) => [name, vector]));
    hit.returned = Object.keys(hit.fields);
    hit.fields = { ...hit.fields, ...Object.fromEntries(vectors) };
  }
}
