import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { CallaError } from '../../../grammar/CallaError.js';

/** What a client may be told of an error. */
export type Disclose = (error: unknown) => CallaError;

/** Characters, at each end. */
const KEPT_OF_MESSAGE = 1000;

/** Yoga's codes for a request at fault, and ours. */
const BAD_QUERY_CODES: unknown[] = [
  undefined,
  'BAD_REQUEST',
  'OPERATION_RESOLUTION_FAILURE',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'BAD_QUERY',
];

/** Yoga masks every error but those of validation, which need a code and a count too. */
export function useDisclosure(disclose: Disclose): Plugin {
  return {
    onValidate:
      () =>
      ({ valid, result, setResult }) => {
        if (!valid) setResult(result.map((error) => disclosed(error, disclose)));
      },
  };
}

/** GraphQL's own complaints are about the request, and one with a code of Yoga's or a plugin's was meant for the client. */
export function disclosed(error: unknown, disclose: Disclose): GraphQLError {
  if (!(error instanceof GraphQLError)) return graphqlErrorOf(disclose(error));
  const { originalError, message, path, extensions } = error;
  const isAboutRequest = path === undefined || originalError === undefined || originalError instanceof GraphQLError;
  if (!isAboutRequest) return graphqlErrorOf(disclose(originalError), error);
  if (!BAD_QUERY_CODES.includes(extensions.code)) return error;
  const refusal = graphqlErrorOf(disclose(new CallaError('BAD_QUERY', abridged(message))), error);
  refusal.extensions.http = extensions.http;
  return refusal;
}

/** GraphQL quotes a bad value whole, and says what is wrong with it before or after. */
function abridged(message: string): string {
  if (message.length <= 2 * KEPT_OF_MESSAGE) return message;
  return `${message.slice(0, KEPT_OF_MESSAGE)} … ${message.slice(-KEPT_OF_MESSAGE)}`.toWellFormed();
}

/** The code goes in `extensions`, and with it the place of a mistake in LQL text. */
export function graphqlErrorOf(error: CallaError, where?: GraphQLError): GraphQLError {
  const { message, ...extensions } = error.toJSON();
  const { nodes, source, positions, path } = where ?? {};
  return new GraphQLError(message, { nodes, source, positions, path, extensions });
}
