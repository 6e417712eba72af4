import { CallaError } from '../grammar/CallaError.js';

/** The addresses of a member, checked. They show in messages, so they may hold no secret. */
export function serverUrls(member: string, urls: readonly string[]): URL[] {
  const refuse = (problem: string) => new CallaError('BAD_CONFIG', `The member "${member}" ${problem}`);
  if (!Array.isArray(urls) || urls.length === 0) throw refuse('has no address. Give "urls" a list of one or more.');
  return urls.map((text, i) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
      throw refuse(`cannot use urls[${i}]. Start it with http:// or https://.`);
    }
    if (url.username || url.password)
      throw refuse(`has credentials in urls[${i}]. Give them as settings of their own.`);
    return url;
  });
}
