import { Console } from './Console.js';

await new Console().start();
