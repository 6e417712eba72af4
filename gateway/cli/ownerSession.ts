import { Grant } from '../access/Grant.js';
import { Session } from '../access/Session.js';
import type { Catalog } from '../catalog/Catalog.js';

/** Whoever runs a command has the data folder and the config, and so needs no key. */
export const ownerSession = (catalog: Catalog): Session => new Session(catalog, Grant.EVERYTHING);
