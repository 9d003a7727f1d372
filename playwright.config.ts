import { defineHarnessConfig } from './cli/run/harness-config.js';

export default defineHarnessConfig();
