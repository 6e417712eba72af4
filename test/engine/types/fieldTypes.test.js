import { describe, expect, it } from 'vitest';
import { comparePairs } from '../../../engine/types/Descriptor.js';
import { TYPE_NAMES, TYPES } from '../../../engine/types/fieldTypes.js';
import { runs, SEED, seeded } from '../../support/seed.js';

describe('values', () => {
  it.each([
    ['number', ' -1.5e3 ', -1500],
    ['number', -0, 0],
    ['number', 12n, 12],
    ['number', '100000000000000000000000', 1e23],
    ['integer', '12.0', 12],
    ['integer', '9007199254740993', 9007199254740993n],
    ['integer', 2n ** 63n - 1n, 2n ** 63n - 1n],
    ['integer', '-9223372036854775808', -(2n ** 63n)],
    ['boolean', 'TRUE', true],
    ['boolean', false, false],
    ['date', '2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['date', '2024-03-01 10:00+05:30', '2024-03-01T04:30:00.000Z'],
    ['date', '1969-12-31T23:59:59.123456789Z', '1969-12-31T23:59:59.123456789Z'],
    ['date', '0001-01-01', '0001-01-01T00:00:00.000Z'],
    ['date', '9999-12-31T23:59:59.999999999Z', '9999-12-31T23:59:59.999999999Z'],
    ['date', 1998, '1998-01-01T00:00:00.000Z'],
    ['date', 86_400_000, '1970-01-02T00:00:00.000Z'],
  ])('reads the %s %s', (type, value, expected) => expect(TYPES[type].show(TYPES[type].read(value))).toBe(expected));

  it.each([
    ['number', ['12 EUR', '0x10', ' ', '1e999', 'Infinity', true, '9007199254740993', 9007199254740993n]],
    ['integer', [1.5, '1.5', 2 ** 53, 2n ** 63n, '-9223372036854775809', true]],
    ['boolean', [1, 'yes']],
    ['date', ['2023-02-29', '2024-13-01', '0000-12-31', 'now', '20240131', '31/01/2024', 1.5, 3e14, true]],
    [
      'geo',
      [
        { lat: 91, lon: 0 },
        { lat: 1 },
        [181, 0],
        [1],
        '1,',
        'a place',
        5,
        { type: 'Polygon', coordinates: [[[1, 2]]] },
      ],
    ],
  ])('refuses what a %s cannot hold', (type, values) => {
    expect(values.filter((value) => TYPES[type].read(value) !== undefined)).toEqual([]);
  });

  it.each([
    [{ lat: 48.85, lon: 2.35, name: 'Paris' }],
    [{ latitude: '48.85', longitude: '2.35' }],
    [{ lat: 48.85, lng: 2.35 }],
    [[2.35, 48.85]],
    ['48.85, 2.35'],
    ['POINT (2.35 48.85)'],
    [{ type: 'Point', coordinates: [2.35, 48.85, 35] }],
  ])('reads the point %j', (value) => expect(TYPES.geo.read(value)).toEqual([48.85, 2.35]));

  it('reads a geohash as the centre of its cell', () => {
    expect(TYPES.geo.read('s')).toEqual([22.5, 22.5]);
    expect(TYPES.geo.read('ezs42')).toEqual([expect.closeTo(42.605, 3), expect.closeTo(-5.603, 3)]);
  });

  it('reads a timestamp ending in Z as it does one ending in +00:00', () => {
    const random = seeded();
    const two = (most) => String(random.below(most)).padStart(2, '0');
    for (let run = 0; run < runs(3000); run++) {
      const year = random.pick(['0000', '0001', '0099', '1900', '1969', '2024', '9999']);
      const text = `${year}-${two(14)}-${two(33)}T${two(25)}:${two(61)}:${two(61)}${random.pick(['', '.000', '.987'])}`;
      expect(TYPES.date.read(`${text}Z`), `CALLA_SEED=${SEED} ${text}`).toEqual(TYPES.date.read(`${text}+00:00`));
    }
  });

  it('keeps every 64-bit integer exact and in order', () => {
    const random = seeded();
    for (let run = 0; run < runs(2000); run++) {
      const a =
        BigInt.asIntN(64, (BigInt(random.below(2 ** 32)) << 32n) + BigInt(random.below(2 ** 32))) >>
        BigInt(random.between(1, 14));
      const step = random.between(-600, 600);
      const [first, second] = [a, a + BigInt(step)].map((n) => TYPES.integer.read(String(n)));
      expect(BigInt(TYPES.integer.show(first)), `CALLA_SEED=${SEED}`).toBe(a);
      expect(Math.sign(comparePairs(second, first)), `CALLA_SEED=${SEED} ${a}`).toBe(Math.sign(step));
    }
  });
});

describe('date formats', () => {
  it.each([
    ['dd/MM/yyyy', '3/04/2024', '2024-04-03T00:00:00.000Z'],
    ['dd/MM/yyyy', '2024-04-03', '2024-04-03T00:00:00.000Z'],
    ['MMM d, yyyy', 'SEPTEMBER 5, 1998', '1998-09-05T00:00:00.000Z'],
    ['M/d/yy h:mm a', '1/2/69 12:05 AM', '1969-01-02T00:05:00.000Z'],
    ['M/d/yy h:mm a', '1/2/68 1:05 pm', '2068-01-02T13:05:00.000Z'],
    ['yyyyMMdd', 20240131, '2024-01-31T00:00:00.000Z'],
    ['yyyyMMddTHHmmss', '20240131T010203', '2024-01-31T01:02:03.000Z'],
    ['dd/MMM/yyyy:HH:mm:ss Z', '10/Oct/2000:13:55:36 -0700', '2000-10-10T20:55:36.000Z'],
    ['EEE, d MMM yyyy HH:mm:ss z', 'Tue, 3 Jun 2008 11:05:30 GMT', '2008-06-03T11:05:30.000Z'],
    ["d.M.yyyy 'um' H:mm:ss,SSS", '1.2.2024 um 3:04:05,5', '2024-02-01T03:04:05.500Z'],
    ['EEE d MMM yyyy', 'Dienstag 3 Sept 2024', '2024-09-03T00:00:00.000Z'],
    ['d/M/yyyy H:mm:ss.SSS X', '1/2/2024 3:04:05.123456789 +01', '2024-02-01T02:04:05.123456789Z'],
    ['epochSeconds', -1.25, '1969-12-31T23:59:58.750Z'],
    ['epochMillis', '2000', '1970-01-01T00:00:02.000Z'],
    ['epochNanos', 1700000000000000001n, '2023-11-14T22:13:20.000000001Z'],
  ])('%s reads %s', (format, value, expected) =>
    expect(TYPES.date.show(TYPES.date.readerFor({ format: [format] })(value))).toBe(expected),
  );

  it('tries each in turn, and makes up no date', () => {
    const read = TYPES.date.readerFor({ format: ['dd/MM/yyyy', 'MMM yyyy', 'yyyyMMdd'] });
    expect(TYPES.date.show(read('Jun 1998'))).toBe('1998-06-01T00:00:00.000Z');
    expect(['31/04/2024', '01/13/2024', 'Jux 1998', '1.1.2024', 20241301, 2024131].filter(read)).toEqual([]);
  });
});

describe.each(TYPE_NAMES)('the type %s', (name) => {
  const EXAMPLES = {
    ip: '2001:db8::7',
    text: 'Two words',
    keyword: 12,
    number: '-1.5',
    integer: '9007199254740993',
    boolean: 'TRUE',
    date: '2024-03-01T10:00:00.123456789+02:00',
    geo: '48.85,2.35',
    vector: [0.1, -2, 3e-9],
  };
  const { read, show, span, uses } = TYPES[name];
  const held = read(EXAMPLES[name]);

  it('reads back what it shows', () => {
    expect(held).toBeDefined();
    expect(read(show(held))).toEqual(held);
  });

  it('finds a value by its own spelling, if values have an order', () => {
    const found = span(EXAMPLES[name], { now: 0, timeZone: 'UTC' });
    expect(found && { low: found.low, high: found.high }).toEqual(
      uses.includes('order') ? { low: held, high: held } : undefined,
    );
  });
});
