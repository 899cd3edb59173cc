import { assemble, cli, json } from '../../support/cli.js'
import { JOB, onePackage, OUTPUT, repository } from '../../support/scratch.js'

const BASE = `name: Tests
inputs:
  branch: {default: main}
  slow: {type: boolean, default: false}
  os: {type: array, default: [a, b]}
on:
  push: {branches: ['$[[ inputs.branch ]]']}
  pull_request:
permissions: {contents: read, packages: read}
concurrency: tests
jobs:
  vet: {${JOB}}
  slow: {enabled: '$[[ inputs.slow ]]', needs: vet, ${JOB}}
  unit:
    needs: slow
    runs-on: linux
    strategy: {matrix: {os: ['$[[ ...inputs.os ]]', c]}}
    steps: [{run: make}, {run: "make test\\nmake more"}, {run: make}, {id: extra, enabled: false, run: extra}]
`
/** The configuration has these lines from line 3 on. */
const over = (lines, files = {}) => ({
  'base.yml': BASE,
  'configuration.yml': `version: 1\nextends: base.yml\n${lines}`,
  ...files
})
const unit = keys => `jobs: {unit: {extend: true, ${keys}}}`
const patching = patch => `jobs: {unit: {extend: {patch_steps: [${patch}]}}}`
const at = (value, path) => path.split('.').reduce((one, key) => one?.[key], value)
const runs = (...scripts) => scripts.map(run => ({ run }))
const TEST = 'make test\nmake more'

test.each([
  ['', 'on', { push: { branches: ['main'] }, pull_request: null }],
  ['on: [merge_group, push]', 'on', { push: { branches: ['main'] }, pull_request: null, merge_group: null }],
  ['on: {push: ~, pull_request: {types: [opened]}}', 'on', { pull_request: { types: ['opened'] } }],
  ['on: {push: {branches: {prepend: [a], remove: [main]}}}', 'on.push.branches', ['a']],
  ['permissions: {}', 'permissions', {}],
  ['permissions: {issues: write}', 'permissions', { issues: 'write' }],
  ['concurrency: {cancel-in-progress: true}', 'concurrency', { group: 'tests', 'cancel-in-progress': true }],
  ['name: null', 'name', undefined],
  ['with: {os: []}', 'jobs.unit.strategy.matrix.os', ['c']],
  ['with: {os: {remove: [a], append: [d]}}', 'jobs.unit.strategy.matrix.os', ['b', 'd', 'c']],
  ['', 'jobs.unit.needs', ['vet']],
  ['with: {slow: true}', 'jobs.unit.needs', ['slow']],
  ['jobs: {slow: {extend: true, enabled: true}}', 'jobs.unit.needs', ['slow']],
  [unit('enabled: false'), 'jobs.unit', undefined],
  [unit('needs: {remove: [slow]}'), 'jobs.unit.needs', undefined],
  [unit('runs-on: {append: [gpu]}'), 'jobs.unit.runs-on', ['linux', 'gpu']],
  [
    unit('strategy: {matrix: {include: {append: [{os: d}]}}}'),
    'jobs.unit.strategy.matrix.include',
    [{ os: 'd' }]
  ],
  [
    patching('{remove: make, nth: 2}, {after: make test, steps: [{run: b}]}'),
    'jobs.unit.steps',
    runs('make', TEST, 'b')
  ],
  [
    patching('{merge: extra, step: {enabled: true, id: null}}'),
    'jobs.unit.steps',
    runs('make', TEST, 'make', 'extra')
  ],
  [
    `jobs: {vet: {replace: {provided_by: base}, runs-on: x, steps: [{run: y}]}}`,
    'jobs.vet',
    { 'runs-on': 'x', steps: runs('y') }
  ]
])('over a base, %j gives %s', async (lines, path, value) => {
  const { problems, workflow } = await assemble(over(lines))
  expect([problems, at(workflow, path)]).toEqual([[], value])
})

test.each([
  ['name:', 'configuration.yml:3 empty-value'],
  ['with: {brnach: a}', 'configuration.yml:3 invalid-input'],
  ['with: {slow: "yes"}', 'configuration.yml:3 invalid-input'],
  ['on: {push: ~, pull_request: ~}', 'configuration.yml:3 invalid-source'],
  ['on: {pull_request: {branches: {append: [a]}}}', 'warning configuration.yml:3 filter-narrowed'],
  ['on: {push: {branches: {remove: [master]}}}', 'warning configuration.yml:3 nothing-to-remove'],
  [`jobs: {vet: {${JOB}}}`, 'configuration.yml:3 duplicate-id'],
  [`jobs: {own: {needs: slow, ${JOB}}}`, 'configuration.yml:3 unknown-job'],
  ['jobs: {vet: {disable: true}}', 'base.yml:13 unknown-job'],
  ['jobs: {vte: {extend: true}}', 'configuration.yml:3 unknown-target'],
  ['jobs: {vet: {disable: false}}', 'configuration.yml:3 invalid-directive'],
  ['jobs: {slow: {extend: true, name: n}}', 'warning configuration.yml:3 ignored-keys'],
  [unit('steps: {append: [{run: a}]}'), 'configuration.yml:3 invalid-patch'],
  [unit('enabled: "${{ vars.A }}"'), 'configuration.yml:3 invalid-source'],
  [patching('{remove: make}'), 'configuration.yml:3 unknown-step'],
  [patching('{remove: make, nth: 3}'), 'configuration.yml:3 unknown-step'],
  ['hooks: {build: {}}', 'configuration.yml:3 unknown-stage'],
  ['actions: {checkout: v6}', 'configuration.yml:3 invalid-source'],
  ['actions: {actions/checkout: actions/checkout@v6}', 'configuration.yml:3 invalid-source']
])('over a base, %j is %s', async (lines, problem) => {
  expect((await assemble(over(lines))).problems).toEqual([problem])
})

