import { expect, test } from 'vitest';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { Deletions } from '../../../engine/segment/Deletions.js';
import { sizeOf } from '../../../store/merge/applyMerge.js';
import { DEFAULT_MERGE_POLICY, planFullMerge, planMerges } from '../../../store/merge/planMerges.js';
import { build } from '../../engine/segment/segments.js';

const MB = 1 << 20;
const sized = (...megabytes) => megabytes.map((size) => ({ bytes: size * MB, documents: 1000, deleted: 0 }));
const spans = (runs) => runs.map(({ start, end }) => [start, end]);
const plan = (segments, policy) => spans(planMerges(segments, { ...DEFAULT_MERGE_POLICY, ...policy }));

test('small neighbours of similar size are merged at once, and large ones only when there are many', () => {
  expect(plan(sized(4, 1, 0.75))).toEqual([[1, 3]]);
  expect(plan(sized(4, 1, 0.25))).toEqual([]);
  expect(plan(sized(800, ...new Array(7).fill(80)))).toEqual([]);
  expect(plan(sized(800, ...new Array(8).fill(80)))).toEqual([[1, 9]]);
});

test('a merge neither crosses a busy segment nor grows past the largest size', () => {
  expect(plan(sized(1, 1, 1).with(1, { ...sized(1)[0], busy: true }))).toEqual([]);
  expect(plan(sized(1, 1, 1, 1, 1), { maxSegmentBytes: 2 * MB })).toEqual([
    [0, 2],
    [2, 4],
  ]);
});

test('sizes are those of live documents, and a segment with too many deleted is written again', () => {
  expect(plan([{ ...sized(4)[0], deleted: 750 }, ...sized(1)])).toEqual([[0, 2]]);
  expect(plan([{ ...sized(2000)[0], deleted: 300 }, ...sized(1)])).toEqual([[0, 1]]);
  expect(plan([{ ...sized(2000)[0], deleted: 200 }, ...sized(1)])).toEqual([]);
});

test('over a long stream of small writes, segments stay few and each byte is rewritten a few times', () => {
  const segments = [];
  let [written, rewritten, most] = [0, 0, 0];
  for (let i = 0; i < 20_000; i++) {
    const bytes = 1000 * (1 + ((i * 7919) % 50));
    segments.push({ bytes, documents: 1, deleted: 0 });
    written += bytes;
    const next = () => planMerges(segments, DEFAULT_MERGE_POLICY)[0];
    for (let run = next(); run; run = next()) {
      segments.splice(run.start, run.end - run.start, { bytes: run.bytes, documents: 1, deleted: 0 });
      rewritten += run.bytes;
    }
    most = Math.max(most, segments.length);
  }
  expect(most).toBeLessThan(25);
  expect(rewritten / written).toBeLessThan(12);
});

test('a full merge reaches the count asked for, unless a segment would outgrow the format', () => {
  expect(spans(planFullMerge(sized(5, 1, 9), 1))).toEqual([[0, 3]]);
  expect(spans(planFullMerge(sized(5, 1, 9), 2))).toEqual([[0, 2]]);
  expect(spans(planFullMerge(sized(5), 1))).toEqual([]);
  expect(spans(planFullMerge([{ ...sized(5)[0], deleted: 1 }], 1))).toEqual([[0, 1]]);
  expect(spans(planFullMerge(sized(2000, 1000, 2000), 1))).toEqual([[0, 2]]);
});

test('no merge is planned whose arrays would have more objects than a segment holds', () => {
  const inner = [{ n: 1 }, { n: 2 }, { n: 3 }];
  const segment = build(Mapping.of({ dynamic: true }), [{ id: 1, outer: [{ inner }, { inner }] }]);
  expect(sizeOf({ segment, deletions: Deletions.NONE }).elements).toBe(6);
  segment.close();

  const crowded = sized(1, 1, 1).map((size) => ({ ...size, elements: 2 ** 25 }));
  expect(plan(crowded)).toEqual([[0, 2]]);
  expect(spans(planFullMerge(crowded, 1))).toEqual([[0, 2]]);
});
