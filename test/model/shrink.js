/** Every value that is one step simpler: without one item or key, or with a bool replaced by one of its clauses. */
function* simplerThan(value) {
  if (typeof value !== 'object' || value === null) return;
  if (value.type === 'bool') yield* Object.values(value).filter(Array.isArray).flat();
  for (const key of Object.keys(value)) {
    const replacing = (...items) =>
      Array.isArray(value) ? value.toSpliced(Number(key), 1, ...items) : { ...value, [key]: items[0] };
    if (!Array.isArray(value) || value.length > 1) yield JSON.parse(JSON.stringify(replacing()));
    for (const simpler of simplerThan(value[key])) yield replacing(simpler);
  }
}

/** A request that still `fails`, and that no further step can simplify. */
export async function shrink(request, fails) {
  for (const simpler of simplerThan(request)) {
    if (await fails(simpler)) return shrink(simpler, fails);
  }
  return request;
}
