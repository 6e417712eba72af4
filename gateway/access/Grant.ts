import { CallaError } from '../../grammar/CallaError.js';
import { FIELDS_TO_HIDE, isFieldsToHide } from '../../grammar/fieldsToHide.js';
import type { Query } from '../../grammar/Query.js';
import type { WriteOptions } from '../../store/Write.js';
import { matchesPattern } from '../catalog/names.js';
import { type KeyConfig, ROLES, type Role } from '../config/Config.js';
import type { Revocation } from './Revocation.js';

interface Terms {
  /** The key behind it. A gateway without keys has none. */
  key?: Pick<KeyConfig, 'name' | 'concurrency' | 'strictFilter' | 'trustedOnly'>;
  role: Role;
  /** A name must match a pattern of every list: a token adds its list to its key's. */
  indexLists: readonly (readonly string[])[];
  filter?: Query;
  hiddenFields?: readonly string[];
  /** Milliseconds since 1970. */
  expiresAt?: number;
  revocation?: Revocation;
  /** Where there is no key to say so. */
  strictFilter?: boolean;
  via?: readonly string[];
}

/** What a front gateway says of its own caller. It can only take away from the key that the front uses. */
export interface Narrowing extends Pick<Terms, 'role' | 'filter' | 'hiddenFields'> {
  strictFilter?: boolean;
  /** The remote members that the call has come through. */
  via: readonly string[];
}

/** What one caller may do. */
export class Grant {
  static readonly EVERYTHING = new Grant({ role: 'admin', indexLists: [] });

  /** Equal for callers who see the same. */
  readonly identity: string;
  /** Who gets a share of something: a new token on the same terms gains none. Without keys, nobody can be told apart. */
  readonly holder: string | undefined;
  readonly seesEveryIndex: boolean;

  constructor(readonly terms: Readonly<Terms>) {
    this.identity = JSON.stringify([terms.key?.name, terms.indexLists, terms.filter, terms.hiddenFields]);
    this.holder = terms.key && this.identity;
    this.seesEveryIndex = terms.indexLists.every((patterns) => patterns.includes('*'));
  }

  get filter(): Query | undefined {
    return this.terms.filter;
  }

  get hiddenFields(): readonly string[] | undefined {
    const { hiddenFields } = this.terms;
    return hiddenFields?.length ? hiddenFields : undefined;
  }

  /** Whether a filter or hidden fields keep a part of an index from the caller. */
  get isRestricted(): boolean {
    return this.filter !== undefined || this.hiddenFields !== undefined;
  }

  /** A condition of the caller's own, for where it meets an index and not the caller's view of it. */
  blinded(asked: Query): Query {
    return this.hiddenFields ? { type: 'bool', must: [asked], hides: this.hiddenFields } : asked;
  }

  /** The filter as a write takes it. */
  get guarding(): Pick<WriteOptions, 'guard' | 'strictGuard'> {
    return { guard: this.terms.filter, strictGuard: this.terms.strictFilter ?? this.terms.key?.strictFilter };
  }

  /** These terms, for another gateway to hold this caller to. */
  get narrowing(): Narrowing {
    const { role, filter, via = [] } = this.terms;
    return { role, filter, strictFilter: this.guarding.strictGuard, hiddenFields: this.hiddenFields, via };
  }

  narrowed({ role, filter, strictFilter, hiddenFields = [], via }: Narrowing): Grant {
    const { terms } = this;
    const isStrict = strictFilter || this.guarding.strictGuard;
    const hidden = [...new Set([...(terms.hiddenFields ?? []), ...hiddenFields])];
    if (!isFieldsToHide(hidden))
      throw new CallaError('LIMIT', `The hidden fields of both keys must make ${FIELDS_TO_HIDE}.`);
    // A strict filter reads values by name, which would tell the front of those that it may not see.
    if (filter && isStrict && this.hiddenFields) {
      throw new CallaError(
        'UNSUPPORTED',
        "A strict filter cannot be passed on under a member's key that hides fields.",
      );
    }
    const added = filter && this.blinded(filter);
    return new Grant({
      ...terms,
      role: ROLES[Math.min(ROLES.indexOf(role), ROLES.indexOf(terms.role))],
      filter: added && terms.filter ? { type: 'bool', filter: [terms.filter, added] } : (added ?? terms.filter),
      strictFilter: isStrict,
      hiddenFields: hidden,
      via,
    });
  }

  sees(name: string): boolean {
    return this.terms.indexLists.every((patterns) => patterns.some((pattern) => matchesPattern(pattern, name)));
  }

  /** Says the same whether or not the index exists. */
  requireIndex(name: string): void {
    if (this.sees(name)) return;
    throw new CallaError('FORBIDDEN', `This key may not use "${name}". Add the name to the key's indexes.`);
  }

  /** For what hands out an index's files. */
  requireWholeIndexes(): void {
    if (!this.isRestricted) return;
    throw new CallaError(
      'FORBIDDEN',
      'The files of an index hold all of it. Copy them with a key that has no filter and no hidden fields.',
    );
  }

  requireUnexpired(): void {
    const { expiresAt, revocation } = this.terms;
    if (revocation?.reason) throw revocation.reason;
    if (expiresAt !== undefined && Date.now() >= expiresAt) throw tokenExpired();
  }

  requireRole(role: Role): void {
    if (ROLES.indexOf(this.terms.role) >= ROLES.indexOf(role)) return;
    throw new CallaError('FORBIDDEN', `This needs the role "${role}", and the caller has "${this.terms.role}".`);
  }
}

export function tokenExpired(): CallaError {
  return new CallaError('UNAUTHENTICATED', 'The token has expired. Get a new one.');
}
