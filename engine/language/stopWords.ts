import { createRequire } from 'node:module';
import { fold, foldCase } from '../analysis/unicode/fold.js';

interface Published {
  stopwords: string[];
}

/** A visitor's stop words need not match, so only function words belong here: no noun, adjective or number. */
interface StopList {
  /** Snowball's list or Lucene's, where Orama carries it. Its other lists are full of nouns and numbers. */
  published?: () => Published;
  /** Words of that list that a visitor may well be looking for. */
  less?: string;
  words?: string;
}

const english: StopList = {
  published: () => createRequire(import.meta.url)('@orama/stopwords/english'),
  less: 'own',
  words: 'a d ll m re s t ve also upon via whose within arent couldnt didnt doesnt dont isnt shouldnt wasnt wouldnt',
};

const LISTS: Readonly<Record<string, StopList>> = {
  arabic: {
    words: `من إلى عن على في فى مع حتى منذ عند لدى بين بعد قبل حول خلال و ف ب ل ثم أو أم بل لكن أن إن لأن كي إذا إذ لو
      لا لم لن ما ليس قد لقد سوف هل ماذا لماذا متى أين كيف كم أي أنا نحن أنت أنتم هو هي هما هم هن هذا هذه ذلك تلك هؤلاء
      هنا هناك الذي التي الذين كان كانت يكون تكون كل بعض غير إلا أيضا كما حيث عندما له لها لهم به بها فيه فيها منه منها
      عليه عليها أنه أنها وفي ومن وهو وهي ولا وما وقد`,
  },
  armenian: { published: () => createRequire(import.meta.url)('@orama/stopwords/armenian') },
  basque: {
    words: `al arabera baina baino bat batean batek bati batzuk bera beraiek bere beste bezala da dago daude dira ditu du
      dute edo ere eta ez gu haiek han hau hauek hemen honek hor hori horiek hura izan ni noiz nola non nondik nor nora
      zein zen zenbat zer zergatik ziren zu zuek zuen zuten`,
  },
  catalan: {
    words: `a al als amb aquell aquella aquelles aquells aquest aquesta aquestes aquests això allò com contra d de del
      dels des el ell ella elles ells els em en ens entre era eren es és està estan et fins ha han has havia he hem hi ho
      i jo l la les li lo m me meu meva molt més n ne ni no nosaltres nostra nostre o on pel pels per perquè però qual
      quals quan quant que què qui quin quina s se sense ser seu seus seva seves si sobre són t també te teu teva tot tota
      totes tots tu un una unes uns us va van vosaltres`,
  },
  czech: {
    words: `a aby ale ani až bez bude budou by byl byla byli bylo byly být co či do ho i já jak jaká jaké jako jaký je
      jeho jej její jejich jen ještě ji již jsem jsi jsme jsou jste k kam kde kdo kdy když ke kolik která které který kteří
      mezi mi mě mu můj my na nad nás náš ne nebo než není o od on ona oni ono po pod pokud pro proč protože před přes při
      s se si své svůj ta tak také tato te tedy ten tento to toho tom toto tu ty tyto u už v vás váš ve však vy z za ze že`,
  },
  danish: { published: () => createRequire(import.meta.url)('@orama/stopwords/danish'), words: 'hvem hvordan hvorfor' },
  dutch: { published: () => createRequire(import.meta.url)('@orama/stopwords/dutch'), words: 's t waar waarom welke' },
  english,
  finnish: { published: () => createRequire(import.meta.url)('@orama/stopwords/finnish'), words: 'miten milloin' },
  french: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/french'),
    less: 'été étés as avions aura fût sommes',
    words: 'a chez combien comment dont elles jusqu lorsqu où pourquoi puisqu quand quoi quoiqu si',
  },
  german: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/german'),
    less: 'weg',
    words: 'beim dass fuer ueber unser unsere wann warum wer',
  },
  hungarian: {
    words: `a az egy és s vagy de hogy ha mert mint is sem se nem ne meg el ki be le fel én te ő mi ti ők ez ezt azt ezek
      azok ennek annak ebben abban itt ott aki ami amely amelyek amit ahol amikor hol hogyan miért mikor mit milyen melyik
      mennyi van vannak volt voltak lesz lenne nincs csak már még pedig így úgy alatt által előtt után között felett mellett
      nélkül szerint miatt minden nagyon`,
  },
  irish: {
    words: `a ach ag agus an ar arna as b ba cad cathain cé chomh chuig chun conas d dar de den do don faoi faoin gach gan
      go gur i iad idir in ina ins is le leis lena m mar mé mo na ná nach ní níor nó ó ón óna os roimh sa san sé sí siad sibh
      sinn sna tá thar thú tú um é í`,
  },
  italian: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/italian'),
    less: 'sei',
    words: 'd fra m n quando quell quest s senza t v',
  },
  norwegian: { published: () => createRequire(import.meta.url)('@orama/stopwords/norwegian') },
  porter: english,
  portuguese: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/portuguese'),
    words: 'd é onde porque quais quanto sobre umas uns',
  },
  romanian: {
    words: `a acea această aceasta acel acest acesta aceste acești ai al ale am ar are au ca că când care cât ce cea cei
      cel cele cine cu cum dacă dar de despre din dintr dintre după e ea ei el ele era este eu fără fi fost i iar îi îl în
      între într l la le lor lui mai mea meu ne nici niște noi nu o ori pe pentru peste până prin printr s sa să sau său se
      și spre sub sunt te tu un unde unei unor unui va voi vor`,
  },
  russian: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/russian'),
    less: 'говорил два жизнь кажется лучше один раз сегодня сказал сказала сказать том три хорошо человек',
    words: 'её ещё неё почему сколько это',
  },
  slovene: {
    words: `a ali bi bil bila bili bilo biti bo bodo brez če čez da do ga h in iz jaz je jih jo k kaj kako kakšen kam kar
      kateri katera katero kdaj kdo ker ki kje kjer ko koliko kot med mi mu na nad naj ne ni o ob od on ona oni pa po pod
      pred pri s saj se sem si smo so ste še ta tako te tega ter ti to tudi v vendar vi z za zakaj že`,
  },
  spanish: {
    words: `a al algo algunas algunos ante antes aquel aquella como cómo con contra cual cuál cuáles cuando cuándo cuánto
      de del desde donde dónde durante e el él ella ellas ellos en entre era eran es esa esas ese eso esos esta está están
      estar estas este esto estos estoy fue fueron ha había han has hacia hasta hay he hemos la las le les lo los más me mi
      mí mis mucho muy nada ni no nos nosotros nuestra nuestro o os otra otras otro otros para pero por porque que qué quien
      quién quienes se sea ser si sí sido sin sobre somos son soy su sus también tanto te tengo ti tiene tienen toda todas
      todo todos tras tu tú tus u un una unas unos usted y ya yo`,
  },
  swedish: { published: () => createRequire(import.meta.url)('@orama/stopwords/swedish') },
  tamil: {
    published: () => createRequire(import.meta.url)('@orama/stopwords/tamil'),
    less: 'இடம் இடத்தில் இரு சிறு பெரும் பேர் முதல் முறை',
  },
  turkish: {
    words: `acaba ama ancak bana bazı ben beni benim bir biz bize bu buna bunu bunun çok çünkü da daha de değil diye dir
      eğer en fakat gibi göre hangi hem hep her hiç için ile ise kadar ki kim mi mı mu mü nasıl ne neden nerede nereye niçin
      niye o olan olarak ona onlar onu onun sen siz şu tüm ve veya ya yani
      a e den dan in ın nin nın nun nün ta te tan ten un ün ye yi yı`,
  },
};

/** Says whether a word, as typed, is a stop word of a language. */
export function stopWordsOf(language: string): (word: string) => boolean {
  let listed: Set<string> | undefined;
  return (word) => {
    listed ??= load(LISTS[language]);
    // A Latin letter's accent may be left off, but one that is typed tells `thé` from `the` and `maïs` from `mais`.
    return listed.has(/[a-z]/.test(fold(word)) ? withAccents(word) : fold(word));
  };
}

function load({ published, less = '', words = '' }: StopList): Set<string> {
  const unwanted = new Set(less.split(' '));
  const list = [...(published?.().stopwords ?? []), ...words.split(/\s+/)];
  return new Set(list.flatMap((word) => (word === '' || unwanted.has(word) ? [] : [withAccents(word), fold(word)])));
}

/** What differs by keyboard, and tells no two words apart. */
const SAME_LETTERS: Readonly<Record<string, string>> = { '’': "'", ı: 'i', '\u0307': '', ş: 'ș', ţ: 'ț' };

function withAccents(word: string): string {
  return foldCase(word).replace(/[’ışţ]|\u0307/g, (letter) => SAME_LETTERS[letter]);
}
