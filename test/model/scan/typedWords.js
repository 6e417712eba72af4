// What `q` matches, for texts of small letters in which a final s is the only ending and `the` the only stop word.
import { editDistance } from './editDistance.js';

const singularOf = (word) => word.replace(/(?<=[aeiou].*[^s])s$/, '');
const isFormOf = (typed, term) => singularOf(typed) === singularOf(term);
const isNear = (typed, term, edits = 1) => editDistance([...typed], [...term]) <= edits;
const isNearPastInitial = (typed, term) => typed[0] === term[0] && isNear(typed.slice(1), term.slice(1));
const openingsOf = (term) => Array.from(term, (_, i) => term.slice(0, i + 1));

function isOneTerm(typed, term, open, typos) {
  if (isFormOf(typed, term) || (open && term.startsWith(typed))) return true;
  if (!typos || typed.length < 4) return false;
  if (isNear(typed, term, typed.length < 8 ? 1 : 2)) return true;
  return open && openingsOf(term).some((opening) => (typed.length > 4 ? isNear : isNearPastInitial)(typed, opening));
}

function isSeveralTerms(typed, [first, second, third], open, typos) {
  if (second === undefined) return false;
  const tail = typed.startsWith(first) ? typed.slice(first.length) : '';
  const isBegun = (term, rest, ...before) => open && rest !== '' && !before.includes('the') && term.startsWith(rest);
  if (tail === second || isBegun(second, tail, first)) return true;
  if (tail.length >= 3 && (isFormOf(tail, second) || isBegun(second, tail))) return true;
  if (third !== undefined && second.length <= 4 && tail.startsWith(second)) {
    const end = tail.slice(second.length);
    if (end === third || isBegun(third, end, first, second)) return true;
  }
  if (!typos || typed.length < 8) return false;
  const head = typed.endsWith(second) ? typed.slice(0, -second.length) : '';
  return (tail.length >= 3 && isNear(tail, second)) || (head.length >= 3 && isNearPastInitial(head, first));
}

function isJoinedTerm(run, term, typos) {
  const joined = run.map(({ text }) => text).join('');
  if (isOneTerm(joined, term, run.at(-1).open, false)) return true;
  return typos && run.length === 2 && joined.length >= 8 && isNearPastInitial(joined, term);
}

/** Those of the words that one of the values, each a list of terms, holds. */
function heldWords(words, values, typos) {
  const places = values.flatMap((terms) => terms.map((_, i) => terms.slice(i)));
  const held = words.filter(({ text, open }) =>
    places.some((terms) => isOneTerm(text, terms[0], open, typos) || isSeveralTerms(text, terms, open, typos)),
  );
  const joined = words
    .flatMap((_, i) => [words.slice(i, i + 2), words.slice(i, i + 3)])
    .filter((run) => run.length > 1 && run.at(-1).place - run[0].place === run.length - 1)
    .filter((run) => places.some(([term]) => isJoinedTerm(run, term, typos)));
  return new Set([...held, ...joined.flat()]);
}

function requiredOf(words) {
  const telling = words.filter(({ text }) => text !== 'the');
  return telling.length > 0 ? telling : words;
}

/** Documents, as `{ id, values }`, under one request. */
export class TypedWords {
  constructor(documents, { q, typos = true, typeahead = true }) {
    this.documents = documents;
    this.typos = typos;
    const texts = q.trimEnd().split(' ');
    const isOpen = (place) => typeahead && place === texts.length - 1 && !q.endsWith(' ');
    this.words = texts.map((text, place) => ({ text, place, open: isOpen(place) }));
  }

  /** The `rung` and the `ids` of the words less those `dropped`, or nothing. */
  climb(dropped = []) {
    const words = this.words.filter((word) => !dropped.includes(word));
    for (const typos of this.typos ? [false, true] : [false]) {
      const matches = this.documents.filter((document) => this.#lacking(document, words, typos).length === 0);
      if (matches.length > 0) return { rung: typos ? 'typos' : 'as typed', ids: matches.map(({ id }) => id) };
    }
    return undefined;
  }

  /** Each set of the fewest words that can be left out. */
  waysToDrop() {
    const ways = this.documents.map((document) => this.#lacking(document, this.words, this.typos));
    const fewest = Math.min(...ways.map(({ length }) => length));
    const required = requiredOf(this.words);
    if (fewest < required.length) return ways.filter(({ length }) => length === fewest);
    // Several stop words may be a name.
    return this.words.length - required.length > 1 && this.climb(required) ? [required] : [];
  }

  #lacking({ values }, words, typos) {
    const held = heldWords(words, values, typos);
    return requiredOf(words).filter((word) => !held.has(word));
  }
}
