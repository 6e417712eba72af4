import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';

/** An error whose HTTP status or headers are not the usual ones of its code. */
export class HttpError extends CallaError {
  constructor(
    readonly status: number,
    code: ErrorCode,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(code, message);
  }
}

export function gatewayStopping(): CallaError {
  return new CallaError('CLOSED', 'The gateway is stopping. Try again shortly.');
}

const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  CONFLICT: 409,
  READ_ONLY: 409,
  CANCELLED: 499,
  INTERNAL: 500,
  IO: 500,
  CORRUPT: 500,
  NEWER_FORMAT: 500,
  SHARD_FAILED: 502,
  EMBEDDER_FAILED: 502,
  BUSY: 503,
  LOCKED: 503,
  CLOSED: 503,
  TIMEOUT: 504,
  DISK_FULL: 507,
};

export function statusOf(error: CallaError): number {
  return error instanceof HttpError ? error.status : (STATUSES[error.code] ?? 400);
}

export function headersOf(error: CallaError): Record<string, string> {
  const status = statusOf(error);
  if (status === 429 || status === 503) return { 'retry-after': '1' };
  if (status === 401) return { 'www-authenticate': 'Bearer' };
  return error instanceof HttpError ? error.headers : {};
}
