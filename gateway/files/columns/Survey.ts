import { CallaError } from '../../../grammar/CallaError.js';
import { shown } from '../../../grammar/Input.js';
import { type Limits, overLimit } from '../../../grammar/limits.js';
import { remedyForName } from '../../../grammar/nearestName.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { ColumnProfile } from './ColumnProfile.js';
import type { Place } from './Sighting.js';

/** Each dotted name repeats its parent's. What is under a longer one is left to the index, which bounds that cost. */
export const LONGEST_PARENT = 1000;

const FIELDS_NAMED = 20;
const SHAPE = /^(Multi)?(Point|LineString|Polygon)$/;

/** Looks at every row before any is loaded, in memory that depends only on the number of columns. */
export class Survey {
  /** By dotted name, in the order first seen. */
  readonly columns = new Map<string, ColumnProfile>();
  /** The columns that hold the coordinates of GeoJSON geometries. */
  readonly geometries = new Set<string>();

  /** With `isLenient`, columns past the limit are left for the index to store, and are not looked at. */
  constructor(
    private readonly limits: Limits,
    private readonly isLenient: boolean,
  ) {}

  add(document: Document, place: Place): void {
    for (const key in document) this.addValue(key, document[key], place, 1);
  }

  column(name: string, place: Place): ColumnProfile {
    let profile = this.columns.get(name);
    if (!profile) {
      // Objects and columns without a value have a profile but make no field, so the index draws the exact line.
      if (this.columns.size >= 2 * this.limits.fields) {
        if (this.isLenient) return new ColumnProfile();
        throw overLimit(this.limits, 'fields', `The number of fields at ${place.file} line ${place.line}`);
      }
      profile = new ColumnProfile();
      this.columns.set(name, profile);
    }
    return profile;
  }

  requireColumn(name: string, purpose: string): void {
    if (this.columns.has(name)) return;
    const names = [...this.columns.keys()];
    const first = names.slice(0, FIELDS_NAMED).map(shown).join(', ');
    const remedy = remedyForName(
      name,
      names,
      `The fields are ${first}${names.length > FIELDS_NAMED ? ' and more' : ''}.`,
    );
    throw new CallaError('BAD_FILE', `No row has the field "${name}" ${purpose}. ${remedy}`);
  }

  private addValue(name: string, value: unknown, place: Place, depth: number): void {
    const profile = this.column(name, place);
    if (typeof value !== 'object' || value === null) profile.addValue(value, place);
    else if (depth > this.limits.documentDepth || name.length > LONGEST_PARENT) return;
    else if (Array.isArray(value)) for (const item of value) this.addValue(name, item, place, depth + 1);
    else {
      const object = value as Document;
      const isGeometry = Array.isArray(object.coordinates) && SHAPE.test(String(object.type));
      profile.objects++;
      if (isGeometry) this.geometries.add(`${name}.coordinates`);
      if (isGeometry ? object.type === 'Point' : typeof object.lat === 'number' && typeof object.lon === 'number') {
        profile.points++;
      }
      for (const key in object) this.addValue(`${name}.${key}`, object[key], place, depth + 1);
    }
  }
}
