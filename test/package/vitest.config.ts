import { defineConfig } from 'vitest/config'

/** Apart from `npm test`, because these install from the registry. */
export default defineConfig({
  test: { include: ['test/package/*.test.ts'], testTimeout: 400_000, hookTimeout: 400_000 },
})
