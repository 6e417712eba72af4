/**
 * A cache that forgets what has not been used lately. It keeps two generations and drops the older when the
 * newer is full, so a hit costs one look-up, and it holds at most twice `capacity`.
 */
export class RecentlyUsed<Key, Value> {
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();
  private weight = 0;

  constructor(
    private readonly capacity: number,
    private readonly weigh: (key: Key) => number = () => 1,
  ) {}

  get(key: Key): Value | undefined {
    const recent = this.newer.get(key);
    if (recent !== undefined) return recent;
    const value = this.older.get(key);
    return value === undefined ? undefined : this.set(key, value);
  }

  set(key: Key, value: Value): Value {
    const weight = this.weigh(key);
    if (weight > this.capacity) return value;
    if (this.weight + weight > this.capacity) {
      this.older = this.newer;
      this.newer = new Map();
      this.weight = 0;
    }
    this.weight += weight;
    this.newer.set(key, value);
    return value;
  }
}
