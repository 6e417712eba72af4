import { CallaError } from '../../grammar/CallaError.js';
import { BadInput, shown } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { FieldType } from '../types/Descriptor.js';
import { isVector, serves, TYPES } from '../types/fieldTypes.js';
import { degrees, isPosition, pointAt } from '../types/geo.js';
import { atPath } from './checkSchema.js';
import { isNoValue, isWithin, valuesAt } from './dottedNames.js';
import type { FieldDefinition } from './Schema.js';

interface Composite {
  name: string;
  type: FieldType;
  from: readonly string[];
  except: readonly string[];
}

const NONE: readonly string[] = [];
const isPattern = (source: string): boolean => source.endsWith('*');
export const stemOf = (source: string): string => (isPattern(source) ? source.slice(0, -1) : source);
export const covers = (source: string, name: string): boolean =>
  isPattern(source) ? name.startsWith(stemOf(source)) : isWithin(name, source);

/** Which fields of a schema fill which others. */
export class Composites {
  private readonly all: Composite[] = [];
  /** These are filled apart, since one point may be made of two values. */
  readonly geo: readonly Composite[];

  constructor(definitions: ReadonlyMap<string, FieldDefinition>) {
    for (const [name, { type, from, except, constant }] of definitions) {
      atPath(`schema.fields.${name}`, () => {
        if (except && !from) throw new BadInput('has "except" without "from". Add "from", such as ["*"].');
        if (from && constant !== undefined) throw new BadInput('has both "from" and "constant". Keep one.');
        const nested = from?.find((source) => definitions.get(source)?.from);
        if (nested !== undefined) throw new BadInput(`is filled from the composite "${nested}". Name its sources.`);
        if (serves({ type }, 'places') && from?.some(isPattern)) {
          throw new BadInput('is a geo field filled from a pattern. Name a latitude and a longitude, or points.');
        }
      });
      if (from) this.all.push({ name, type, from, except: except ?? NONE });
    }
    this.geo = this.all.filter((composite) => serves(composite, 'places'));
  }

  /**
   * The composites that take the values at `name`. A pattern takes only what is sure to fit: any field but a point
   * for a string, else fields of the composite's own type. It takes nothing from an ignored field, which has no type.
   */
  fedBy(name: string, type?: FieldType): readonly string[] {
    if (this.all.length === 0 || (type !== undefined && TYPES[type].isOneValue)) return NONE;
    const takes = (composite: Composite): boolean => {
      if (isVector(composite) || this.geo.includes(composite)) return false;
      if (composite.except.some((source) => covers(source, name))) return false;
      const fits = type !== undefined && (composite.type === type || serves(composite, 'spelling'));
      return composite.from.some((source) => covers(source, name) && (fits || !isPattern(source)));
    };
    return this.all.filter(takes).map((composite) => composite.name);
  }

  /** Whether a composite names this as a source, which makes it known to a schema that is not dynamic. */
  names(name: string): boolean {
    return this.all.some(({ from }) => from.some((source) => !isPattern(source) && isWithin(name, source)));
  }
}

/**
 * The values that a document gives the geo field `name`. Two sources that hold numbers are a latitude and a
 * longitude, and give nothing if either is missing. Other sources hold whole points.
 */
export function compositePoints(name: string, from: readonly string[], document: Document): unknown[] {
  const sources = from.map((source) => valuesAt(document, source).flatMap(points));
  const [lats, lons] = sources.map((values) => values.flat());
  const inHalves = from.length === 2 && sources.flat().some((value) => !Number.isNaN(degrees(value)));
  if (!inHalves) return sources.flat();
  if (lats.length === 0 || lons.length === 0) return [];
  return Array.from({ length: Math.max(lats.length, lons.length) }, (_, i) => {
    if (pointAt(lats[i], lons[i])) return [lons[i], lats[i]];
    const given = `${shown(from[0])} of ${shown(lats[i])} and ${shown(from[1])} of ${shown(lons[i])}`;
    const remedy = 'Give a latitude within ±90, then a longitude within ±180.';
    throw new CallaError('BAD_DOCUMENT', `${shown(name)} is a geo field, and ${given} are not a point. ${remedy}`);
  });
}

function points(value: unknown): unknown[] {
  if (Array.isArray(value) && !isPosition(value)) return value.flatMap(points);
  return isNoValue(value) ? [] : [value];
}
