// Each row is a fault, and beside it the nearest thing that is right.
import { codesOf } from '../../support/cli.js'

const $ = expression => `\${{ ${expression} }}`
const RUN = { run: 'make' }
const reading = expression => ({ run: 'make', env: { A: $(expression) } })

// A case is [steps, surroundings].
const steps = (...list) => [list, {}]
const read = (expression, around = {}) => [[reading(expression)], around]
const when = (condition, around = {}) => [[{ ...RUN, if: condition }], around]
const job = keys => [[RUN], { job: keys }]
const on = triggers => [[RUN], { root: { on: triggers } }]
const matrix = keys => ({ job: { strategy: { matrix: keys } } })
const inMatrix = keys => [[RUN], matrix(keys)]
const dispatched = inputs => ({ root: { on: { workflow_dispatch: { inputs } } } })
const requiring = triggers => [[RUN], { root: { on: triggers, required_check: 'CI' } }]
const upload = (inputs, ref = 'v7') => ({
  uses: `actions/upload-artifact@${ref}`,
  with: { path: 'out', ...inputs }
})
const FLAG = dispatched({ go: { type: 'boolean' } })
const numbers = length => Array.from({ length }, (_, index) => index)
const manyInputs = count => [[RUN], dispatched(Object.fromEntries(numbers(count).map(n => [`i${n}`, null])))]

