import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const execute = promisify(execFile);
const SOURCES = fileURLToPath(new URL('.', import.meta.url));
const PREFIX = process.env.OPENSEARCH_PREFIX ?? '';
const JARS = join(PREFIX, 'libexec/opensearch/lib');

/** Without these, Lucene does without its SIMD code and its advice to the page cache. */
const JVM_FLAGS = ['--add-modules', 'jdk.incubator.vector', '--enable-native-access=ALL-UNNAMED'];

/** This folder's Java programs, on the Lucene and the JDK of conda-forge's `opensearch` package. */
export class Lucene {
  #classPath;

  static isInstalled = () => PREFIX !== '' && existsSync(JARS);

  static async compileInto(folder) {
    const lucene = new Lucene();
    lucene.#classPath = [folder, join(JARS, '*')].join(delimiter);
    const sources = readdirSync(SOURCES).filter((name) => name.endsWith('.java'));
    await execute(join(PREFIX, 'bin/javac'), ['-proc:none', '-cp', lucene.#classPath, '-d', folder, ...sources], {
      cwd: SOURCES,
    });
    return lucene;
  }

  static async versions() {
    const versionOf = (jar) =>
      readdirSync(JARS)
        .map((name) => name.match(`^${jar}-(\\d.*)\\.jar$`)?.[1])
        .find(Boolean);
    const { stdout } = await execute(join(PREFIX, 'bin/java'), ['--version']);
    return { Lucene: versionOf('lucene-core'), OpenSearch: versionOf('opensearch'), Java: stdout.split(' ')[1] };
  }

  /** Runs one of the programs in a JVM of its own. */
  async run(program, job) {
    const flags = [...JVM_FLAGS, '-cp', this.#classPath, program, JSON.stringify(job)];
    const { stdout } = await execute(join(PREFIX, 'bin/java'), flags, { maxBuffer: 1 << 28 });
    return JSON.parse(stdout);
  }
}
