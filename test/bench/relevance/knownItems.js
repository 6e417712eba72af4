// Queries for things that a visitor knows are there, typed in the ways that people type them.
// An answer is right if its name holds the words that were meant, so a query that fits many names has many right answers.
import { seeded } from '../../support/seed.js';
import { mean } from '../averages.js';

const wordsOf = (text) =>
  String(text ?? '')
    .normalize('NFD')
    .toLowerCase()
    .replace(/\p{M}|['’]s\b/gu, '')
    .match(/[\p{L}\p{N}]+/gu) ?? [];
const isPlain = (word, letters) => word?.length >= letters && /^[a-z]+$/.test(word);

/** One slip, neither in the first letter nor in the last: a letter swapped, left out, doubled or wrong. */
export function mistype(word, random) {
  const at = 1 + random(word.length - 3);
  const [before, here, next, after] = [word.slice(0, at), word[at], word[at + 1], word.slice(at + 2)];
  const slips = [next + here, next, here + here + next, 'aeiou'.replace(here, '')[random(4)] + next];
  const typed = slips.map((slip) => before + slip + after).filter((slipped) => slipped !== word);
  return typed[random(typed.length)];
}

const extraWord = (random) => ['please', 'cheapest', 'wanted'][random(3)];

/** Each gives `{ typed, meant }` for a name, or nothing if the name does not lend itself. `open` marks an unfinished last word. */
const KINDS = {
  'whole name': ({ words, name }) => ({ typed: name.replaceAll('"', ''), meant: words, whole: true }),
  'first words': ({ words }) => words.length > 2 && { typed: words.slice(0, 2).join(' '), meant: words.slice(0, 2) },
  'half typed': ({ start }) => {
    const meant = [...start.slice(0, -1), start.at(-1).slice(0, Math.ceil(start.at(-1).length / 2))];
    return start.length > 1 && isPlain(start.at(-1), 4) && { typed: meant.join(' '), meant, open: true };
  },
  typo: ({ start, longest }, random) =>
    isPlain(start[longest], 6) && {
      typed: start.with(longest, mistype(start[longest], random)).join(' '),
      meant: start,
    },
  'typo, half typed': ({ start, longest }, random) => {
    if (!isPlain(start[longest], 8)) return undefined;
    const meant = [...start.slice(0, longest), start[longest].slice(0, -2)];
    return { typed: meant.with(-1, mistype(meant.at(-1), random)).join(' '), meant, open: true };
  },
  joined: ({ start }) => {
    const at = start.findIndex((word, i) => isPlain(word, 3) && isPlain(start[i + 1], 3));
    return at >= 0 && { typed: start.toSpliced(at, 2, start[at] + start[at + 1]).join(' '), meant: start };
  },
  split: ({ start, longest }) => {
    const [word, half] = [start[longest], start[longest].length >> 1];
    return (
      isPlain(word, 7) && {
        typed: start.with(longest, `${word.slice(0, half)} ${word.slice(half)}`).join(' '),
        meant: start,
      }
    );
  },
  plural: ({ start }) =>
    isPlain(start.at(-1), 4) && !/[sxyzhgd]$/.test(start.at(-1)) && { typed: `${start.join(' ')}s`, meant: start },
  'extra word first': ({ start }, random) =>
    start.length > 1 && { typed: `${extraWord(random)} ${start.join(' ')}`, meant: start },
  'extra word last': ({ start }, random) =>
    start.length > 1 && { typed: `${start.join(' ')} ${extraWord(random)}`, meant: start },
  'two fields': ({ words, other }) => {
    const [maker, word] = [other.at(-1), words.findLast((each) => isPlain(each, 5) && !other.includes(each))];
    return maker && word && { typed: `${word} ${maker}`, meant: [word], maker };
  },
  'hyphen left out': ({ name }) => {
    const meant = wordsOf(name.match(/\b[a-z]+-[a-z]+\b/i)?.[0]);
    return meant.length > 0 && { typed: meant.join(''), meant };
  },
  'hyphen added': ({ words }) => {
    const model = words.find((word) => /^[a-z]+\d{2,}[a-z]*$/.test(word));
    return model && { typed: model.replace(/\d/, '-$&'), meant: [model] };
  },
};

function fits(item, { meant, whole, open, maker }) {
  if (maker && !item.other.includes(maker)) return false;
  const letters = meant.join('');
  if (whole) return item.words.join('') === letters;
  return item.words.some((_, from) => {
    let run = '';
    for (let i = from; i < item.words.length && run.length < letters.length; i++) run += item.words[i];
    return open ? run.startsWith(letters) : run === letters;
  });
}

/** Up to `each` queries of every kind, as `{ kind, q, right }` with the ids that count as right. */
export function knownItems(docs, { name, other, seed = 1, each = 60 }) {
  const random = seeded(seed).below;
  const items = docs
    .map((doc) => {
      const words = wordsOf(doc[name]);
      const start = words.slice(0, 3);
      const longest = start.reduce((best, word, i) => (word.length > start[best].length ? i : best), 0);
      return { id: doc.id, name: String(doc[name] ?? ''), words, start, longest, other: wordsOf(doc[other]) };
    })
    .filter(({ words }) => words.length > 0);
  return Object.entries(KINDS).flatMap(([kind, make]) => {
    const queries = new Map();
    for (let tries = 0; queries.size < each && tries < 20000; tries++) {
      const query = make(items[random(items.length)], random);
      if (query && !queries.has(query.typed)) {
        queries.set(query.typed, {
          kind,
          q: query.typed,
          right: items.filter((item) => fits(item, query)).map(({ id }) => id),
        });
      }
    }
    return queries.size < 10 ? [] : [...queries.values()];
  });
}

/** Mean reciprocal rank of the first right answer among ten, by kind. `search` gives the ids for a query. */
export async function reciprocalRanks(queries, search) {
  const ranks = {};
  for (const { kind, q, right } of queries) {
    const rank = (await search(q)).slice(0, 10).findIndex((id) => right.includes(id));
    ranks[kind] ??= [];
    ranks[kind].push(rank < 0 ? 0 : 1 / (rank + 1));
  }
  return Object.fromEntries(Object.entries(ranks).map(([kind, all]) => [kind, mean(all)]));
}

/** The figure over all kinds, and the kind that does worst. */
export function summaryOfRanks(byKind) {
  const [worstKind, worst] = Object.entries(byKind).reduce((a, b) => (b[1] < a[1] ? b : a));
  return { overall: mean(Object.values(byKind)), worst, worstKind };
}