const PAIRS = {
  'step-unavailable': [
    [read('steps.a.outputs.x'), steps({ id: 'A', ...RUN }, reading('steps.a.outputs.x'))],
    [
      steps(reading('steps.a.outcome'), { id: 'a', ...RUN }),
      [[{ id: 'a', ...RUN }], { job: { outputs: { o: $('steps.a.outcome') } } }]
    ],
    [steps({ id: 'a', ...reading("steps['a'].outcome") }), read('toJSON(steps.*.outcome)')]
  ],
  'matrix-unavailable': [
    [read('matrix.os'), read('matrix.OS', matrix({ os: ['a'] }))],
    [
      read('matrix.arch', matrix({ os: ['a'] })),
      read('matrix.arch', matrix({ os: ['a'], include: [{ arch: 'b' }] }))
    ],
    [
      read('matrix.os.b', matrix({ os: [{ a: 1 }] })),
      read('matrix.os.b', matrix({ os: [{ a: 1 }, { b: 2 }] }))
    ],
    [read('matrix.b', matrix({ a: $('fromJSON(vars.A)') })), read('matrix.b', matrix($('fromJSON(vars.A)')))]
  ],
  'input-unavailable': [
    [read('inputs.go'), read('inputs.go', FLAG)],
    [read('github.event.inputs.og', FLAG), read('github.event.inputs.og', { root: { on: 'workflow_call' } })]
  ],
  'unknown-property': [
    [read('github.branch'), read('github.event.branch')],
    [read('runner.cpu'), read('runner.ARCH')],
    [read('strategy.index'), read('strategy.job-index')],
    [read('job.services.db.id'), read('job.services.db.id', { job: { services: { db: { image: 'db' } } } })],
    [read('vars.A.b'), read('fromJSON(vars.A).b')],
    [
      steps({ id: 'a', ...RUN }, reading('steps.a.tag')),
      steps({ id: 'a', ...RUN }, reading('steps.a.outputs.tag'))
    ]
  ],
  'always-true': [
    [when(`${$('vars.A')} == 'b'`), when($("vars.A == 'b'"))],
    [when(`${$("vars.A == 'b'")}\n`), when("vars.A == 'b'\n")],
    [when(`${$('vars.A')} && ${$('vars.B')}`), when('vars.A && vars.B')],
    [when("github.ref == 'a' || 'b'"), when("github.ref == (vars.A || 'b')")],
    [when("vars.A == 'a' && 'b'"), when("vars.A == 'a' && 'b' || ''")],
    [when('github.event.inputs.go', FLAG), when('inputs.go', FLAG)],
    [when("format('{0} == 1', vars.A)"), when("format('{0}', vars.A)")]
  ],
  'never-equal': [
    [when('vars.A == true'), when('fromJSON(vars.A) == true')],
    [when("github.event_name == 'pull-request'"), when("github.event_name == 'pull_request'")],
    [when("runner.os == 'Ubuntu'"), when("runner.os == 'linux'")],
    [when("inputs.go == 'true'", FLAG), when('inputs.go == true', FLAG)],
    [when('github.event.inputs.go == true', FLAG), when("github.event.inputs.go == 'true'", FLAG)],
    [when("matrix.a == 'x'", matrix({ a: [['x']] })), when("contains(matrix.a, 'x')", matrix({ a: [['x']] }))]
  ],
  'wrong-type': [
    [read('github.event'), read('toJSON(github.event)')],
    [read('matrix.a', matrix({ a: [[1]] })), read('join(matrix.a)', matrix({ a: [[1]] }))],
    [job({ 'timeout-minutes': $('vars.A') }), job({ 'timeout-minutes': $('fromJSON(vars.A)') })],
    [inMatrix({ a: $('vars.A') }), inMatrix({ a: [$('vars.A')] })]
  ],
  'function-argument': [
    [read("format('{0}{1}', 1)"), read("format('{0}{{1}}', 1)")],
    [read("format('{0}', 1, 2)"), read("format('{1}{0}{1}', 1, 2)")],
    [read("fromJSON('[1,').a"), read('fromJSON(\'{"a": 1}\').a')],
    [read("startsWith(github.event, 'a')"), read("startsWith(github.event.ref, 'a')")],
    [read('case(vars.A, 1, 2)'), read("case(vars.A != '', 1, 2)")]
  ],
  'matrix-value': [
    [
      inMatrix({ a: [1], exclude: [{ a: 1 }] }),
      inMatrix({ a: [1], exclude: [{ a: 1 }], include: [{ a: 2 }] })
    ],
    [inMatrix({ a: [1, 1] }), inMatrix({ a: [1, '1a'] })],
    [
      inMatrix({ a: [1, 2], exclude: [{ a: 3 }] }),
      inMatrix({ a: [{ x: 1, y: 2 }, { x: 2 }], exclude: [{ a: { x: 1 } }] })
    ]
  ],
  'trigger-input': [
    [
      [[RUN], dispatched({ a: { type: 'number', default: 'x' } })],
      [[RUN], dispatched({ a: { type: 'number', default: '1' } })]
    ],
    [
      [[RUN], dispatched({ a: { type: 'choice', options: ['x'], default: 'y' } })],
      [[RUN], dispatched({ a: { type: 'choice', options: ['x'], default: 'x' } })]
    ],
    [
      on({ workflow_call: { inputs: { a: { type: 'string', required: true, default: 'x' } } } }),
      on({ workflow_call: { inputs: { a: { type: 'string', default: 'x' } } } })
    ]
  ],
  'dead-trigger': [
    [on({ push: { paths: ['./src/**'] } }), on({ push: { paths: ['.github/**'] } })],
    [on({ push: { paths: ['src/'] } }), on({ push: { paths: ['src/**'] } })],
    [on({ push: { branches: ['refs/heads/main'] } }), on({ push: { branches: ['refs-fix/main'] } })],
    [on({ push: { tags: ['^v1'] } }), on({ push: { tags: ['v[0-9]+.*'] } })],
    [on({ push: { branches: ['!main'] } }), on({ push: { branches: ['**', '!main'] } })],
    [on({ schedule: [{ cron: '* 3 * * *' }] }), on({ schedule: [{ cron: '*/5 3 * * *' }] })],
    [
      on({ schedule: [{ cron: '1 3 * * *', timezone: 'Europe/Roma' }] }),
      on({ schedule: [{ cron: '1 3 * * *', timezone: 'Europe/Rome' }] })
    ]
  ],
  'concurrency-deadlock': [
    [
      [[RUN], { root: { concurrency: $('github.ref') }, job: { concurrency: { group: '${{github.ref}}' } } }],
      [[RUN], { root: { concurrency: $('github.ref') }, job: { concurrency: `j-${$('github.ref')}` } }]
    ]
  ],
  'runner-label': [
    [job({ 'runs-on': 'ubunut-24.04' }), job({ 'runs-on': 'xubuntu-24.04' })],
    [job({ 'runs-on': 'ubuntu-20.04' }), job({ 'runs-on': ['self-hosted', 'ubuntu-20.04'] })],
    [job({ 'runs-on': 'ubuntu-lastest' }), job({ 'runs-on': 'ubuntu-large' })],
    [job({ 'runs-on': ['ubuntu-latest', 'windows-latest'] }), job({ 'runs-on': ['ubuntu-latest', 'gpu'] })],
    [
      job({ 'runs-on': $('matrix.os'), ...matrix({ os: ['macos-12'] }).job }),
      job({ 'runs-on': $('matrix.os'), ...matrix({ os: ['macos-15'] }).job })
    ]
  ],
  'check-filtered': [
    [
      requiring({ push: { branches: ['main'] }, pull_request: { paths: ['a'] } }),
      requiring({ push: { paths: ['a'] }, pull_request: null })
    ],
    [requiring({ push: { 'paths-ignore': ['a'] } }), on({ pull_request: { paths: ['a'] } })]
  ],
  'artifact-clash': [
    [steps(upload(), upload({ name: 'artifact' })), steps(upload(), upload({ overwrite: true }))],
    [
      steps(upload(), { ...upload(), if: 'vars.A' }),
      steps({ ...upload(), if: '!vars.A' }, { ...upload(), if: 'vars.A' })
    ],
    [
      [[upload({ name: $('github.sha') })], matrix({ a: [1, 2] })],
      [[upload({ name: $('matrix.a') })], matrix({ a: [1, 2] })]
    ],
    [steps(upload(), upload()), steps(upload({}, 'v3'), upload({}, 'v3'))]
  ],
  'unknown-ignore': [
    [
      steps({ run: 'a # gh-ci-assembler: ignore[odd-value, od-value]' }),
      steps({ run: 'a # gh-ci-assembler: ignore[odd-value]' })
    ],
    [steps({ run: 'a # gh-ci-assembler: ignore[locked]' }), steps({ run: 'a # type: ignore[arg-type]' })]
  ],
  'unknown-shell': [
    [
      [[RUN], { root: { defaults: { run: { shell: 'cmd' } } } }],
      [[{ ...RUN, shell: 'sh' }], { root: { defaults: { run: { shell: 'cmd' } } } }]
    ],
    [steps({ ...RUN, shell: 'zsh' }), steps({ ...RUN, shell: 'zsh {0}' })],
    [steps({ ...RUN, shell: 'cmd' }), [[{ ...RUN, shell: 'cmd' }], { job: { 'runs-on': 'windows-latest' } }]]
  ],
  'disabled-command': [
    [steps({ run: 'echo "::set-env name=A::b"' }), steps({ run: 'grep "::set-env name=" log' })]
  ],
  'deprecated-command': [
    [steps({ run: 'echo ::set-output name=a::b' }), steps({ run: '# echo ::set-output name=a::b\nmake' })]
  ],
  'odd-value': [
    [job({ 'timeout-minutes': 0 }), job({ 'timeout-minutes': 0.5 })],
    [job({ env: { 'A=b': 1 } }), job({ env: { 'a.b-c': 1 } })]
  ],
  'plain-password': [
    [
      job({ container: { image: 'i', credentials: { username: 'u', password: 'p' } } }),
      job({ container: { image: 'i', credentials: { username: 'u', password: $('secrets.P') } } })
    ]
  ],
  'github-syntax': [
    [
      inMatrix({ a: numbers(16), b: numbers(16), include: [{ a: 16 }] }),
      inMatrix({ a: numbers(16), b: numbers(17), exclude: [{ b: 0 }], include: [{ c: 1 }] })
    ],
    [inMatrix({ a: [1], include: [{}] }), inMatrix({ a: [1], include: [] })],
    [inMatrix({ a: [1, 2], exclude: [{ b: 1 }] }), inMatrix({ a: [1, 2], exclude: [{ A: 1 }] })],
    [inMatrix({ include: [] }), inMatrix({ include: $('fromJSON(vars.A)') })],
    [manyInputs(26), manyInputs(25)],
    [on({ schedule: [] }), on({ workflow_dispatch: { inputs: null } })],
    [on({ workflow_run: { types: ['completed'] } }), on({ workflow_run: { workflows: ['CI'] } })],
    [on({ push: { tags: ['v[1'] } }), on({ push: { paths: ['v\\[1'] } })],
    [on({ push: { paths: ['*+'] } }), on({ push: { paths: ['a+'] } })],
    [
      job({ concurrency: { group: 'g', queue: 'max', 'cancel-in-progress': true } }),
      job({ concurrency: { group: 'g', queue: 'max', 'cancel-in-progress': false } })
    ],
    [steps({ uses: '$/tool@v1' }), steps({ uses: '$/tool' })],
    [
      steps({ run: $('github.sha') + "'".repeat(10_500) }),
      steps({ run: $('github.sha') + 'a'.repeat(20_900) })
    ],
    [
      job({ snapshot: { 'image-name': $('nope.a') } }),
      [
        [{ id: 'a', ...RUN }],
        { job: { snapshot: { 'image-name': $('vars.A'), if: "success() && steps.a.outcome == 'success'" } } }
      ]
    ]
  ]
}

describe.each(Object.entries(PAIRS))('%s', (code, pairs) => {
  test.each(pairs.map(pair => [JSON.stringify(pair[0]).slice(0, 120), ...pair]))(
    '%s',
    async (_, wrong, right) => {
      expect([await codesOf(...wrong), await codesOf(...right)]).toEqual([[code], []])
    }
  )
})

test('a root key that GitHub adds later is an error until "rules" lets it through', async () => {
  const root = { 'run-budget': 5 }
  expect(await codesOf(RUN, { root })).toEqual(['unknown-source-key'])
  expect(await codesOf(RUN, { root: { ...root, rules: { 'unknown-key': 'warning' } } })).toEqual([
    'unknown-key'
  ])
  expect(await codesOf(RUN, { root: { 'on-skip': 'stop', rules: { 'unknown-key': 'off' } } })).toEqual([
    'unknown-source-key'
  ])
})
