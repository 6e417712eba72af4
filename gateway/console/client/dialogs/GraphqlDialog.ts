import { byId } from '../dom.js';

/** Shows the operation behind the results. */
export class GraphqlDialog {
  private readonly dialog = byId('graphql-dialog', HTMLDialogElement);
  private readonly text = byId('graphql-text', HTMLElement);
  private readonly copy = byId('graphql-copy', HTMLButtonElement);
  private readonly copyCurl = byId('graphql-copy-curl', HTMLButtonElement);

  constructor() {
    byId('graphql-close', HTMLButtonElement).addEventListener('click', () => this.dialog.close());
  }

  open(operation: string, needsKey: boolean): void {
    this.text.textContent = operation;
    offerCopy(this.copy, 'Copy', operation);
    offerCopy(this.copyCurl, 'Copy as curl', curlOf(operation, needsKey));
    this.dialog.showModal();
  }
}

/** Browsers give the clipboard only to pages on HTTPS or on this machine. */
function offerCopy(button: HTMLButtonElement, label: string, text: string): void {
  button.hidden = !isSecureContext;
  button.textContent = label;
  button.onclick = async () => {
    button.textContent = await navigator.clipboard.writeText(text).then(
      () => 'Copied',
      () => 'Not allowed',
    );
  };
}

/** The key itself is never copied. */
function curlOf(operation: string, needsKey: boolean): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const body = JSON.stringify({ query: operation.replace(/\n */g, ' ') });
  const key = needsKey ? ' -H "authorization: Bearer $CALLA_KEY"' : '';
  return `curl ${quoted(new URL('graphql', location.href).href)} -H 'content-type: application/json'${key} -d ${quoted(body)}`;
}
