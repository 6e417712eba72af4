// Search for a static site: writes a few pages, makes one function and one page of them, and previews it until Ctrl-C.
// Usage: node main.mjs, with PORT for another port than 4001.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const PAGES = {
  '': '<h1>The allotment</h1><p>Notes on growing vegetables.',
  'guides/tomatoes': `<h1>Tomatoes</h1>
    <h2 id="sowing">Sowing</h2><p>Sow indoors in March.
    <h2 id="watering">Watering</h2><p>Water evenly, or the fruit will split.`,
  'guides/compost': '<h1>Compost</h1><h2 id="turning">Turning</h2><p>Turn the heap monthly, and water it in summer.',
  'blog/frost': '<h1>A late frost</h1><p>We lost half of the tomatoes on Tuesday.',
};

const work = mkdtempSync(join(tmpdir(), 'calla-site-'));
process.on('exit', () => rmSync(work, { recursive: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit());

// This is the part of your site generator.
for (const [path, body] of Object.entries(PAGES)) {
  const html = `<!doctype html><html lang="en"><nav><a href="/search.html">Search</a></nav><main>${body}</main>`;
  mkdirSync(join(work, 'public', path), { recursive: true });
  writeFileSync(join(work, 'public', path, 'index.html'), html);
}

function calla(...args) {
  const command = fileURLToPath(new URL('dist/gateway/cli/main.js', import.meta.resolve('calla-search/package.json')));
  console.log(`\n$ calla ${args.join(' ')}`);
  execFileSync(process.execPath, [command, '--data', 'calla-data', ...args], { cwd: work, stdio: 'inherit' });
}
calla('index', 'site', 'public', '--replace');
calla('bundle', 'site', '--site');

// The function holds its index and imports no package. A host calls it like this.
const { GET } = await import(pathToFileURL(join(work, 'site-search/search.mjs')));
for (const q of ['watered', 'tomatos frost', 'comp']) {
  const { pages } = await (await GET(new Request(`http://localhost/api/search?${new URLSearchParams({ q })}`))).json();
  console.log(`\n${q}:`);
  for (const { sections } of pages) console.log(`  ${sections[0].url}  ${sections[0].excerpt}`);
}

// As `node site-search/preview.mjs public` does.
console.log();
process.argv[2] = join(work, 'public');
await import(pathToFileURL(join(work, 'site-search/preview.mjs')));
