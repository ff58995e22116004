module.exports = {
  globalSetup: '<rootDir>/test/compile-product.js',
  testTimeout: 60_000,
  // One more than the cores, because tests also wait for timers and processes. Jest would take one fewer.
  maxWorkers: Math.min(4, require('node:os').availableParallelism() + 1),
  projects: [
    {
      displayName: 'unit',
      transform: { '\\.ts$': '<rootDir>/test/strip-types.js' },
      runtime: '<rootDir>/test/sharing-runtime.js',
      roots: ['<rootDir>/test'],
      testPathIgnorePatterns: ['/test/interop/'],
    },
    {
      displayName: 'interop',
      transform: { '\\.ts$': ['ts-jest', { tsconfig: { rootDir: '.' } }] },
      roots: ['<rootDir>/test/interop'],
    },
  ].map((project) => ({ ...project, testEnvironment: 'node', testMatch: ['**/*.test.ts'] })),
};
