import { CallaError } from '../../grammar/CallaError.js';
import type { GatewayLimits } from './Config.js';

/** The error for going past one of the server's limits. `what` completes "… is over the limit". */
export function overGatewayLimit(limits: GatewayLimits, name: keyof GatewayLimits, what: string): CallaError {
  return new CallaError('LIMIT', `${what} is over the limit of ${limits[name]}. The setting is limits.${name}.`);
}
