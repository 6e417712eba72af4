// A catalogue and what visitors type for it. Its few letters make near misses common, and spell no English ending.
import { languageOf } from '../../../engine/language/Language.js';

const CONSONANTS = [...'bkmpz'];

/** Slips and cuts can make a stop word or an ending after all. */
const isEnglish = (word) => word !== 'the' && (/es?$/.test(word) || languageOf('english').isStopWord(word));

/** Makes documents, and requests with `q`, from one vocabulary. */
export function randomCatalogue(random) {
  const syllable = () => `${random.pick(CONSONANTS)}o${random.pick(CONSONANTS)}`;
  const short = random.list(14, syllable);
  const stems = [
    ...short,
    ...random.list(26, () => random.pick(short) + random.pick([syllable(), random.pick(short), 'z'])),
  ];
  const word = () => (random.chance(0.07) ? 'the' : random.pick(stems) + (random.chance(0.15) ? 's' : ''));
  const text = (most) => random.list(random.between(1, most), word).join(' ');

  const slip = (typed) => {
    const at = random.below(typed.length - 1);
    const [here, next, other] = [typed[at], typed[at + 1], random.pick([...CONSONANTS, 'o'])];
    return (
      typed.slice(0, at) + random.pick([next + here, next, other + next, here + other + next]) + typed.slice(at + 2)
    );
  };
  const changes = [
    (words, at) => words.with(at, words[at].length > 3 ? slip(words[at]) : words[at]),
    (words, at) => words.toSpliced(at, 2, words.slice(at, at + 2).join('')),
    (words, at) => (words[at].length > 5 ? words.toSpliced(at, 1, words[at].slice(0, 3), words[at].slice(3)) : words),
    (words, at) => words.with(at, /(s|the)$/.test(words[at]) ? words[at].replace(/s$/, '') : `${words[at]}s`),
    (words, at) => words.toSpliced(at, 0, random.pick([word(), 'xxxx'])),
  ];

  return {
    document: (id, longest = 12) => ({
      id,
      name: text(4),
      ...(random.chance(0.7) && { about: random.list(random.between(1, 2), () => text(longest)) }),
      shop: random.below(3) + 100,
    }),

    /** Up to `most` words of a document, typed badly. */
    request(documents, most = 4) {
      const { name, about = [] } = random.pick(documents);
      let words = [name, ...about].join(' ').split(' ').slice(random.below(2)).slice(0, random.between(1, most));
      if (words.length === 0) words = [word()];
      for (let n = random.below(4); n > 0; n--) words = random.pick(changes)(words, random.below(words.length));
      const whole = words.slice(0, most).join(' ');
      const q = random.pick([whole, `${whole} `, whole.replace(/(?<=\w\w)\w\w?$/, '')]);
      if (q.trim().split(' ').some(isEnglish)) return this.request(documents, most);
      return {
        q,
        ...(random.chance(0.15) && { typos: false }),
        ...(random.chance(0.15) && { typeahead: false }),
      };
    },
  };
}
