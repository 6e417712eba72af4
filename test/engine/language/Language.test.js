import { describe, expect, it } from 'vitest';
import { LANGUAGES } from '../../../engine/analysis/filters/stem.js';
import { fold } from '../../../engine/analysis/unicode/fold.js';
import { languageOf } from '../../../engine/language/Language.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { randomText, terms } from '../analysis/support.js';

const words = (text) => text.split(' ');

describe('stop words', () => {
  /** For each language: function words, then words that a visitor may be looking for. */
  const SAMPLES = {
    arabic: ['في إلى الى فِي', 'يوم سنة واحد'],
    armenian: ['և այս', 'տուն'],
    basque: ['eta da', 'etxe'],
    catalan: ['l d amb què que', 'casa dos'],
    czech: ['a že ze', 'den dva dobrý'],
    danish: ['og på pa', 'mand ny fem'],
    dutch: ['het een', 'huis twee'],
    english: ["The a WHAT how should don't don’t ll re", 'case computer new home system one two first thé'],
    finnish: ['ja että etta', 'kaksi vuonna'],
    french: ['L d qu à a où les même meme', 'été avions maïs deux'],
    german: ['der für fur fuer daß dass wer', 'acht beispiel weg'],
    hungarian: ['az és es', 'cikk három új'],
    irish: ['agus an d', 'cúig'],
    italian: ['dell l perché perche', 'casa sei'],
    norwegian: ['og på', 'hus'],
    porter: ['the', 'case'],
    portuguese: ['não nao de', 'casa dois'],
    romanian: ['și şi si în', 'timp trei frumos'],
    russian: ['и Что её ее', 'человек жизнь два'],
    slovene: ['in če', 'april deset'],
    spanish: ['el cómo como', 'nuevo trabajo dos té'],
    swedish: ['och är ar', 'dag fem'],
    tamil: ['மற்றும்', 'இடம்'],
    turkish: ['ve için İÇİN icin NASIL', 'iki iyi'],
  };

  it.each(LANGUAGES)('of %s are function words', (name) => {
    const [functional, telling] = SAMPLES[name].map(words);
    expect([...functional, ...telling, ''].filter(languageOf(name).isStopWord)).toEqual(functional);
  });
});

describe('spellings', () => {
  it.each([
    ['english', 'مدرسة', 'مدرسه'],
    ['english', 'کتاب', 'كتاب'],
    ['english', 'على', 'علي'],
    ['english', 'علی', 'على'],
    ['english', 'کلیسای', 'كليساي'],
    ['english', 'مكتبة', 'مکتبه'],
    ['english', '2024', '٢٠٢٤'],
    ['english', '۲۰۲۴', '٢٠٢٤'],
    ['english', '3.5', '३.५'],
    ['english', 'जिंदगी', 'ज़िंदगी'],
    ['english', 'हिन्दी', 'हिंदी'],
    ['english', 'लम्बा', 'लंबा'],
    ['english', 'चाँद', 'चांद'],
    ['english', 'すし', 'スシ'],
    ['english', 'らーめん', 'ラーメン'],
    ['english', 'すうぷ', 'スープ'],
    ['german', 'mueller', 'müller'],
    ['german', 'groesse', 'grösse'],
    ['german', 'poetenhaeuser', 'poetenhäuser'],
    ['danish', 'aalborg', 'ålborg'],
    ['norwegian', 'tromsoe', 'tromsø'],
    ['swedish', 'malmoe', 'malmö'],
    ['romanian', 'oraș', 'oraş'],
    ['turkish', 'kapi', 'kapı'],
  ])('in %s lead from %s to %s and back', (name, one, other) => {
    const { spellings } = languageOf(name);
    expect(spellings(one)).toContain(other.normalize());
    expect(spellings(other)).toContain(one.normalize());
  });

  it.each([
    ['می\u200cخواهم', 'می خواهم'],
    ['ٱلله', 'الله'],
    ['௨௦', '20'],
    ['kx٢٠٠', 'kx200'],
    ['コンピューター', 'コンピュータ'],
    ['ｽｼ', 'すし'],
    ['Ёлка', 'елка'],
    ['İzmir', 'izmir'],
  ])('in any language lead from %s to %s', (typed, other) => {
    expect(languageOf('french').spellings(typed)).toContain(other);
  });

  it('are none for most words', () => {
    expect(words('mueller kx200 Café οδός 北京 дом').flatMap(languageOf('english').spellings)).toEqual([]);
    expect(words('Quelle Bauer neue Haus').flatMap(languageOf('german').spellings)).toEqual([]);
  });
});

