import {
  type DocumentNode,
  type ExecutionResult,
  GraphQLError,
  type GraphQLResolveInfo,
  isNonNullType,
  responsePathAsArray,
} from 'graphql';
import { CallaError } from '../../grammar/CallaError.js';
import { LARGE_INPUT } from './sizeOf.js';

const MOST_ERRORS = 100;
const MOST_ERRORS_OF_LARGE = 10;

/**
 * Bounds the errors of one operation, whose every hit may fail alike. Each takes kilobytes, and a pass over the text of
 * the document to find its line. The fields past the bound are null all the same, and one error stands for them all.
 */
export class FieldErrors {
  private readonly most: number;
  private count = 0;
  private rest: GraphQLError | undefined;

  constructor({ loc }: DocumentNode) {
    this.most = (loc?.end ?? 0) > LARGE_INPUT ? MOST_ERRORS_OF_LARGE : MOST_ERRORS;
  }

  /** Counts an error at `info`, and says if it must go untold. */
  leavesOut({ path }: GraphQLResolveInfo): boolean {
    if (++this.count <= this.most) return false;
    if (this.rest === undefined) {
      const originalError = new CallaError('LIMIT', `Over ${this.most} fields failed. The other errors are left out.`);
      this.rest = new GraphQLError(originalError.message, { originalError, path: responsePathAsArray(path) });
    }
    return true;
  }

  /** What a resolver does with its error. graphql-js passes on one that has a path as it is. */
  fail(error: unknown, info: GraphQLResolveInfo): null {
    if (!this.leavesOut(info)) throw error;
    if (isNonNullType(info.returnType)) throw this.rest;
    return null;
  }

  /** For an operation that is run again. */
  reset(): void {
    this.count = 0;
    this.rest = undefined;
  }

  /** The result with the error that stands for the rest, once and last. Undefined if none was left out. */
  completed(result: ExecutionResult): ExecutionResult | undefined {
    const { rest } = this;
    return rest && { ...result, errors: [...(result.errors ?? []).filter((error) => error !== rest), rest] };
  }
}