test.each([
  ['extends: gone.yml', 'base.yml:1 no-match'],
  ['extends: ../outside.yml', 'base.yml:1 unsafe-path'],
  ['extends: configuration.yml', 'base.yml:1 cycle'],
  ['inputs: {a: {}}', 'configuration.yml:2 invalid-input'],
  [`output: a.yml\n${BASE}`, 'warning base.yml:1 ignored-keys'],
  [BASE.replace('needs: slow', 'if: needs.slow.result'), 'base.yml:15 unknown-job'],
  [BASE.replace('...inputs.os', '...inputs.branch'), 'base.yml:17 invalid-input']
])('the base %j is %s', async (base, problem) => {
  expect((await assemble(over('', { 'base.yml': base }))).problems).toEqual([problem])
})

test('a workflow with a version gives that workflow, and its needs stay as written', async () => {
  const text = `on: {push: null}\npermissions: {}\njobs:\n  z--z: {outputs: {o: o}, ${JOB}}\n  b: {needs: [z--z], ${JOB}}\n  a: {needs: [b], if: needs.z--z.outputs.o, ${JOB}}\n`
  const folder = repository({ 'configuration.yml': `version: 1\n${text}`, [OUTPUT]: text })
  expect(await json(folder, 'check')).toMatchObject({
    status: 0,
    problems: ['warning configuration.yml:7 needs-unavailable'],
    workflows: [{ jobs: ['z--z', 'b', 'a'] }]
  })
})

describe('bases above one another', () => {
  const files = (lines, middle = '') => ({
    'lib/base.yml': `packages: [a.yml]\n${BASE}`,
    'lib/a.yml': `id: a\nenv: {A: 1}\njobs: {x: {${JOB}}}`,
    'middle.yml': `extends: lib/base.yml\ninputs: {trunk: {default: t}}\nwith: {branch: 'b-$[[ inputs.trunk ]]'}\njobs: {x: {extend: true, name: X}}\n${middle}`,
    'b.yml': `id: b\njobs: {y: {${JOB}}}`,
    'configuration.yml': `version: 1\nextends: middle.yml\n${lines}`
  })

  test('pass values down, join packages, and each change a job', async () => {
    const { workflow, jobs, problems } = await assemble(
      files('with: {trunk: u}\npackages: [b.yml]\njobs: {x: {extend: true, env: {B: 2}}}')
    )
    expect([problems, workflow.on.push.branches, Object.keys(jobs)]).toEqual([
      [],
      ['b-u'],
      ['x', 'vet', 'unit', 'y']
    ])
    expect(jobs.x).toMatchObject({ name: 'X', env: { A: 1, B: 2 } })
  })

  test('a mistake comes with all that brought it in', async () => {
    const [{ file, related }] = (
      await assemble({ ...files(''), 'lib/a.yml': `id: a\njobs: {x: {rnu: 1, ${JOB}}}` })
    ).diagnostics
    expect([file, ...related.map(one => `${one.file}:${one.line}`)]).toEqual([
      'lib/a.yml',
      'lib/base.yml:1',
      'middle.yml:1',
      'configuration.yml:2'
    ])
  })

  test.each([
    ['jobs: {x: {extend: true}}', ['configuration.yml:3 locked']],
    ['jobs: {vet: {extend: true, if: vars.A}}', ['configuration.yml:3 locked']],
    ['jobs: {slow: {extend: true, enabled: true, if: vars.A}}', ['configuration.yml:3 locked']],
    ['jobs: {vet: {extend: true, name: V}}\nenv: {A: 2}', []]
  ])("a base's lock, and %j", async (lines, problems) => {
    expect((await assemble(files(lines, 'locked: [x, unit]'))).problems).toEqual(problems)
  })

  test('explain and graph know them', async () => {
    const folder = repository(files('jobs: {x: {extend: true, timeout-minutes: 1}}'))
    expect((await cli(folder, 'explain x')).stdout).toMatch(
      /extended by a base at middle.yml:4\n.*by the project at configuration.yml:3[^]*name: X # middle.yml:4/
    )
    expect((await cli(folder, 'graph')).stdout).toMatch(/vet<br>\(base\)[^]*j0_1 --> j0_2/)
  })
})

