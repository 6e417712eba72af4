import type { Token } from '../analysis/Token.js';
import type { Steps } from '../search/runInSlices.js';
import { sortInSteps } from '../search/sortInSteps.js';

/** A stretch of one value. */
export interface Fragment {
  value: MarkedValue;
  start: number;
  end: number;
}

/** As many marks as fit in one fragment, from a given one on. */
interface Cluster extends Fragment {
  distinctTerms: number;
  marks: number;
}

const MARKS_PER_STEP = 1024;
const SPACE = /\s/;
const JOINS_PREVIOUS = /\p{M}|\u200d|[\udc00-\udfff]/u;

/**
 * The `count` best stretches of about `size` characters, which do not overlap. More distinct terms are better, then
 * more marks, then an earlier place.
 */
export function* bestFragments(values: MarkedValue[], count: number, size: number): Steps<Fragment[]> {
  const found: Cluster[] = [];
  for (const value of values) yield* addClusters(value, size, found);
  const clusters = yield* sortInSteps(found, (a, b) => b.distinctTerms - a.distinctTerms || b.marks - a.marks);
  const fragments: Fragment[] = [];
  const taken = new Map<MarkedValue, Uint8Array>();
  let tried = 0;
  for (const cluster of candidatesOf(clusters, values)) {
    if (fragments.length === count) break;
    if (++tried % MARKS_PER_STEP === 0) yield;
    const used = taken.get(cluster.value) ?? new Uint8Array(cluster.value.text.length);
    const { start, end } = cluster;
    if (used[start] || (end > start && used[end - 1]) || used.subarray(start, end).includes(1)) continue;
    const fragment = withContext(cluster, size, used);
    taken.set(cluster.value, used.fill(1, fragment.start, fragment.end));
    fragments.push(fragment);
  }
  return fragments;
}

/** A mark whose cluster ran into a better one may still make a fragment by itself. */
function* candidatesOf(clusters: Cluster[], values: MarkedValue[]): Generator<Fragment> {
  yield* clusters;
  for (const value of values) for (const { start, end } of value.marks) yield { value, start, end };
}

export function openingOf(value: MarkedValue, size: number): Fragment {
  return { value, start: 0, end: size >= value.text.length ? value.text.length : cut(value.text, size, 0) };
}

function* addClusters(value: MarkedValue, size: number, clusters: Cluster[]): Steps {
  const { marks } = value;
  const inside = new Map<string, number>();
  const enter = ({ term }: Token, change: number): void => {
    const times = (inside.get(term) ?? 0) + change;
    if (times === 0) inside.delete(term);
    else inside.set(term, times);
  };
  for (let first = 0, next = 0; first < marks.length; first++) {
    const mark = marks[first];
    while (next < marks.length && (next === first || marks[next].end - mark.start <= size)) enter(marks[next++], 1);
    const end = Math.max(mark.end, marks[next - 1].end);
    const count = clusters.push({ value, start: mark.start, end, distinctTerms: inside.size, marks: next - first });
    enter(mark, -1);
    if (count % MARKS_PER_STEP === 0) yield;
  }
}

/** Shares the spare room between both sides, as far as the text and the fragments already `used` allow. */
function withContext({ value, start, end }: Fragment, size: number, used: Uint8Array): Fragment {
  const { text } = value;
  let [from, to] = [start, end];
  for (let grew = true; grew; ) {
    const before = to - from;
    if (to - from < size && to < text.length && !used[to]) to++;
    if (to - from < size && from > 0 && !used[from - 1]) from--;
    grew = to - from > before;
  }
  return { value, start: from === 0 ? 0 : cut(text, from, start), end: to === text.length ? to : cut(text, to, end) };
}

/**
 * The word boundary nearest to `at` on the way to `towards`, past any space. Text without spaces, such as Chinese,
 * is cut between characters.
 */
function cut(text: string, at: number, towards: number): number {
  const step = Math.sign(towards - at);
  const [inner, outer] = step > 0 ? [0, -1] : [-1, 0];
  let i = at;
  while (i !== towards && !SPACE.test(text[i + outer]) && !SPACE.test(text[i + inner])) i += step;
  if (i === towards && (towards === 0 || hasNoSpaces(text.slice(Math.min(at, i), Math.max(at, i))))) {
    for (i = at; i !== towards && JOINS_PREVIOUS.test(text[i]); ) i += step;
  }
  while (i !== towards && SPACE.test(text[i + inner])) i += step;
  return i;
}

function hasNoSpaces(text: string): boolean {
  return /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u.test(text);
}

export interface MarkedValue {
  text: string;
  /** Its place in the document's list, where `null` has a place too. */
  arrayIndex: number;
  /** By start. They may overlap. */
  marks: Token[];
}
