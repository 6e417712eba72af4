import type { Refusal } from './protocol.js';

/** One endpoint did not do its part. Another may. */
export class EndpointFault extends Error {
  constructor(
    message: string,
    readonly reason?: Refusal['reason'] | 'frozen',
  ) {
    super(message);
  }
}

export const frozenFault = (): EndpointFault => new EndpointFault('it has stopped answering', 'frozen');
