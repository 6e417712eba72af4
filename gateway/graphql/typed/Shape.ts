import type { FieldInfo } from '../../../shards/Shard.js';
import { capitalize, type SpeltField, spell } from './Spellings.js';

/** The keys of a `where` that no field may be spelt as. Those with a leading `_` cannot arise. */
export const RESERVED_FIELDS = ['and', 'or', 'not'];
const RESERVED_MEMBERS = [...RESERVED_FIELDS, 'some', 'lists'];

/** A field with more dots than this has only its flat name. */
const DEEPEST = 8;

/** Sets an object's name apart from that of a field, since a document may have either there. */
const OBJECT = '.{}';

/** A document, or an object in one, as the dots in the names of its fields tell it. */
export interface Shape {
  /** Starts the names of its types, as in `Shop_Maker_`. */
  prefix: string;
  /** What the names of its fields start with, such as `maker.`. A document's is empty. */
  path: string;
  /** A document has them all, under their flat names. An object has those that lie directly in it. */
  fields: readonly SpeltField[];
  /** By spelling. */
  objects: ReadonlyMap<string, Shape>;
}

/** What needs a spelling on a document: its fields, and after them its outermost objects. */
export function namesToSpell(fields: readonly string[]): string[] {
  return [...new Set([...fields, ...fields.filter(hasShape).map(memberOf)])];
}

/**
 * `spellings` has `namesToSpell`, in the order in which they were first seen. Members of objects are spelt in that
 * order too, and so keep their spellings without a record of their own.
 */
export function shapeOf(root: string, fields: readonly FieldInfo[], spellings: ReadonlyMap<string, string>): Shape {
  const present = new Map(fields.map((field) => [field.name, field]));

  /** `inside` has the names below `path`, less the path. */
  function shapeAt(prefix: string, path: string, inside: string[], spelt: ReadonlyMap<string, string>): Shape {
    const byObject = new Map<string, string[]>();
    for (const name of inside.filter((each) => each.includes('.'))) {
      const rest = name.slice(name.indexOf('.') + 1);
      if (!byObject.get(memberOf(name))?.push(rest)) byObject.set(memberOf(name), [rest]);
    }
    const own: SpeltField[] = [];
    const objects = new Map<string, Shape>();
    for (const [name, spelling] of spelt) {
      const field = present.get(path + name);
      const members = byObject.get(name);
      if (field) own.push({ ...field, spelling });
      else if (members) {
        const bare = name.slice(0, -OBJECT.length);
        const inner = spell(members.map(memberOf), new Map(), RESERVED_MEMBERS);
        // A field that has given way to an object of its name lends it its spelling, for as long as it is gone.
        const lent = present.has(path + bare) ? undefined : spelt.get(bare);
        for (const each of lent === undefined ? [spelling] : [spelling, lent]) {
          objects.set(each, shapeAt(`${prefix}${capitalize(each)}_`, `${path}${bare}.`, members, inner));
        }
      }
    }
    return { prefix, path, fields: own, objects };
  }

  const shape = shapeAt(`${capitalize(root)}_`, '', [...spellings.keys()].filter(hasShape), spellings);
  return { ...shape, fields: fields.map((field) => ({ ...field, spelling: spellings.get(field.name) ?? field.name })) };
}

/** With only the fields that pass `test`, and the objects that then have any. */
export function narrowed(shape: Shape, test: (field: FieldInfo) => boolean): Shape {
  const objects = Array.from(shape.objects, ([spelling, inner]) => [spelling, narrowed(inner, test)] as const);
  return {
    ...shape,
    fields: shape.fields.filter(test),
    objects: new Map(objects.filter(([, inner]) => inner.fields.length + inner.objects.size > 0)),
  };
}

/** The dotted name of an object. */
export function nameOf({ path }: Shape): string {
  return path.slice(0, -1);
}

/** The dot in a column such as `No.` or `Qty. sold` is no step into an object. */
function hasShape(name: string): boolean {
  const steps = name.split('.');
  return !name.endsWith(OBJECT) && steps.length <= DEEPEST + 1 && steps.every((step) => /^\S/.test(step));
}

function memberOf(name: string): string {
  const dot = name.indexOf('.');
  return dot < 0 ? name : name.slice(0, dot) + OBJECT;
}
