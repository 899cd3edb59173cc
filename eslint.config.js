import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import tseslint from 'typescript-eslint'

/** From the bottom up. A folder imports only from those before it; the two fronts do not import each other. */
const LAYERS = [['core'], ['workspace'], ['report'], ['remote'], ['pull-request'], ['action', 'cli']]

const importRules = LAYERS.flatMap((folders, level) =>
  folders.map(folder => {
    const above = LAYERS.slice(level)
      .flat()
      .filter(other => other !== folder)
    const patterns = [
      { regex: `^(\\.\\./)+(${above.join('|')})/`, message: 'Imports point from the fronts down to core.' }
    ]
    if (folder === 'core') patterns.push({ regex: '^node:', message: 'core is text in, text out.' })
    if (folder !== 'action')
      patterns.push({ regex: '^@actions/core$', message: 'Only the Action talks to the runner.' })
    return { files: [`src/${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } }
  })
)

export default defineConfig(
  { ignores: ['dist/', 'coverage/', 'src/core/sources/validators.js'] },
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
