import { storedKey } from '../ask/storedKey.js';
import { byId } from '../dom.js';

/** Shows the operation behind the results. */
export class GraphqlDialog {
  private readonly dialog = byId('graphql-dialog', HTMLDialogElement);

  constructor() {
    byId('graphql-close', HTMLButtonElement).addEventListener('click', () => this.dialog.close());
  }

  open(operation: string): void {
    offerCopy('graphql-text', 'graphql-copy', 'Copy', operation);
    offerCopy('graphql-curl', 'graphql-copy-curl', 'Copy as curl', curlOf(operation));
    this.dialog.showModal();
  }
}

/** `navigator.clipboard` is only for pages on HTTPS or on this machine, but any page may copy its selection. */
function offerCopy(textId: string, buttonId: string, label: string, text: string): void {
  const [block, button] = [byId(textId, HTMLElement), byId(buttonId, HTMLButtonElement)];
  block.textContent = text;
  button.textContent = label;
  button.onclick = () => {
    getSelection()?.selectAllChildren(block);
    button.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
  };
}

/** The key itself is never copied. */
function curlOf(operation: string): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const body = JSON.stringify({ query: operation.replace(/\n */g, ' ') });
  const key = storedKey() === undefined ? '' : ' -H "authorization: Bearer $CALLA_KEY"';
  return `curl ${quoted(new URL('graphql', location.href).href)} -H 'content-type: application/json'${key} -d ${quoted(body)}`;
}
