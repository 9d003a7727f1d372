import { defineHarnessConfig } from 'adv8005-hil/playwright';

export default defineHarnessConfig({ benches: ['bench.yaml'] });
