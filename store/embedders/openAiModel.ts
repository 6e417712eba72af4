import { isRecord } from '../../grammar/Input.js';
import type { OpenAiEmbedder } from './EmbedderSettings.js';
import { type Model, ModelFault } from './Model.js';

const PASSING_STATUSES = [408, 409, 425, 429];
const MOST_REASON_LENGTH = 300;

/** A model behind `POST /v1/embeddings`. No error names the URL, since a key can be part of that too. */
export function openAiModel({ url, model, key, dimensions }: OpenAiEmbedder): Model {
  const endpoint = new URL(url);
  endpoint.pathname = `${endpoint.pathname.replace(/\/(embeddings\/?)?$/, '') || '/v1'}/embeddings`;
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  const secrets = [key ?? '', ...endpoint.searchParams.values()].filter((secret) => secret !== '');
  return {
    name: model,
    async embed(input, signal) {
      const body = JSON.stringify({ model, input, encoding_format: 'float', dimensions });
      // A redirect would take the texts to a server that nobody has named.
      const response = await fetch(endpoint, { method: 'POST', headers, body, signal, redirect: 'manual' }).catch(lost);
      const answer = parse(await response.text().catch(lost));
      if (!response.ok) throw refusal(response, answer, secrets);
      return inOrder(answer.data);
    },
  };
}

function lost(error: Error): never {
  const code = (error.cause as NodeJS.ErrnoException | undefined)?.code ?? 'no answer';
  throw new ModelFault(`the connection to its server failed (${code})`, true);
}

function parse(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

/** Each item says by its `index` which text it is for. */
function inOrder(data: unknown): unknown[] {
  if (!Array.isArray(data) || !data.every(isRecord)) {
    throw new ModelFault('its server answered with no list of embeddings. Check its url', false);
  }
  const byIndex = new Map(data.map(({ index, embedding }, place) => [index ?? place, embedding]));
  return data.map((_, place) => byIndex.get(place));
}

function refusal({ status, headers }: Response, { error }: Record<string, unknown>, secrets: string[]): ModelFault {
  // These answers tend to quote a part of the key.
  if (status === 401 || status === 403) return new ModelFault(`its server refused the key (${status})`, false);
  const said = isRecord(error) ? error.message : error;
  const reason = secrets.reduce((text, secret) => text.replaceAll(secret, '…'), typeof said === 'string' ? said : '');
  const message = `its server answered ${status} ${reason && JSON.stringify(reason.slice(0, MOST_REASON_LENGTH))}`;
  const passes = status >= 500 || PASSING_STATUSES.includes(status);
  return new ModelFault(message.trim(), passes, pauseOf(headers.get('retry-after') ?? ''));
}

/** `Retry-After` is a number of seconds, or a date. */
function pauseOf(header: string): number | undefined {
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms >= 0 ? ms : undefined;
}
