// A bundle is a copy of the libraries in it, and their licences ask that each copy carry their notices.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const PACKAGES = fileURLToPath(new URL('../../node_modules', import.meta.url));

/** esbuild's `build`, with a comment at the end of each file that gives the licence of every package in it. */
export async function buildWithNotices(options) {
  const result = await build({ ...options, metafile: true, write: false, legalComments: 'none' });
  const full = (path) => resolve(options.absWorkingDir, path);
  const outputs = new Map(Object.entries(result.metafile.outputs).map(([path, output]) => [full(path), output]));
  for (const { path, contents } of result.outputFiles) {
    const inputs = Object.entries(outputs.get(path).inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, Buffer.concat([contents, Buffer.from(noticesOf(inputs.map(([input]) => full(input))))]));
  }
  return result;
}

/** Chevrotain comes as one file, which holds its dependencies too. */
function packagesOf(input) {
  if (input.endsWith('/dist/chevrotain/chevrotain.mjs')) {
    const { dependencies } = manifestOf(join(PACKAGES, 'chevrotain'));
    return ['chevrotain', ...Object.keys(dependencies)].map((name) => join(PACKAGES, name));
  }
  return /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [];
}

/** The comment for a file that is made of these. Packages whose licences read alike share one copy. */
export function noticesOf(inputs) {
  const folders = [...new Set(inputs.flatMap((input) => packagesOf(input.replaceAll('\\', '/'))))].sort();
  const byText = new Map();
  for (const folder of folders) {
    const { name, version, license } = manifestOf(folder);
    const own = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    // The notice of a package that ships none is kept beside this file. Without one, the build fails.
    const files = own.length > 0 ? own.map((file) => join(folder, file)) : [new URL(`${name}.txt`, import.meta.url)];
    const text = files.map((file) => readFileSync(file, 'utf8').trim()).join('\n\n');
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version} (${license})`]);
  }
  const notices = [...byText].map(([text, names]) => `== ${names.join(', ')} ==\n\n${text.replaceAll('*/', '* /')}`);
  return notices.length === 0 ? '' : `/*! This file holds these libraries.\n\n${notices.join('\n\n')}\n*/\n`;
}

function manifestOf(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}
