import { exercise } from './exercise.js';

exercise(process.env.FOLDER).then((outcome) => process.stdout.write(JSON.stringify(outcome)));
