/** A typed array that grows as it is pushed to. Only the first `length` of `items` count. */
export class NumberList<Items extends Int32Array | Float64Array> {
  items: Items;
  length = 0;
  private readonly itemBytes: number;

  constructor(private readonly allocate: new (length: number) => Items) {
    this.items = new allocate(8);
    this.itemBytes = this.items.BYTES_PER_ELEMENT;
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = value;
  }

  reserve(more: number): void {
    if (this.length + more <= this.items.length) return;
    const grown = new this.allocate(Math.max(this.items.length * 2, this.length + more));
    grown.set(this.items);
    this.items = grown;
  }

  get bytesUsed(): number {
    return this.length * this.itemBytes;
  }
}

export const intList = (): NumberList<Int32Array> => new NumberList<Int32Array>(Int32Array);
export const doubleList = (): NumberList<Float64Array> => new NumberList<Float64Array>(Float64Array);
