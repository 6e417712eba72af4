import {
  type ExecutionArgs,
  GraphQLFloat,
  GraphQLID,
  type GraphQLType,
  getNamedType,
  getOperationAST,
  isInputObjectType,
  typeFromAST,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { isRecord } from '../../../grammar/Input.js';

/**
 * A whole number past 2^53 arrives as a bigint, so that `JSON` and `Long` keep its digits. The specification lets it be
 * a `Float` or an `ID` too, but those scalars of graphql-js know no bigints. The depth of variables is bounded by now.
 */
export function useLargeNumbers(): Plugin {
  const convert = ({ args }: { args: ExecutionArgs }): void => {
    const { schema, document, operationName } = args;
    if (!holdsBigint(args.variableValues)) return;
    const values = { ...args.variableValues };
    for (const { variable, type } of getOperationAST(document, operationName)?.variableDefinitions ?? []) {
      const name = variable.name.value;
      if (Object.hasOwn(values, name)) values[name] = converted(values[name], typeFromAST(schema, type));
    }
    args.variableValues = values;
  };
  return { onExecute: convert, onSubscribe: convert };
}

function holdsBigint(value: unknown): boolean {
  return typeof value === 'object' && value !== null
    ? Object.values(value).some(holdsBigint)
    : typeof value === 'bigint';
}

function converted(value: unknown, declared: GraphQLType | undefined): unknown {
  const type = getNamedType(declared);
  if (typeof value === 'bigint')
    return type === GraphQLFloat ? Number(value) : type === GraphQLID ? String(value) : value;
  if (Array.isArray(value)) return value.map((item) => converted(item, type));
  if (!isRecord(value) || !isInputObjectType(type)) return value;
  const fields = type.getFields();
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, converted(item, fields[name]?.type)]));
}
