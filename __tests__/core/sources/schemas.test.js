import Ajv from 'ajv'
import { parse } from 'yaml'
import derivedSchemas from '../../../scripts/derived-schemas.js'
import githubSchema from '../../../scripts/github-schema.js'
import { DEFINITIONS } from '../../../src/core/check/refusals/parser/definitions.js'
import { starterSources } from '../../../src/workspace/operations/starter.js'
import { projectFiles, readProjectFile } from '../../support/manual.js'

const KINDS = ['configuration', 'package', 'project', 'base', 'manifest', 'preset']
const schemaOf = kind => JSON.parse(readProjectFile(`schemas/${kind}.schema.json`))
const ajv = new Ajv({ strict: false, allErrors: true })
for (const kind of [...KINDS, 'github']) ajv.addSchema(schemaOf(kind), `${kind}.schema.json`)
const isValid = (kind, text) => ajv.validate(`${kind}.schema.json`, parse(text, { merge: true }))

test('GitHub\'s part is current ("npm run schemas" writes it)', () => {
  expect(schemaOf('github')).toEqual(githubSchema(DEFINITIONS))
  expect({ base: schemaOf('base'), manifest: schemaOf('manifest'), preset: schemaOf('preset') }).toEqual(
    derivedSchemas(schemaOf('configuration'))
  )
})

test.each(KINDS)('each key of the %s has a description', kind => {
  const bare = []
  JSON.stringify(schemaOf(kind), (key, value) => {
    if (key === 'properties')
      bare.push(...Object.keys(value).filter(name => !value[name].description && !value[name].$ref))
    return value
  })
  expect(bare).toEqual([])
})

const NAMES = {
  configuration: /configuration\.yml$/,
  project: /project\.yml$/,
  preset: /preset\.yml$/,
  manifest: /pipelines\.yml$/,
  package: /pkg_|parts\.yml$/,
  base: /library\/node\/(?!dependabot)/
}
const kindOf = name => Object.keys(NAMES).find(kind => NAMES[kind].test(name))
const SOURCES = [
  ...projectFiles('examples', /\.yml$/).map(name => [name, readProjectFile(name)]),
  ...starterSources('ci.yml')
].filter(([name]) => kindOf(name))

test.each(SOURCES)('an editor finds no fault in %s', (name, text) => {
  expect(isValid(kindOf(name), text) || ajv.errorsText()).toBe(true)
})

test.each([
  ['{extend: {provided_by: a}, environment: null, strategy: {fail-fast: false}}', true],
  ['{disable: {provided_by: a}}', true],
  ['{uses: ./.github/workflows/w.yml, secrets: inherit, wait_for_stage: false}', true],
  ['{extend: {provided_by: a}, timeout-minutes: "${{ vars.T }}"}', true],
  ['{extend: {provided_by: a}, timeout-minutes: soon}', false],
  ['{extend: {provided_by: a}, runs_on: x}', false],
  ['{extend: {provided_by: a, patch_steps: [{append: [{rnu: x}]}]}}', false],
  ['{replace: {provided_by: a}, name: x}', false],
  ['{runs-on: x, steps: [{run: x}], permissions: {contents: rite}}', false]
])("the project's job %s is valid: %s", (job, valid) => {
  expect(isValid('project', `hooks: {s: {j: ${job}}}`)).toBe(valid)
})

test.each([
  [
    '{on: {push: {branches: {append: [a]}}, schedule: null}, required_check: null, stages: {append: [s]}}',
    true
  ],
  ['{jobs: {a: {extend: true, needs: {remove: [b]}, enabled: true}, b: {disable: true}}}', true],
  ['{jobs: {a: {include: [b], steps: [{include: c, with: {d: [1]}, enabled: false}, [{run: x}]]}}}', true],
  ['{jobs: {a: {extend: {patch_steps: [{remove: make, nth: 0}]}}}}', false],
  ['{on: {push: {branches: {add: [a]}}}}', false],
  ['{output: a.yml}', false]
])("a manifest's entry %s is valid: %s", (entry, valid) => {
  expect(isValid('manifest', `version: '1'\nworkflows: {a.yml: ${entry}}`)).toBe(valid)
})

test.each([
  ['extends: low.yml, workflows: {a.yml: {disable: true}, b.yml: }', true],
  ["everywhere: {a: {jobs: ['*', '!b'], where: {runs-on: c}, default: {timeout-minutes: 3}}, d: null}", true],
  ["everywhere: {a: {jobs: {append: ['!b']}, extend: {patch_steps: {append: [{remove: c}]}}}}", true],
  ["everywhere: {a: {jobs: '*', extend: {patch_steps: [{prepend: [{include: b, with: {c: 1}}]}]}}}", true],
  ["everywhere: {a: {jobs: '*', extend: {patch_steps: [{merge: b, step: {with: {c: null}}}]}}}", true],
  ['with: {a: null}, rules: {unpinned-action: null}, actions: {a/b: null}, fragments: {c: null}', true],
  ["allowed_actions: {append: ['$[[ repository.owner ]]/*']}, files: {a: b, c: null}", true],
  ['everywhere: {a: {job: b}}', false],
  ["everywhere: {a: {jobs: '*', extend: {patch_steps: [{prepnd: []}]}}}", false]
])('in a preset and in a manifest, %s is valid: %s', (keys, valid) => {
  expect(isValid('preset', `{version: '1', ${keys}}`)).toBe(valid)
  expect(isValid('manifest', `{version: '1', from: ./lib, repository: a/b, ${keys}}`)).toBe(valid)
})

test.each(['from: ./lib', 'repository: a/b'])('a preset cannot have %s', key => {
  expect(isValid('preset', `{version: '1', ${key}}`)).toBe(false)
})
