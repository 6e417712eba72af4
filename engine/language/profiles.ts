import { digraphs, type SpellingRule, throughout } from './spellings.js';

export type Rewrite = readonly [from: RegExp, to: string];

/** The facts of a language that its stemmer does not tell. */
export interface Profile {
  /** A pattern for one of its letters once folded, if they are not `a` to `z`. */
  readonly letters?: string;
  /** Common endings that the stemmer takes off, likeliest first. Those with accents restore them to folded terms. */
  readonly endings: string;
  /** Whatever the stemmer takes off a short stem is made of up to three of `endings`. */
  readonly listsAllEndings?: boolean;
  /** The letters that lose an accent on a plain keyboard. */
  readonly accents?: string;
  /** Accents that are worth restoring to every folded term, beside those of `endings`. */
  readonly likelyAccents?: SpellingRule;
  /** From a folded stem to the other ways in which its words start. */
  readonly stemChanges?: readonly Rewrite[];
  /** From a folded word or stem to the forms that the stemmer does not join with it. */
  readonly irregulars?: readonly Rewrite[];
  /** What is written on to the front of a word, and what of that is surely no part of the word. */
  readonly clitics?: readonly string[];
  readonly article?: RegExp;
  readonly spellings?: readonly SpellingRule[];
  readonly compoundLinks?: readonly string[];
}

/** Both ways between the two sides of each `one/other`. A hyphen stands for the rest of a longer word. */
function pairs(list: string): Rewrite[] {
  return list.split(/\s+/).flatMap((pair): Rewrite[] => {
    const before = pair.startsWith('-') ? '(?<=..)' : '^';
    const [one, other] = pair.replace('-', '').split('/');
    return [
      [new RegExp(`${before}${one}$`), other],
      [new RegExp(`${before}${other}$`), one],
    ];
  });
}

const english: Profile = {
  endings: `s ed ing es ies ied y ly er ers ings ion ions ation ations ment ments ness ity ities able ible al ally ive
    ful fully ous ously ance ence ant ent ants ents ate ated ates ating ator ators ize ized izes izing ization izations
    ism ic ics ical ically ability ibility ational ively ingly edly iness ily ency ancy ility e ative izer`,
  listsAllEndings: true,
  stemChanges: [
    [/i$/, 'y'],
    [/ie$/, 'y'],
    [/e$/, 'i'],
    [/(?<=at)e$/, 'o'],
    [/(?<=iz)e$/, 'a'],
    [/bl$/, 'bil'],
  ],
  irregulars: [
    ...pairs(`man/men -man/men child/children -child/children person/people foot/feet tooth/teeth goose/geese
      mouse/mice louse/lice ox/oxen knife/knives -knife/knives wife/wives -wife/wives life/lives leaf/leaves loaf/loaves
      thief/thieves half/halves calf/calves shelf/shelves -shelf/shelves wolf/wolves -wolf/wolves elf/elves scarf/scarves
      dwarf/dwarves hoof/hooves index/indices matrix/matrices vertex/vertices appendix/appendices criterion/criteria
      phenomenon/phenomena cactus/cacti fungus/fungi radius/radii nucleus/nuclei stimulus/stimuli bacterium/bacteria
      curriculum/curricula formula/formulae antenna/antennae larva/larvae axis/axes crisis/crises thesis/theses
      -thesis/theses -lysis/lyses -gnosis/gnoses quiz/quizzes go/goes bus/buses gas/gases lens/lenses -ias/iases
      -las/lases -vas/vases`),
    // The stemmer keeps the s of `dvds`, `menus` and `virus`, and takes that of `viruses`.
    [/^[^aeiouy]+[^aeiouys]$|(?<=..[^aeo])u$/, '$&s'],
    [/(?<=^[^aeiouy]+[^aeiouys]|..[^aeo]u)s$/, ''],
    [/(?<=..[^aeo])us$/, 'uses'],
    [/(?<=..[^aeo])uses$/, 'us'],
    // A possessive typed plain, which the tokenizer would have dropped with its apostrophe.
    [/(?<=men|children|people)s$/, ''],
  ],
};

const nordic = digraphs({ å: 'aa', ø: 'oe' }, /aa|oe/g);

