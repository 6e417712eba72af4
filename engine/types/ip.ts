import ipaddr from 'ipaddr.js';
import { only, type Span, type TermType } from './Descriptor.js';

/** An address with its zone, or a network, is no longer than this. */
const LONGEST = 64;

/** A term is the 32 hexadecimal digits of the address in IPv6, so terms sort by value and a network is a span of them. */
export const IP: TermType = {
  indexedAs: 'terms',
  family: 'ip',
  uses: ['order'],
  read: readAddress,
  misfit: (_, name) =>
    `is not an IPv4 or IPv6 address. Correct the value, or declare ${name} as a keyword in the schema.`,
  span: (literal) => only(readAddress(literal)) ?? readNetwork(String(literal)),
  expected: 'an address such as 10.1.2.3 or a network such as 10.0.0.0/8',
  show(term) {
    const address = new ipaddr.IPv6((term.match(/.{4}/g) as string[]).map((part) => Number.parseInt(part, 16)));
    return address.isIPv4MappedAddress() ? address.toIPv4Address().toString() : address.toRFC5952String();
  },
};

/** IPv4 counts only as four decimal parts: to the library, `10` and `0x7f.1` are addresses too. */
function readAddress(value: unknown): string | undefined {
  const text = typeof value === 'string' && value.length <= LONGEST ? value.trim() : '';
  let address: ipaddr.IPv6;
  if (/^(\d+\.){3}\d+$/.test(text) && ipaddr.IPv4.isValidFourPartDecimal(text))
    address = ipaddr.IPv4.parse(text).toIPv4MappedAddress();
  else if (/^[\da-f]*:[\da-f]*:/i.test(text) && ipaddr.IPv6.isValid(text)) address = ipaddr.IPv6.parse(text);
  else return undefined;
  return address.parts.map((part) => part.toString(16).padStart(4, '0')).join('');
}

/** The addresses of a network such as `10.0.0.0/8`. */
export function readNetwork(text: string): Span<string> | undefined {
  const [, start, length] = /^([^/]+)\/(\d{1,3})\s*$/.exec(text) ?? [];
  const term = readAddress(start);
  const freeBits = (start?.includes(':') ? 128 : 32) - Number(length);
  if (term === undefined || freeBits < 0) return undefined;
  const [address, free] = [BigInt(`0x${term}`), (1n << BigInt(freeBits)) - 1n];
  const termOf = (bits: bigint): string => bits.toString(16).padStart(32, '0');
  return { low: termOf(address & ~free), high: termOf(address | free) };
}
