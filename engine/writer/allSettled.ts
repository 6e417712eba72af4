/** Like `Promise.all`, but it fails only once everything has ended, so that no work outlives its cleaning up. */
export async function allSettled<T>(promises: Iterable<Promise<T>>): Promise<T[]> {
  return (await Promise.allSettled(promises)).map((result) => {
    if (result.status === 'rejected') throw result.reason;
    return result.value;
  });
}
