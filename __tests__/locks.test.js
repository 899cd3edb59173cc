import { assemble } from './support/cli.js'
import { calledFile, JOB } from './support/scratch.js'

/** Package `a` finds what changed, and the locked `scan` of package `s` has these keys. */
const sources = (keys, project, onSkip = 'continue') => ({
  more: `on_skip: ${onSkip}`,
  'pkg_a.yml': `id: a
inputs: {filter: {default: src}, when: {default: 'true'}}
hooks:
  build:
    changes:
      if: $[[ inputs.when ]]
      runs-on: linux
      outputs: {code: "\${{ steps.diff.outputs.code }}", list: "\${{ steps.diff.outputs.list }}"}
      steps: [{id: diff, run: "diff $[[ inputs.filter ]]"}, {id: log, run: log}]`,
  'pkg_s.yml': `id: s\nlocked: [scan]\ninputs: {when: {default: 'true'}}\nhooks: {test: {scan: {runs-on: linux, ${keys.includes('steps') ? keys : `steps: [{run: scan}], ${keys}`}}}}`,
  '.github/workflows/steady.yml': calledFile(),
  '.github/workflows/skipping.yml': calledFile('if: vars.X'),
  'project.yml': project
})

const changing = keys => `hooks: {build: {changes: {${keys}}}}`
const extending = keys => changing(`extend: {provided_by: a}, ${keys}`)
const patching = patch => changing(`extend: {provided_by: a, patch_steps: [${patch}]}`)
const adding = keys => `hooks: {build: {own: {${keys}}}}`
const ON_CODE = `if: "needs.a--changes.outputs.code == 'true'"`
const UNLESS_CODE = `if: "always() && needs.a--changes.outputs.code != 'false'"`
const STEP_ON_CODE = `steps: [{run: scan, ${ON_CODE}}]`
const MATRIX = 'strategy: {matrix: {part: "${{ fromJSON(needs.a--changes.outputs.list) }}"}}'

test.each([
  [ON_CODE, extending('if: vars.X')],
  [ON_CODE, extending("outputs: {code: 'false'}")],
  [ON_CODE, extending('env: {BASE: HEAD}')],
  [ON_CODE, patching('{merge: diff, step: {if: false}}')],
  [ON_CODE, patching('{before: diff, steps: [{run: git reset}]}')],
  [ON_CODE, changing('disable: {provided_by: a}')],
  [ON_CODE, changing(`replace: {provided_by: a}, ${JOB}`)],
  [ON_CODE, 'inputs: {a: {filter: nothing}}'],
  [ON_CODE, 'inputs: {a: {when: vars.X}}'],
  [UNLESS_CODE, extending("outputs: {code: 'false'}")],
  [STEP_ON_CODE, extending("outputs: {code: 'false'}")],
  [MATRIX, extending("outputs: {list: '[1]'}")],
  ['name: n', adding(`if: vars.X, ${JOB}`), 'stop'],
  ['name: n', adding('uses: ./.github/workflows/skipping.yml'), 'stop'],
  ['name: n', adding(`uses: o/r/.github/workflows/w.yml@${'a'.repeat(40)}`), 'stop']
])('a locked job with %s is not got round by %s', async (...row) => {
  const { problems, status } = await assemble(sources(...row))
  expect([status, problems.filter(problem => !problem.startsWith('warning'))]).toEqual([
    1,
    ['project.yml:1 locked']
  ])
})

test.each([
  [ON_CODE, extending('timeout-minutes: 5')],
  [ON_CODE, extending("outputs: {list: '[1]'}")],
  [ON_CODE, patching('{after: diff, steps: [{run: more}]}')],
  [ON_CODE, patching('{remove: log}')],
  [ON_CODE, adding(`if: vars.X, ${JOB}`)],
  [UNLESS_CODE, extending('if: false')],
  ['if: "$[[ inputs.when ]]"', 'inputs: {s: {when: vars.X}}'],
  ['name: n', changing('disable: {provided_by: a}'), 'stop'],
  ['name: n', adding(`if: always(), ${JOB}`), 'stop'],
  ['name: n', adding('uses: ./.github/workflows/steady.yml'), 'stop']
])('a locked job with %s allows %s', async (...row) => {
  expect(await assemble(sources(...row))).toMatchObject({ status: 0, problems: [] })
})
