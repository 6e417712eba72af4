const ITEM = 'calla.key';

/** The key of this tab, which the console and GraphiQL share. It is gone when the tab is closed. */
export function storedKey(): string | undefined {
  return sessionStorage.getItem(ITEM) ?? undefined;
}

export function storeKey(key: string | undefined): void {
  if (key === undefined) sessionStorage.removeItem(ITEM);
  else sessionStorage.setItem(ITEM, key);
}
