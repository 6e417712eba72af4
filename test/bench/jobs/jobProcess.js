// The other end of `runJob`.
import { once } from 'node:events';
import { peakMb } from '../peakMb.js';

const name = process.argv[2];
const [input] = await once(process, 'message');
const job = (await import(`./${name}.js`))[name];
const result = await job(input);
process.send({ ...result, peakMb: peakMb() }, () => process.exit());
