const startsWith = (place: unknown, scheme: RegExp): boolean =>
  (typeof place === 'string' || place instanceof URL) && scheme.test(String(place));

export const isBucket = (place: unknown): place is Address<'s3'> => startsWith(place, /^s3:\/\//);

export const isGateway = (place: unknown): place is Address<'http' | 'https'> => startsWith(place, /^https?:\/\//);

type Address<Scheme extends string> = `${Scheme}://${string}` | (URL & { protocol: `${Scheme}:` });