const PROFILES: Readonly<Record<string, Profile>> = {
  arabic: {
    letters: '[\\u0621-\\u064a]',
    endings: 'ة ات ون ين ان ية ها هم هن كم نا وا هما',
    accents: 'أإآؤئ',
    clitics: ['', 'ال', 'وال', 'بال', 'فال', 'كال', 'لل', 'ولل', 'وبال', 'و', 'ب', 'ل'],
    article: /^(?:و?(?:ب?ال|لل)|[فك]ال)(?=...)/,
  },
  armenian: {
    letters: '\\p{Script=Armenian}',
    endings: 'ը ի ներ ները ների ներին ներից ներով ներում եր երը երի ից ով ում ություն ության ական ել ած',
  },
  basque: {
    endings: 'a ak ek aren ari arekin an ean etan ko eko etako ra era tik etik entzat tasun tzen tze tu garri',
    compoundLinks: [''],
  },
  catalan: {
    endings: `s es os ns ar er ir at ada ats ades it ida ant ent ment ació acions ció ió ions itat itats ista isme able
      ador adora à é í ó és ès às ís ós àvem àveu àrem àreu ència ància ències àncies ària ètic ògic ístic ís íssim íssima
      íssims íssimes arà aràs aré irà iràs iré íem íeu aríem aríeu iríem iríeu éssim éssiu éssem ésseu àssim àssiu ïm ïu ït ïda ïts ïdes`,
    accents: 'àéèíïóòúüç',
    stemChanges: [[/ic$/, 'iqu']],
  },
  czech: {
    endings: `y u e ou em ů ům ech ách ám ami ovi ové ý á é í ě ého ému ých ým ými ích ím ími ího ímu ěmi ěte ěti ětem
      ový ová ův ost ání ení ák ář án ík ín ič ička ek ček áček íček ejší ější`,
    accents: 'áéěíýůúčřšžňťď',
    stemChanges: [
      [/k$/, 'c'],
      [/h$/, 'z'],
      [/ck$/, 'ct'],
      [/sk$/, 'st'],
    ],
  },
  danish: {
    endings:
      'er en et e erne ene ens ets ernes ede ende ere este hed heder heden lig lige ig else elser løst s t st erende ered n ns ne ste',
    listsAllEndings: true,
    accents: 'æøå',
    spellings: [nordic],
    compoundLinks: ['', 's', 'e'],
  },
  dutch: {
    endings: 'en s e ing ingen heid heden lijk lijke ig ige end ende baar bare ene se',
    listsAllEndings: true,
    stemChanges: [
      [/(?<![aeiou])([aeou])([^aeiou])$/, '$1$1$2'],
      [/heid$/, 'hed'],
    ],
    spellings: [throughout(/ij/g, 'y')],
    compoundLinks: ['', 's', 'en', 'e', 'er'],
  },
  english,
  finnish: {
    endings: `n t a ä ssa ssä sta stä lla llä lta ltä lle ksi na nä ta tä ja jä en in iin jen ien iden issa issä ista istä
      illa illä ille nsa nsä mme nne kin kaan kään ään öön ää iä eä ttä`,
    accents: 'äö',
    likelyAccents: (word) => (word.includes('u') ? [] : [word.replaceAll('a', 'ä').replaceAll('o', 'ö')]),
    compoundLinks: ['', 'n'],
  },
  french: {
    endings: `s e es er é ée és ées ement ements ation ations ant ante ants antes ent ez ons ions ait ais aient ir ie ies
      issement issant eur eurs euse euses eux ité ités ique iques isme iste able ables ive if aux ance ence atrice ateur
      era erai erait eront èrent ière ières ièrement ément éments ât âmes âtes ît îmes îtes ès ète ètes ère ères abilité
      abilités icité icités ivité ivités a ai as i is it iez asse assions assiez assent isse iss irent eras erons erez ira irai iront
      ment amment emment ion x`,
    listsAllEndings: true,
    accents: 'éèêàâîïôûç',
    stemChanges: [
      [/al$/, 'au'],
      [/i$/, 'y'],
      [/eux$/, 'eus'],
      [/(?<=...)ent$/, 'enc'],
    ],
    irregulars: pairs('oeil/yeux ciel/cieux -ail/aux -eu/eux jeu/jeux feu/feux -ou/oux'),
  },
  german: {
    endings:
      'e en er es em ern s st est ung ungen lich liche lichen isch ische ischen ig ige igen heit heiten keit keiten end ik',
    listsAllEndings: true,
    spellings: [digraphs({ ä: 'ae', ö: 'oe', ü: 'ue' }, /ae|oe|(?<![aeq])ue/g)],
    irregulars: pairs(
      '-in/innen -nis/nisse -eum/een -ium/ien -trum/tren bus/busse -bus/busse firma/firmen thema/themen',
    ),
    compoundLinks: ['', 's', 'n', 'en', 'e', 'es', 'er', 'ens'],
  },
  hungarian: {
    endings: `k t ok ek ak ök ák ék at et ot öt át ét ban ben ba be ra re nak nek val vel ról ről ból ből tól től hoz hez
      höz nál nél ig ért ként on en ön án én ja je á é ában ében ára ére ának ének ával ével ához éhez áról éről ából éből
      ától étől ánál énél ákat éket ját jét ünk ük jük vá vé`,
    accents: 'áéíóöőúüű',
    compoundLinks: [''],
  },
  irish: {
    endings:
      'a e í anna acha ach each acht eacht aíocht íocht aíochta íochta adh eadh aidh idh aimid aímid ímid faidh fidh áil ain tear tar úil iúil',
    accents: 'áéíóú',
    stemChanges: [
      [/^([bcdfgmpst])(?!h)/, '$1h'],
      [/^b/, 'mb'],
      [/^c/, 'gc'],
      [/^[dg]/, 'n$&'],
      [/^f/, 'bhf'],
      [/^p/, 'bp'],
      [/^s/, 'ts'],
      [/^t/, 'dt'],
    ],
  },
  italian: {
    endings: `i e a o are ere ire ato ata ati ate ito uto ando endo azione azioni mente amente amento amenti imento ità
      ista isti ismo abile ibile oso osa ivo iva ico ica iche ici anza enza atore atrice ano ono iamo ava avano à ò ì erà irà
      erò irò abilità icità ività ai ei ii ete avo avi eva evo evi evano ivano avamo evamo ivamo avate evate
      ivate ammo emmo immo arono erono irono assi asse assero essero issero assimo er ir ar erai irai erei irei eremo iremo
      erete irete eranno iranno erebbe irebbe erebbero irebbero eremmo iremmo ereste ireste eresti iresti isco isci isce isca
      iscano iscono endi enda ende uta uti ute ita iti ite ante anti ci gli la le li lo mi ne si ti vi
      h imenti ose osi`,
    listsAllEndings: true,
    accents: 'àèéìòù',
    stemChanges: [[/(?<=...)ent$/, 'enz']],
    irregulars: pairs('uomo/uomini'),
  },
  norwegian: {
    endings:
      'er en et e a ene ens ets enes ede ende ane ast het heten heter lig ig else elser s ar as t ert lov slov eleg elig eig leg n r ns ne',
    listsAllEndings: true,
    accents: 'æøå',
    spellings: [nordic],
    compoundLinks: ['', 's', 'e'],
  },
  porter: english,
  portuguese: {
    endings: `s es os as ar er ir ado ada ados adas ido ida ando endo ação ações ão ões mente amente amento amentos imento
      idade idades ista ismo ável ível oso osa ivo iva ico ica ador adora adores ância ência ências ução uções ava avam aram
      amos emos á ás ará erá irá arão erão irão arás erás irás ávamos áramos éramos íramos íamos aríamos eríamos iríamos
      ássemos êssemos íssemos áveis íeis aríeis eríeis iríeis áreis éreis íreis ásseis ésseis ísseis ámos a e o i am em ei eu iu ou ia ais eis is imos indo asse esse isse aste este iste
      ardes erdes irdes armos ermos irmos ante eza aria eria iria ariam eriam iriam assem essem issem ue ativo ativa`,
    listsAllEndings: true,
    accents: 'áâãçéêíóôõú',
    irregulars: pairs('-ao/oes -ao/aes pao/paes cao/caes -al/ais -el/eis -ol/ois -il/is -m/ns'),
  },
  romanian: {
    endings: `ul ului a ă e i le ele ile ilor elor ii ei ea uri urile are ere ire at ată ate aţi it ită iţi ând ind ează
      eşte eşti ească ăm ări ările ărilor aţie aţia aţii aţiei itate ităţi ător ătoare ică ivă oasă oşi istă işti antă abilă`,
    accents: 'ăâîşţ',
    // The stemmer knows the letters with a cedilla, and today's keyboards give them with a comma.
    spellings: [(word) => [word.replace(/ș/g, 'ş').replace(/ț/g, 'ţ'), word.replace(/ş/g, 'ș').replace(/ţ/g, 'ț')]],
  },
  russian: {
    letters: '\\p{Script=Cyrillic}',
    endings: `ы и а я у ю е о ов ев ей ой ом ем ам ям ах ях ами ями ый ий ая яя ое ее ые ие ого его ому ему ых их ым им ыми
      ими ую ия ии ию ией иями ть ать ить ет ит ют ят ешь ишь ла ли ло ться тся ется лся лась ость ости`,
    accents: 'ё',
    irregulars: pairs('человек/люди ребенок/дети'),
  },
  slovene: {
    endings: 'a e i o u ov ev om em ah ih ami ega emu imi ski ska sko ški ček ost ati iti',
    accents: 'čšž',
  },
  spanish: {
    endings: `s es os as ar er ir ado ada ados adas ido ida ando iendo ación aciones mente amente amiento imiento idad
      idades ista ismo able ible oso osa ivo iva ico ica ador adora adores ancia encia ución uciones logía logías aba aban
      aron ieron amos emos imos ía ías ían ó ió é í á án ás és én ará erá irá arán erán irán arás erás irás aré eré iré aría
      ería iría arían erían irían arías erías irías íamos ábamos áis éis ís íais a e o an en ad ed id aste iste asteis isteis ara iera ase iese áramos iéramos ásemos iésemos
      yendo yo me se le la lo nos ante ue ativo ativa anza`,
    listsAllEndings: true,
    accents: 'áéíóúñü',
    stemChanges: [[/(?<=...)ent$/, 'enc']],
    irregulars: pairs('-z/ces'),
  },
  swedish: {
    endings:
      'er ar or en et a e na erna arna orna ens ets ade ande are ast aste het heten heter lig ig else löst fullt s t d de ad at ern n r ns',
    listsAllEndings: true,
    accents: 'åäö',
    spellings: [digraphs({ å: 'aa', ä: 'ae', ö: 'oe' }, /aa|ae|oe/g)],
    compoundLinks: ['', 's', 'e', 'o', 'u'],
  },
  tamil: {
    letters: '\\p{Script=Tamil}',
    endings: 'கள் களை களில் களின் களுக்கு ை ில் ின் ால் ுக்கு ுடன் ும் த்தில் த்தை த்தின்',
    stemChanges: [[/\u0bcd$/, '']],
    irregulars: pairs('-ம்/ங்கள்'),
  },
  turkish: {
    endings: `lar ler ı i u ü ın in un ün da de ta te dan den tan ten ya ye yı yi sı si su sü nın nin nun nün ları leri
      ların lerin larda lerde lardan lerden ında inde ından inden ını ini ım im ımız imiz ınız iniz dır dir mış miş la le`,
    accents: 'ıüöçşğ',
    // Vowels agree through a word, so one `ı` or `ü` means that the others are too.
    likelyAccents: (word) => {
      const soft = word.replace(/(?<=[aeiou])g(?=[aeiou])/g, 'ğ').replace(/(?<=m[iu])s/, 'ş');
      return [soft, soft.replaceAll('i', 'ı'), soft.replaceAll('u', 'ü').replaceAll('o', 'ö')];
    },
    stemChanges: [
      [/p$/, 'b'],
      [/t$/, 'd'],
      [/k$/, 'g'],
      [/(?<=[dg])[iu]$/, ''],
    ],
    spellings: [throughout(/i(?!\u0307)/g, 'ı')],
  },
};

export function profileOf(language: string): Profile {
  if (!Object.hasOwn(PROFILES, language)) throw new RangeError(`There is no language "${language}".`);
  return PROFILES[language];
}
