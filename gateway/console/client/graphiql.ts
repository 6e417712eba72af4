// Runs before GraphiQL on a gateway with keys. GraphiQL introspects before it has read its own editor of headers, and
// writes those to `localStorage` with its history, so the key is asked for apart and added on the way out.
import { storedKey } from './ask/storedKey.js';
import { KeyDialog } from './dialogs/KeyDialog.js';

for (const [name, value] of Object.entries(localStorage)) {
  if (name.startsWith('graphiql:') && /bearer /i.test(value)) localStorage.removeItem(name);
}
Object.defineProperty(window, 'localStorage', { value: sessionStorage });

const dialog = new KeyDialog();
const send = fetch;
window.fetch = async (input, init) => {
  const request = new Request(input, init);
  if (request.headers.has('authorization')) return send(request);
  for (;;) {
    const [attempt, key] = [request.clone(), storedKey()];
    if (key !== undefined) attempt.headers.set('authorization', `Bearer ${key}`);
    const response = await send(attempt);
    if (response.status !== 401) return response;
    await dialog.open(new Error((await response.clone().json()).errors[0].message));
    if (storedKey() === key) return response;
  }
};
