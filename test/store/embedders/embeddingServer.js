// `POST /v1/embeddings` as OpenAI's API reference describes it, on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { vectorOf } from './letters.mjs';

export const KEY = 'sk-test-0123456789abcdef';
export const LETTERS = fileURLToPath(new URL('letters.mjs', import.meta.url));

export const failure = (status, message, headers) => ({
  status,
  headers,
  body: { error: { message, type: 'invalid_request_error', param: null, code: null } },
});

function answerTo({ method, url, headers }, { model, input, dimensions, encoding_format = 'float' }) {
  if (method !== 'POST' || url.split('?')[0] !== '/v1/embeddings')
    return failure(404, `Invalid URL (${method} ${url})`);
  if (headers.authorization !== `Bearer ${KEY}`) return failure(401, `Incorrect API key: ${headers.authorization}`);
  const texts = [input].flat();
  const isValid = texts.length > 0 && texts.length <= 2048 && texts.every((text) => typeof text === 'string' && text);
  if (!model || !isValid || encoding_format !== 'float') return failure(400, 'The request is not valid.');
  const data = texts.map((text, index) => ({
    object: 'embedding',
    index,
    embedding: vectorOf(text).slice(0, dimensions),
  }));
  // Only `index` ties an embedding to its text.
  return { body: { object: 'list', data: data.reverse(), model, usage: { prompt_tokens: 1, total_tokens: 1 } } };
}

/**
 * Runs until the test ends. `calls` has the texts of each request, and `sent()` all since it was last called.
 * `intercept(texts)` may delay the answer, or give another.
 */
export async function embeddingServer(tuning) {
  let reported = 0;
  const state = {
    calls: [],
    intercept() {},
    sent() {
      const texts = state.calls.slice(reported).flat();
      reported = state.calls.length;
      return texts.sort();
    },
  };
  const server = createServer(async (request, response) => {
    const asked = await json(request);
    state.calls.push(asked.input);
    const { status = 200, headers, body } = (await state.intercept(asked.input, request)) ?? answerTo(request, asked);
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/v1`;
  return Object.assign(state, { settings: { url, model: 'letters', key: KEY, retryMs: 1, ...tuning } });
}
