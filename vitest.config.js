import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    setupFiles: ['tests/support/seed-properties.ts'],
    projects: [
      { extends: true, test: { name: 'harness', include: ['tests/**/*.test.ts'], exclude: ['tests/interop/**'] } },
      { extends: true, test: { name: 'interop', include: ['tests/interop/**/*.test.ts'] } },
    ],
  },
});
