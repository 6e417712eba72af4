import { afterAll, beforeAll, describe } from 'vitest';
import { hasOpenSearch } from '../../support/opensearch.js';
import { analysisSuite } from './analysisSuite.js';
import { attachedSuite } from './attachedSuite.js';
import { clusterSuite } from './clusterSuite.js';
import { copySuite } from './copySuite.js';
import { documentsSuite } from './documentsSuite.js';
import { facetsSuite } from './facetsSuite.js';
import { faultSuite } from './faultSuite.js';
import { homeSuite } from './homeSuite.js';
import { routingSuite } from './routingSuite.js';
import { TestCluster } from './TestCluster.js';
import { trapSuite } from './trapSuite.js';
import { vectorsSuite } from './vectorsSuite.js';
import { wordsSuite } from './wordsSuite.js';
import { writeSuite } from './writeSuite.js';

// A node takes many seconds to start, so the suites share one, and so one test file.
describe.runIf(hasOpenSearch())('OpenSearch', { timeout: 120_000 }, () => {
  const cluster = new TestCluster();
  beforeAll(() => cluster.start(), 300_000);
  afterAll(() => cluster.stop());

  describe('as a home', () => homeSuite(cluster));
  describe('attached', () => attachedSuite(cluster));
  describe('documents as they come', () => documentsSuite(cluster));
  describe('for a shop', () => facetsSuite(cluster));
  describe('its analyzers', () => analysisSuite(cluster));
  describe('typed words', () => wordsSuite(cluster));
  describe('its traps', () => trapSuite(cluster));
  describe('its faults', () => faultSuite(cluster));
  describe('its settings', () => clusterSuite(cluster));
  describe('custom routing', () => routingSuite(cluster));
  describe('vectors', () => vectorsSuite(cluster));
  describe('writes', () => writeSuite(cluster));
  describe('copy', () => copySuite(cluster));
});
