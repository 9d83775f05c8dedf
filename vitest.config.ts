import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  // A checkout has no dist/, and its components.ts is loaded when the tests bundle the Worker.
  resolve: { alias: { 'freshet/components': `${import.meta.dirname}/src/components.ts` } },
  test: {
    // Generous, since these only stop a hang. No test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // By default one core stays free, which on two cores is half of them.
    maxWorkers: Math.min(availableParallelism(), 4),
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{edge,browser,workerd}/**', 'test/package/**'],
        },
      },
      {
        extends: true,
        test: {
          name: 'workerd',
          include: ['test/{edge,browser,workerd}/**/*.test.ts'],
          globalSetup: 'test/workerd/harness/setup.ts',
        },
      },
    ],
  },
})
