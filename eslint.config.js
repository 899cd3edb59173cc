import path from 'node:path'
import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import tseslint from 'typescript-eslint'
import importOrder from './scripts/import-order.js'

const within = (folder, names) => names.map(name => `${folder}/${name}`)

/** From the bottom up. A folder imports only from those before it; the two fronts do not import each other. */
const LAYERS = [
  ...within('core', ['text/', 'diagnostics/', 'yaml/', 'expressions/', 'workflow/', 'sources/']),
  ...within('core/assemble', ['expand/', 'customize/', 'link/', '']),
  ...within('core', ['check/', 'emit/', 'compile.ts', 'changes/', 'derive/']),
  ...within('workspace', ['process.ts', 'files/']),
  'git/',
  ...within('workspace', ['find/', 'store/', 'load/', 'plan/', 'operations/']),
  'report/',
  'remote/',
  'pull-request/',
  ...within('organization', ['find/', 'read/', '', 'rollout/', 'report/']),
  ['action/', 'cli/']
]

const NO_RUNNER = { regex: '^@actions/core$', message: 'Only the Action talks to the runner.' }
const NO_NODE = { regex: '^node:', message: 'core is text in, text out.' }
const forbidding = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] })

const importRules = [
  {
    files: ['src/**/*.ts'],
    plugins: { own: { rules: { 'import-order': importOrder } } },
    rules: { 'own/import-order': ['error', { root: path.join(import.meta.dirname, 'src'), layers: LAYERS }] }
  },
  { files: ['src/**/*.ts'], ignores: ['src/action/**'], rules: forbidding(NO_RUNNER) },
  { files: ['src/core/**/*.ts'], rules: forbidding(NO_RUNNER, NO_NODE) }
]

export default defineConfig(
  { ignores: ['dist/', 'coverage/', 'src/core/sources/{validators,violations}.js'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, linterOptions: { reportUnusedDisableDirectives: 'error' } },
  { files: ['__tests__/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true }
      ],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }]
    }
  },
  { files: ['src/core/**/*.ts'], rules: { 'no-restricted-globals': ['error', 'process', 'fetch', 'Date'] } },
  importRules
)
