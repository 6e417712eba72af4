import { brotliDecompressSync } from 'node:zlib';

/** Unpacks a table of one small number for each code point. */
export function unpackRuns(packed: string): Uint8Array {
  const runs = unpack<number[]>(packed);
  const table = new Uint8Array(0x110000);
  for (let i = 0, code = 0; i < runs.length; code += runs[i + 1], i += 2) {
    if (runs[i] !== 0) table.fill(runs[i], code, code + runs[i + 1]);
  }
  return table;
}

/** Unpacks a table from code points to sequences of them. */
export function unpackSteps(packed: string): Map<number, number[]> {
  const table = new Map<number, number[]>();
  let code = 0;
  let target = 0;
  for (const [step, ...steps] of unpack<number[][]>(packed)) {
    code += step;
    const targets: number[] = [];
    for (const next of steps) {
      target += next;
      targets.push(target);
    }
    table.set(code, targets);
  }
  return table;
}

function unpack<Table>(packed: string): Table {
  return JSON.parse(brotliDecompressSync(Buffer.from(packed, 'base64')).toString());
}
