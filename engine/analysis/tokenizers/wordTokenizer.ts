import { ENGLISH_STOP_WORDS } from '../filters/termFilters.js';
import type { Tokenizer } from '../stages.js';
import type { Token } from '../Token.js';
import { characterEnd, classAt, codeAt, DIGIT, isApostrophe, runEnd, SINGLE, UPPER } from '../unicode/charClass.js';
import { foldCase } from '../unicode/fold.js';
import { addToken } from './plainTokenizers.js';

const EMAIL = /[\w.%+-]{1,64}@(?:[a-z\d-]{1,63}\.){1,8}[a-z]{2,63}/iy;

/** The words whose `'s` is short for "is", "has" or "us". After any other, it is taken for a possessive. */
const CONTRACTING = new Set('he here how it let she that there what when where who why'.split(' '));

/** Words that have a capital because they open a sentence, and so do not begin a name. */
const OPENERS = new Set([
  ...ENGLISH_STOP_WORDS,
  ...CONTRACTING,
  ...'i we you my our your his her its those from after before while since so did do does has had were'.split(' '),
]);

/** Words, with each compound name, email address, contraction and decimal number kept as one token. */
export function wordTokenizer({ compoundNames = true }: { compoundNames?: boolean }): Tokenizer {
  return (text) => {
    const tokens: Token[] = [];
    const mayHoldEmail = text.includes('@');
    let nameStart = -1;
    let nameEnd = -1;
    for (let start = 0; start < text.length; ) {
      const kind = classAt(text, start);
      if (kind < DIGIT) {
        const end = characterEnd(text, start);
        if (kind === SINGLE) addToken(tokens, text, start, end);
        start = end;
        continue;
      }
      EMAIL.lastIndex = start;
      const isEmail = mayHoldEmail && EMAIL.test(text);
      const end = isEmail ? EMAIL.lastIndex : wordEnd(text, start);
      const word = foldCase(text.slice(start, end));
      const isName = compoundNames && !isEmail && kind === UPPER && !OPENERS.has(word.split(/['’]/)[0]);
      if (isName && start === nameEnd + 1 && text[nameEnd] === ' ') tokens.pop();
      else nameStart = start;
      addToken(tokens, text, nameStart, end);
      nameEnd = isName ? end : -1;
      start = isPossessive(text, end) ? end + 2 : end;
    }
    return tokens;
  };
}

function wordEnd(text: string, start: number): number {
  for (let from = start; ; ) {
    const end = runEnd(text, from, (kind) => kind >= DIGIT);
    const next = classAt(text, end + 1);
    const isDecimal = text[end] === '.' && next === DIGIT && classAt(text, end - 1) === DIGIT;
    const isElision = isApostrophe(codeAt(text, end)) && next >= UPPER;
    if (!isDecimal && !isElision) return end;
    if (isPossessive(text, end) && !CONTRACTING.has(foldCase(text.slice(start, end)))) return end;
    from = end + 1;
  }
}

function isPossessive(text: string, at: number): boolean {
  return isApostrophe(codeAt(text, at)) && /s/i.test(text.charAt(at + 1)) && classAt(text, at + 2) < DIGIT;
}
