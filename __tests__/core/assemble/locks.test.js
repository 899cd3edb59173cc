import { assemble } from '../../support/cli.js'
import { calledFile, JOB } from '../../support/scratch.js'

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
const GO = '${{ needs.a--changes.outputs.code }}'
const GATE = `if: always(), steps: [{run: exit 1, if: "contains(toJSON(needs), 'failure')"}]`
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
  [`env: {GO: "${GO}"}, steps: [{run: scan, if: env.GO}]`, extending("outputs: {code: ''}")],
  [
    `steps: [{id: a, run: "set ${GO}"}, {run: scan, if: steps.a.outputs.go}]`,
    extending("outputs: {code: ''}")
  ],
  ['continue-on-error: "${{ !needs.a--changes.outputs.code }}"', extending("outputs: {code: ''}")],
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
  [ON_CODE, patching('{merge: diff, step: {name: Diff}}')],
  [`steps: [{run: "ship ${GO}"}]`, extending('env: {BASE: HEAD}')],
  [GATE, adding(JOB)],
  [ON_CODE, 'inputs: {a: {filter: src}}'],
  [ON_CODE, adding(`if: vars.X, ${JOB}`)],
  [UNLESS_CODE, extending('if: false')],
  ['if: "$[[ inputs.when ]]"', 'inputs: {s: {when: vars.X}}'],
  ['name: n', changing('disable: {provided_by: a}'), 'stop'],
  ['name: n', adding(`if: always(), ${JOB}`), 'stop'],
  ['name: n', adding('uses: ./.github/workflows/steady.yml'), 'stop']
])('a locked job with %s allows %s', async (...row) => {
  expect(await assemble(sources(...row))).toMatchObject({ status: 0, problems: [] })
})

test('a job in a stage between cannot blind a locked gate', async () => {
  const files = sources(GATE, `hooks: {test: {own: {${JOB}}}}`)
  const { problems } = await assemble({
    ...files,
    'pkg_s.yml': files['pkg_s.yml'].replace('{test:', '{deploy:')
  })
  expect(problems).toEqual(['project.yml:1 locked'])
})

test.each([
  ['vars.X', []],
  ['inputs.node == 20', ['project.yml:1 locked']]
])(
  'the project gives a value to a call whose inner job has the condition %s',
  async (condition, expected) => {
    const { problems } = await assemble({
      ...sources('name: n', extending('with: {node: 22}'), 'stop'),
      'pkg_a.yml': 'id: a\nhooks: {build: {changes: {uses: ./.github/workflows/w.yml, with: {node: 20}}}}',
      '.github/workflows/w.yml': calledFile(`if: ${condition}`).replace(
        'workflow_call',
        '{workflow_call: {inputs: {node: {type: number}}}}'
      )
    })
    expect(problems).toEqual(expected)
  }
)

describe("the manifest's root with", () => {
  const files = {
    'lib/scan.yml': `inputs: {scan: {type: boolean, default: true}}\non: push\npermissions: {}\nlocked: [scan]\njobs: {a: {${JOB}}, scan: {enabled: '$[[ inputs.scan ]]', ${JOB}}}`,
    'lib/gated.yml': `inputs: {gate: {default: 'true'}}\non: push\npermissions: {}\njobs: {a: {if: '$[[ inputs.gate ]]', ${JOB}}}`,
    'lib/over.yml': `extends: gated.yml\nlocked: [scan]\njobs: {scan: {needs: a, ${JOB}}}`
  }
  const problemsWith = async (name, given) =>
    (
      await assemble(
        {
          ...files,
          'configuration.yml': '',
          '.github/pipelines.yml': `version: 1\nfrom: ./lib\nwith: {${given}}\nworkflows: {${name}: }`
        },
        '-c',
        '.github/pipelines.yml'
      )
    ).problems

  test('may set an input of the file that has the lock', async () => {
    expect(await problemsWith('scan.yml', 'scan: false')).toEqual([])
  })

  test('cannot reach past that file to skip the job', async () => {
    expect(await problemsWith('over.yml', 'gate: vars.X')).toEqual(['.github/pipelines.yml:3 locked'])
  })
})
