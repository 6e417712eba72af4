const MAX_OBJECTS = 100;
/** Beside other objects, fewer members than this are more likely the parts of one document. */
const MANY_MEMBERS = 10;

interface Members {
  count: number;
  objects: number;
  /** The first field of the first member, and how many members have it. */
  field?: string;
  alike: number;
}

/** Notices, from the values of a JSON text, an object at or just under the top whose members are documents. */
export class KeyedObjects {
  /** How many fields the text would have as one document, at least. */
  fields = 0;
  private readonly top: Members = { count: 0, objects: 0, alike: 0 };
  private readonly inner = new Map<string, Members>();

  /** Takes each value that is in no array. */
  add(path: readonly string[], opening: string): void {
    if (path.length === 1 && opening === '{' && this.inner.size < MAX_OBJECTS) {
      this.inner.set(path[0], { count: 0, objects: 0, alike: 0 });
    }
    if (!'{[n'.includes(opening)) this.fields++;
    count(this.top, path, 0, opening);
    const inner = this.inner.get(path[0]);
    if (inner) count(inner, path, 1, opening);
  }

  /** The flags that would read it. */
  get flags(): string | undefined {
    const isKeyed = ({ count, objects, alike }: Members) => count > 1 && objects === count && alike * 2 > count;
    if (isKeyed(this.top)) return '--keyed';
    const least = this.inner.size > 1 ? MANY_MEMBERS : 0;
    const found = [...this.inner].find(([, members]) => isKeyed(members) && members.count >= least);
    return found && `--keyed --key ${JSON.stringify(found[0])}`;
  }
}

function count(members: Members, path: readonly string[], depth: number, opening: string): void {
  if (path.length === depth + 1) {
    members.count++;
    if (opening === '{') members.objects++;
  } else if (path.length === depth + 2) {
    members.field ??= path[depth + 1];
    if (members.field === path[depth + 1]) members.alike++;
  }
}
