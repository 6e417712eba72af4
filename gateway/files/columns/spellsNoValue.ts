const NO_VALUE =
  /^(|n\/?a|n\.a\.|null|nil|none|nan|nat|undefined|unknown|missing|-?inf(inity)?|[-–—?.]{1,3}|\\N|#[a-z/0]+[!?]|#n\/a)$/i;

/** How people, databases and spreadsheets say that a number or a date is missing. Among text, it is text. */
export function spellsNoValue(text: string): boolean {
  return NO_VALUE.test(text.trim());
}
