import { join } from 'node:path';
import { writeRunFolder } from '../../reports/run-folder.js';
import { folderWith } from '../support/cli.js';

export const BENCHES = [{ name: 'rig', simulated: true }];

export function measurement(more = {}) {
  const limit = { min: -100, max: 100, source: 'Table 4, p. 65' };
  return {
    name: 'clock error',
    value: -12,
    unit: 'ppm',
    limit,
    margin: 88,
    verdict: 'passed',
    evidence: 'measured',
    instrument: 'counter',
    ...more,
  };
}

/** `trace` and `plots` go beside the result, and all else into it. */
export function outcome(name, verdict, { trace = [], plots = [], ...more } = {}) {
  const isMeasured = ['passed', 'failed', 'waived'].includes(verdict);
  const result = {
    ...{ id: `dpll/${name}`, suite: 'dpll', section: '2.2.4', sectionTitle: 'Clocks', title: `the ${name} test` },
    ...{ requirements: ['UG707-T4'], verifies: [], stores: [], blocks: [], errata: [], assumptions: [] },
    ...{ bench: 'rig', repetition: 1, verdict, reason: verdict === 'passed' ? undefined : `why it is ${verdict}` },
    measurements: isMeasured ? [measurement({ verdict })] : [],
    bus: { transactions: trace.length, bytes: 0, gapBytes: 0 },
    waitsMs: { manual: 0, measurement: 0, overhead: 0 },
    ...more,
  };
  return { result, trace, plots };
}

export function written(outcomes, details = {}, options = { report: false }) {
  return writeRunFolder(join(folderWith(), 'run'), { benches: BENCHES, ...details }, outcomes, options);
}
