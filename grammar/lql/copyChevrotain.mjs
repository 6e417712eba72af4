// Chevrotain's entry point imports some 700 small modules, which takes half a second in every process and worker.
// The package also ships itself as one file that loads 25 times sooner, but does not export it. So the build
// copies that file into dist, where "#chevrotain" of package.json finds it.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const entry = import.meta.resolve('chevrotain');
const folder = new URL('../../dist/chevrotain/', import.meta.url);

mkdirSync(folder, { recursive: true });
const code = readFileSync(new URL('../chevrotain.mjs', entry), 'utf8');
writeFileSync(new URL('chevrotain.mjs', folder), code.replace(/^\/\/# sourceMappingURL=.*$/m, ''));
copyFileSync(new URL('../../LICENSE.txt', entry), new URL('LICENSE.txt', folder));
