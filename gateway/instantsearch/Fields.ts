export interface Field {
  name: string;
  type: string;
  column: boolean;
}

const MEASURED = new Set(['number', 'integer', 'date']);

/** What an index's fields allow, which InstantSearch does not say: it asks for a slider's bounds as for any facet. */
export class Fields {
  private readonly byName: Map<string, Field>;

  constructor(fields: readonly Field[]) {
    this.byName = new Map(fields.map((field) => [field.name, field]));
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Whether it has figures. A field of mixed values has them in its twin. */
  isMeasured(name: string): boolean {
    return MEASURED.has(this.byName.get(name)?.type ?? '') || this.has(`${name}:number`);
  }

  /** Whether its facet is of whole values, and not of words. */
  isWhole(name: string): boolean {
    return this.byName.get(name)?.column !== false;
  }

  /** What the facet `*` stands for. */
  get facets(): string[] {
    const isTwin = (name: string): boolean => name.includes(':') && this.has(name.slice(0, name.lastIndexOf(':')));
    return [...this.byName.values()]
      .filter(({ name, type, column }) => column && type !== 'geo' && type !== 'vector' && !isTwin(name))
      .map(({ name }) => name);
  }

  /** The field of the map: `_geoloc`, or else the first of points. */
  get place(): string | undefined {
    const places = [...this.byName.values()].filter(({ type }) => type === 'geo').map(({ name }) => name);
    return places.includes('_geoloc') ? '_geoloc' : places[0];
  }
}
