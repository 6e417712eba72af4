/** Stable names for what went wrong. Programs switch on these; messages may be reworded. */
export type ErrorCode =
  | 'LQL_SYNTAX'
  | 'EMPTY_QUERY'
  | 'BAD_QUERY'
  | 'BAD_CURSOR'
  | 'BAD_DOCUMENT'
  | 'BAD_SCHEMA'
  | 'BAD_NAME'
  | 'BAD_FILE'
  | 'BAD_CONFIG'
  | 'NOT_FOUND'
  | 'ALREADY_EXISTS'
  | 'CONFLICT'
  | 'MISSING_PLUGIN'
  | 'READ_ONLY'
  | 'LOCKED'
  | 'CLOSED'
  | 'CORRUPT'
  | 'NEWER_FORMAT'
  | 'DISK_FULL'
  | 'IO'
  | 'LIMIT'
  | 'TIMEOUT'
  | 'CANCELLED'
  | 'BUSY'
  | 'SHARD_FAILED'
  | 'EMBEDDER_FAILED'
  | 'UNSUPPORTED'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'INTERNAL';

/** A place in query text. `offset` counts UTF-16 units from 0; lines and columns count from 1. */
export interface TextPosition {
  offset: number;
  line: number;
  column: number;
}

/** An error as it crosses a thread or a network. */
export interface ErrorData extends Partial<TextPosition> {
  code: ErrorCode;
  message: string;
}

/** Every failure Calla reports: a code for programs, then the cause and the remedy for people. */
export class CallaError extends Error {
  override readonly name = 'CallaError';
  readonly code: ErrorCode;
  declare readonly offset?: number;
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(code: ErrorCode, message: string, options: ErrorOptions & Partial<TextPosition> = {}) {
    super(message, options);
    this.code = code;
    const { offset, line, column } = options;
    if (offset !== undefined) Object.assign(this, { offset, line, column });
  }

  toJSON(): ErrorData {
    const { code, message, offset, line, column } = this;
    return { code, message, offset, line, column };
  }

  /** @internal */
  static fromJSON({ code, message, ...position }: ErrorData): CallaError {
    return new CallaError(code, message, position);
  }
}

/** What to tell people of something that was thrown, which need not be an `Error`. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
