import type { Document } from '../../grammar/SearchResult.js';
import type { FieldType } from '../types/Descriptor.js';
import { serves } from '../types/fieldTypes.js';
import { POINT_KEYS } from '../types/geo.js';
import { splitTwin } from '../types/twins.js';
import { covers, stemOf } from './Composites.js';
import { DESCEND, isWithin, rewriteDocument } from './dottedNames.js';

/** The names and patterns whose values fill a field. */
export interface Sources {
  from?: readonly string[];
  except?: readonly string[];
}

/** Names that do not exist for someone, with all that lies inside them. A name may end in `*`. */
export class HiddenFields {
  constructor(readonly names: readonly string[]) {}

  has(name: string): boolean {
    const base = splitTwin(name)?.base ?? name;
    return this.names.some((hidden) => covers(hidden, name) || covers(hidden, base));
  }

  /** Whether the object at this name may have a hidden member. */
  liesIn(name: string): boolean {
    return this.names.some((hidden) => stemOf(hidden).startsWith(`${name}.`));
  }

  /**
   * These and the fields that would give them away. That follows from the definitions alone, so what is left does not
   * tell whether a hidden field is there.
   */
  among(fields: readonly (Sources & { name: string; type: FieldType })[]): HiddenFields {
    const made = fields.filter((field) => !this.has(field.name) && (this.fills(field) || this.isPartOf(field)));
    if (made.length === 0) return this;
    const names = [...this.names, ...made.map(({ name, type }) => (type === 'geo' && splitTwin(name)?.base) || name)];
    return new HiddenFields(names).among(fields.map((field) => ({ ...field, from: field.from?.filter(isName) })));
  }

  /** What could hold something hidden goes if it is empty or null, whether or not it was before. */
  removeFrom(document: Document): Document {
    return rewriteDocument(document, (name, value) => {
      if (this.has(name)) return undefined;
      return typeof value === 'object' && this.liesIn(name) ? DESCEND : value;
    });
  }

  /** The sources of a field that is not hidden, as they may be told. */
  censor<T extends Sources>(field: T): T {
    return field.except ? { ...field, except: field.except.filter((name) => !this.has(stemOf(name))) } : field;
  }

  private fills({ from = [], except = [] }: Sources): boolean {
    const isExcepted = (name: string): boolean => except.some((excepted) => includes(excepted, name));
    return from.some((source) =>
      this.names.some(
        (hidden) =>
          (covers(source, stemOf(hidden)) || covers(hidden, stemOf(source))) &&
          !isExcepted(hidden) &&
          !isExcepted(source),
      ),
    );
  }

  /** Half of a point cannot be hidden alone. */
  private isPartOf(field: { name: string; type: FieldType }): boolean {
    const name = splitTwin(field.name)?.base ?? field.name;
    return serves(field, 'places') && [...POINT_KEYS].some((key) => this.has(`${name}.${key}`));
  }
}

/** What a warning or an error has in quotes, among which are the fields that it speaks of. */
export function quotedIn(message: string): string[] {
  return Array.from(message.matchAll(/"((?:[^"\\]|\\.)*)"/g), ([, text]) => text.replace(/\\(.)/g, '$1'));
}

function isName(source: string): boolean {
  return stemOf(source) === source;
}

/** Whether `outer` stands for all that `inner` does. */
function includes(outer: string, inner: string): boolean {
  if (isName(inner) || !isName(outer)) return covers(outer, stemOf(inner));
  return isWithin(stemOf(inner), outer) && stemOf(inner) !== outer;
}