describe('in a staged pipeline', () => {
  const LINT = `id: lint\njobs: {vet: {${JOB}}, all: {needs: vet, ${JOB}}}`

  test('kept ids take "as" before them, and each copy needs its own', async () => {
    const { jobs, problems } = await assemble({
      more: 'job_ids: source\npackages: [{uses: lint.yml, stage: build}, {uses: lint.yml, stage: test, as: b}]',
      'lint.yml': LINT,
      'project.yml': 'jobs: {vet: {extend: true, name: A}, b--vet: {extend: true, name: B}}'
    })
    expect([problems, jobs['b--all'].needs[0], jobs.vet.name, jobs['b--vet'].name]).toEqual([
      [],
      'b--vet',
      '[build] lint · A',
      '[test] b · B'
    ])
  })

  test.each([
    [{ more: 'packages: [lint.yml]', 'lint.yml': LINT }, 'configuration.yml:5 unknown-stage'],
    [{ 'pkg_a.yml': onePackage('a'), 'project.yml': `jobs: {own: {${JOB}}}` }, 'project.yml:1 unknown-stage'],
    [
      {
        'pkg_a.yml': onePackage('a'),
        'pkg_b.yml': onePackage('b'),
        'project.yml': 'jobs: {x: {extend: true}}'
      },
      'project.yml:1 ambiguous-job'
    ],
    [
      {
        more: 'jobs: {x: {extend: true}}',
        'pkg_a.yml': onePackage('a'),
        'project.yml': 'jobs: {x: {extend: true}}'
      },
      'project.yml:1 duplicate-directive'
    ]
  ])('%j is %s', async (files, problem) => expect((await assemble(files)).problems).toEqual([problem]))

  test('a job that starts early keeps the gate of one that is not enabled', async () => {
    const hooks = `{build: {a: {${JOB}}}, test: {b: {enabled: false, ${JOB}}}, deploy: {c: {wait_for_stage: false, needs: b, ${JOB}}}}`
    expect((await assemble({ more: `hooks: ${hooks}` })).jobs.c.needs).toEqual(['a'])
  })

  test.each([
    'actions: {co: &a actions/checkout@v7}',
    'with: &a {b: c}',
    'extends: &a linux',
    'fragment: &a b',
    'job: &a {b: c}'
  ])('%j is still only a place for anchors', async line => {
    const files = { more: line, 'pkg_a.yml': `${line}\n${onePackage('a')}`, 'project.yml': line }
    expect(await assemble(files)).toMatchObject({ status: 0, problems: [] })
  })
})

describe('actions', () => {
  const COMMIT = 'c'.repeat(40)
  const using = (...refs) => `{runs-on: x, steps: [${refs.map(ref => `{uses: actions/${ref}}`)}]}`
  const base = `on: push\npermissions: {}\nlocked: [b]\njobs: {a: ${using('x@v1', 'X/sub@v1', 'x@old', 'xy@v1')}, b: ${using('x@v1')}}`

  test('sets refs by the narrowest entry, and in no locked job', async () => {
    const { text } = await assemble(
      over(`actions:\n  actions/x@old: 1.70\n  actions/x/sub: ${COMMIT} # v3\n  actions/x: v2`, {
        'base.yml': base
      })
    )
    expect(text.match(/(?<=uses: actions\/).*/g)).toEqual([
      'x@v2',
      `X/sub@${COMMIT} # v3`,
      'x@1.70',
      'xy@v1',
      'x@v1'
    ])
  })

  test('one that does nothing is a note of update, and no warning', async () => {
    const folder = repository(over('', { 'base.yml': base }))
    await cli(folder, 'generate')
    const { problems, workflows } = await json(
      folder.write(over('actions: {actions/xy: v0, a/b: v1}', { 'base.yml': base })),
      'update'
    )
    expect([problems, workflows[0].notes.at(-1)]).toEqual([[], expect.stringContaining('changes nothing')])
  })
})

test.each([
  ['', 'rules: {script-injection: off}', /lowers the rule "script-injection"/],
  ['rules: {odd-value: error}', '', /lowers the rule "odd-value"/],
  ['allowed_actions: [a/*]', 'allowed_actions: [a/*, b/*]', /adds "b\/\*"/],
  ['allowed_actions: []', '', /no longer sets/],
  ['', 'keep_newer_actions: true', /sets "keep_newer_actions"/],
  [
    'rules: {odd-value: off}\nallowed_actions: [a/*]',
    'rules: {odd-value: off, wrong-type: error}\nallowed_actions: []',
    undefined
  ]
])('a base that goes from %j to %j', async (before, after, words) => {
  const folder = repository(over('', { 'base.yml': `${BASE}${before}` }))
  await cli(folder, 'generate')
  const [{ changes }] = (await json(folder.write({ 'base.yml': `${BASE}${after}` }), 'generate')).workflows
  expect(changes).toMatchObject(
    words ? [{ kind: 'policy-loosened', risky: true, message: expect.stringMatching(words) }] : []
  )
})
