// The model keeps an address as a bigint, and knows only the forms that the random documents use.

export function readAddress(text) {
  if (text.includes('.')) return text.split('.').reduce((bits, part) => bits * 256n + BigInt(part), 0xffffn);
  const [head, tail = []] = text.split('::').map((side) => side.split(':').filter(Boolean));
  const parts = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return parts.reduce((bits, part) => bits * 65536n + BigInt(`0x${part}`), 0n);
}

/** Negative if `address` is below the address or network `literal`, 0 if within it, positive if above. */
export function compareWithNetwork(address, literal) {
  const width = literal.includes('.') ? 32 : 128;
  const [start, length = width] = literal.split('/');
  const free = BigInt(width - length);
  return Number((address >> free) - (readAddress(start) >> free));
}

/** In its shortest form, as the URL standard has it too. */
export function showAddress(address) {
  if (address >> 32n === 0xffffn) return [24n, 16n, 8n, 0n].map((shift) => (address >> shift) & 255n).join('.');
  const parts = address.toString(16).padStart(32, '0').match(/.{4}/g);
  return new URL(`http://[${parts.join(':')}]`).hostname.slice(1, -1);
}
