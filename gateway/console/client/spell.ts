const WHOLE = new Intl.NumberFormat('en');
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 6 });

export const count = (value: number): string => WHOLE.format(value);

export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

/** `1.5M` where that loses nothing. Years and other small numbers stay as they are. */
export function shortNumber(value: number): string {
  return Math.abs(value) >= 10_000 && Number(value.toPrecision(4)) === value ? SHORT.format(value) : String(value);
}

/** An ISO instant without the zeros at its end. */
export function shortDate(iso: string): string {
  return iso.replace(/(T00:00)?(:00)?(\.000)?Z$/, '').replace('T', ' ');
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Number(ms.toPrecision(ms < 100 ? 2 : 3))} ms` : `${(ms / 1000).toFixed(1)} s`;
}