describe('inflections', () => {
  it.each([
    ['english', 'battery batteries', 'batter batten'],
    ['english', 'use uses used using', 'us user usher'],
    ['english', 'run runs running', 'rung runway'],
    ['english', 'die dies dying', 'diet dye'],
    ['english', 'baker bakers', 'bakery'],
    ['english', 'woman women', 'womb'],
    ['english', 'child children', 'chili'],
    ['english', 'leaf leaves', 'leaflet'],
    ['english', 'bookshelf bookshelves', 'bookshop'],
    ['english', 'analysis analyses', 'analyst'],
    ['english', 'dvd dvds', 'dvdr'],
    ['english', 'menu menus', 'men'],
    ['english', 'virus viruses', 'viral'],
    ['english', 'new', 'news newt'],
    ['spanish', 'información informaciones', 'infortunio'],
    ['spanish', 'luz luces', 'lucha'],
    ['french', 'donnée données donner', 'donjon'],
    ['french', 'cheval chevaux', 'cheveu'],
    ['german', 'Haus Häuser Häusern', 'Haustür'],
    ['german', 'Lehrerin Lehrerinnen', 'Lehrling'],
    ['dutch', 'boom bomen', 'boot'],
    ['italian', 'città', 'cittadino'],
    ['portuguese', 'informação informações', 'infortúnio'],
    ['portuguese', 'animal animais', 'anil'],
    ['swedish', 'bok boken', 'bokstav'],
    ['finnish', 'kylä kylässä', 'kylmä'],
    ['russian', 'книга книги книгами', 'книжка'],
    ['turkish', 'kitap kitabı kitaplar', 'kitle'],
    ['turkish', 'ışık ışıklar ışığı', 'işlem'],
    ['irish', 'bád mbád bhád', 'bádóir'],
    ['arabic', 'كتاب الكتاب والكتاب بالكتاب للكتاب', 'كتلة'],
    ['arabic', 'مدرسة المدرسة مدرسه', 'مدرج'],
    ['tamil', 'மரம் மரங்கள்', 'மரணம்'],
  ])('in %s join %s, and not %s', (name, family, strangers) => {
    const forms = words(fold(family));
    const dictionary = [...forms, ...words(fold(strangers))];
    for (const form of forms) {
      const { openings, includes } = languageOf(name).inflections(form);
      const walked = dictionary.filter((term) => openings.some((opening) => term.startsWith(opening)));
      expect(walked.filter(includes), form).toEqual(forms);
    }
  });

  it('take a possessive that is typed plain', () => {
    const { inflections } = languageOf('english');
    for (const written of ["baker's", "men's", "children's"]) {
      expect(inflections(written.replace("'", '')).includes(terms('standard', written)[0]), written).toBe(true);
    }
  });

  it('walk little of the dictionary', () => {
    const openings = (term) => languageOf('english').inflections(term).openings;
    expect(words('using batteries connections').map(openings)).toEqual([
      ['use', 'usi'],
      ['batteri', 'battery'],
      ['connect'],
    ]);
  });

  it.each(['', 'a', '2024', 'kx200', 'c++', 'книга', '京'])('are undefined for %j', (term) => {
    expect(languageOf('english').inflections(term)).toBeUndefined();
  });
});

it.each([
  ['accentings', 'spanish', 'informacion', 'información'],
  ['accentings', 'portuguese', 'Informacoes', 'informações'],
  ['accentings', 'french', 'donnees', 'données'],
  ['accentings', 'turkish', 'isiklarin', 'ışıkların'],
  ['accentings', 'russian', 'елка', 'ёлка'],
  ['completions', 'english', 'runni', 'running'],
  ['completions', 'english', 'runn', 'running'],
  ['completions', 'english', 'Generalizat', 'generalizations'],
  ['completions', 'spanish', 'informac', 'información'],
  ['completions', 'german', 'bedeutun', 'Bedeutungen'],
  ['completions', 'russian', 'красивог', 'красивого'],
  ['mendings', 'english', 'connectoins', 'connections'],
  ['mendings', 'english', 'runnng', 'running'],
  ['mendings', 'english', 'governmant', 'government'],
  ['mendings', 'french', 'chantasseiz', 'chantassiez'],
  ['mendings', 'german', 'bedeutunngen', 'Bedeutungen'],
])('%s in %s lead from %s to the stem of %s', (method, name, typed, meant) => {
  const [stem] = terms(name, meant);
  expect(terms(name, typed)).not.toEqual([stem]);
  expect(
    languageOf(name)
      [method](typed)
      .flatMap((word) => terms(name, word)),
  ).toContain(stem);
});

it('guesses nothing where the stem would be found without it', () => {
  expect(languageOf('spanish').accentings('cancion')).not.toContain('canción');
  expect(languageOf('english').accentings('resume')).toEqual([]);
  expect(languageOf('english').completions('sho')).toEqual([]);
});

it('knows which languages write compounds as one word', () => {
  expect(languageOf('german').compoundLinks).toEqual(expect.arrayContaining(['', 's', 'n', 'en']));
  expect(languageOf('french').compoundLinks).toBeUndefined();
});

it.each(LANGUAGES)('%s keeps its bounds on any word', (name) => {
  const language = languageOf(name);
  const random = seeded();
  const alphabets = ['aeinorstuäé', 'аеиклнстё', 'اكکيیهةلب', 'कजगन्दं़', 'すうスープ', 'աերն', 'மரக்ள'];
  for (let run = 0; run < runs(30); run++) {
    const letters = [...random.pick(alphabets)];
    const word = random.chance(0.2) ? randomText(random) : random.list(run % 16, () => random.pick(letters)).join('');
    const replay = `CALLA_SEED=${SEED} ${JSON.stringify(word)}`;
    for (const [method, most] of Object.entries({ spellings: 16, accentings: 8, completions: 8, mendings: 8 })) {
      const others = language[method](word);
      expect(others, replay).not.toContain(word);
      expect(others.length, replay).toBeLessThanOrEqual(most);
    }
    const term = fold(word);
    const family = language.inflections(term);
    if (family === undefined) continue;
    expect(family.includes(term), replay).toBe(true);
    expect(
      family.openings.filter((opening) => term.startsWith(opening)),
      replay,
    ).toHaveLength(1);
  }
});
