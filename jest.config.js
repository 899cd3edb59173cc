export default {
  testMatch: ['<rootDir>/__tests__/**/*.test.js'],
  globalSetup: '<rootDir>/scripts/compile-schemas.js',
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/dist/package.json'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true, diagnostics: false }] },
  maxWorkers: '100%',
  testTimeout: 180_000
}
