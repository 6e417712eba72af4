import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startCluster } from '../support/opensearch.js';
import { callaIndex } from './calla.js';
import { runJob } from './jobs/runJob.js';
import { Lucene } from './lucene/Lucene.js';
import { Meilisearch } from './relevance/Meilisearch.js';

/** `--quick` shows that everything runs and agrees; its times mean nothing. */
const SIZES = {
  full: { step: 1, queriesPerTask: 40, warmupSeconds: 10, rounds: 4 },
  quick: { step: 50, queriesPerTask: 3, warmupSeconds: 0, rounds: 1 },
};

const DICTIONARY_FILES = {
  small: 'gcide',
  firstHalf: 'gcide-first-half',
  secondHalf: 'gcide-second-half',
  tenfold: 'gcide10',
  tasks: 'tasks',
  otherTasks: 'tasks-other-seed',
  twoFieldTasks: 'tasks-two-fields',
};

const KEYWORD_COUNTS = { keywords: 1e6, large: 1e7 };
const VECTOR_COUNTS = { vectors: 126_000, million: 1e6 };

function bytesUnder(folder) {
  const files = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}

/** What the sections of one run share: sizes, corpora and indexes, each made when it is first asked for. */
export class Bench {
  #made = new Map();
  #size;
  #reuse;

  constructor(folder, { quick, reuse, judged = [] }) {
    this.folder = folder;
    this.judgedFolders = judged;
    this.#size = quick ? SIZES.quick : SIZES.full;
    this.#reuse = reuse;
    this.timing = { warmupSeconds: this.#size.warmupSeconds, rounds: this.#size.rounds };
    mkdirSync(folder, { recursive: true });
  }

  /** A count or a duration, cut down in a quick run. */
  scaled(amount) {
    return Math.ceil(amount / this.#size.step);
  }

  /** The paths of the dictionary corpora and the task lists. */
  files() {
    return this.#once('files', async () => {
      const paths = Object.entries(DICTIONARY_FILES).map(([key, name]) => [key, join(this.folder, `${name}.jsonl`)]);
      const files = Object.fromEntries(paths);
      if (!Object.values(files).every(existsSync)) await runJob('buildDictionaryCorpus', { files, ...this.#size });
      return files;
    });
  }

  /** The path of the list of web queries. */
  async webTasks() {
    const file = join(this.folder, 'tasks-web.jsonl');
    if (!existsSync(file)) await runJob('buildWebTasks', { file, ...this.#size });
    return file;
  }

  /** Our index of a corpus: its `path` and `bytes`, and the `seconds` and `peakMb` of building it. */
  ourIndex(corpus, shards = 1) {
    const build = corpus in VECTOR_COUNTS ? (job) => runJob('loadVectors', job) : callaIndex;
    return this.#index('calla', corpus, shards, build);
  }

  luceneIndex(corpus, shards = 1) {
    const program = corpus in VECTOR_COUNTS ? 'VectorIndexing' : 'Indexing';
    return this.#index('lucene', corpus, shards, (job) => this.runLucene(program, job));
  }

  meilisearchIndex(corpus) {
    return this.#index('meilisearch', corpus, 1, Meilisearch.index);
  }

  async runLucene(program, job) {
    const lucene = await this.#once('lucene', () => Lucene.compileInto(join(this.folder, 'classes')));
    return lucene.run(program, job);
  }

  /** Answers and times from our index of a corpus; see `timeSearches`. */
  async searchOurs(corpus, shards, suites) {
    const { path } = await this.ourIndex(corpus, shards);
    return runJob('timeSearches', { path, suites, timing: this.timing });
  }

  async searchLucene(corpus, shards, suites) {
    const { path } = await this.luceneIndex(corpus, shards);
    return this.runLucene('Searches', { path, shards, suites, timing: this.timing });
  }

  /** Our answers to the tasks, untimed. */
  answers(corpus, shards = 1) {
    return this.#once(`answers ${corpus} ${shards}`, async () => {
      const { tasks } = await this.files();
      return (await this.searchOurs(corpus, shards, { main: { tasks, modes: [] } })).main.answers;
    });
  }

  /** A node of our own, which runs until `close`. */
  openSearch() {
    return this.#once('openSearch', async () => (await startCluster(1, { javaOptions: '-Xms2g -Xmx2g' }))[0]);
  }

  async close() {
    await this.#made.get('openSearch')?.then((node) => node.stop());
  }

  /** A path in the output folder with nothing at it. */
  scratch(name) {
    const path = join(this.folder, 'scratch', name);
    rmSync(path, { recursive: true, force: true });
    mkdirSync(join(path, '..'), { recursive: true });
    return path;
  }

  async #corpus(name) {
    if (name in DICTIONARY_FILES) return { file: (await this.files())[name], schema: 'dictionary' };
    if (name in VECTOR_COUNTS) return this.#vectorCorpus(name);
    const file = join(this.folder, `${name}.jsonl`);
    if (name === 'events') {
      if (!existsSync(file)) await runJob('buildEventCorpus', { file, count: this.scaled(1e6) });
      return { file, schema: 'events' };
    }
    if (!existsSync(file)) await runJob('buildKeywordCorpus', { file, count: this.scaled(KEYWORD_COUNTS[name]) });
    return { file, schema: 'keywords' };
  }

  async #vectorCorpus(name) {
    const files = { file: join(this.folder, `${name}.f32`), queries: join(this.folder, `${name}-queries.f32`) };
    const job = { ...files, folders: this.judgedFolders, count: this.scaled(VECTOR_COUNTS[name]) };
    if (!existsSync(files.file)) await runJob('buildVectorCorpus', job);
    return files;
  }

  #index(engine, corpus, shards, build) {
    const path = join(this.folder, engine, `${corpus}-${shards}`);
    const record = join(this.folder, `${engine}-${corpus}-${shards}.json`);
    return this.#once(path, async () => {
      const source = await this.#corpus(corpus);
      if (!this.#reuse || !existsSync(record)) {
        for (const old of [record, path]) rmSync(old, { recursive: true, force: true });
        const figures = await build({ ...source, path, shards });
        writeFileSync(record, JSON.stringify({ ...figures, bytes: bytesUnder(path) }));
      }
      return { ...source, path, ...JSON.parse(readFileSync(record, 'utf8')) };
    });
  }

  #once(key, make) {
    if (!this.#made.has(key)) this.#made.set(key, make());
    return this.#made.get(key);
  }
}
