import { assemble, cli, json, withJob, withSteps } from '../../support/cli.js'
import {
  ACTION_FILE,
  calledFile,
  CONFIGURATION,
  JOB,
  onePackage,
  OUTPUT,
  pipeline
} from '../../support/scratch.js'

const A = { 'pkg_a.yml': onePackage('a') }
const project = text => ({ ...A, 'project.yml': text })
const configuration = (from, to) => ({
  ...A,
  'configuration.yml': `${CONFIGURATION.replace(from, to)}packages: [pkg_a.yml]`
})
const job = lines => withJob(`${lines}\nruns-on: linux\nsteps: [{run: make}]`)
const call = uses => withJob(`uses: ${uses}`)

// Each mistake gives exactly one diagnostic: [name, files, its place and code, words in its message or hint].
const MISTAKES = [
  ['no version', configuration('version: 1\n', ''), 'configuration.yml:1 invalid-source', 'has no "version"'],
  [
    'another version',
    configuration('version: 1', 'version: 2'),
    'configuration.yml:1 invalid-source',
    'must be "1"'
  ],
  ['no trigger', configuration('on: push\n', ''), 'configuration.yml:1 invalid-source', 'has no "on"'],
  ['an empty trigger', configuration('on: push', 'on: {}'), 'configuration.yml:2 invalid-source', 'is empty'],
  [
    'a number for a trigger',
    configuration('on: push', 'on: 5'),
    'configuration.yml:2 invalid-source',
    'a number'
  ],
  [
    'a mistyped trigger',
    configuration('on: push', 'on: [psuh]'),
    'configuration.yml:2 github-syntax',
    '"push"?'
  ],
  [
    'bad cron',
    configuration('on: push', 'on: {schedule: [{cron: "1 2"}]}'),
    'configuration.yml:2 github-syntax',
    'cron'
  ],
  [
    'opposite filters',
    configuration('on: push', 'on: {push: {tags: a, tags-ignore: b}}'),
    'configuration.yml:2 github-syntax',
    'both'
  ],
  [
    'mistyped stages',
    configuration('stages', 'stage'),
    'configuration.yml:4 unknown-source-key',
    '"stages"?'
  ],
  ['no stages', configuration('build, test, deploy', ''), 'configuration.yml:4 invalid-source', 'is empty'],
  ['a stage twice', configuration('test', 'build'), 'configuration.yml:4 duplicate-id', 'twice'],
  ['a bad stage name', configuration('test', 'Test'), 'configuration.yml:4 invalid-id', 'lower-case'],
  ['a bad permission', configuration('read', 'raed'), 'configuration.yml:3 github-syntax', '"read"?'],
  [
    'a bad form of names',
    { ...A, more: 'job_names: namefirst' },
    'configuration.yml:5 invalid-source',
    '"name-first"?'
  ],
  [
    'jobs in the configuration',
    { ...A, more: `jobs: {own: {${JOB}}}` },
    'configuration.yml:5 unknown-stage',
    '"hooks"'
  ],
  [
    'an unknown rule',
    { ...A, more: 'rules: {unknown-keys: off}' },
    'configuration.yml:5 unknown-rule',
    '"unknown-key"?'
  ],
  [
    'a fixed rule',
    { ...A, more: 'rules: {cycle: off}' },
    'configuration.yml:5 unknown-rule',
    'always an error'
  ],
  [
    'a bad level',
    { ...A, more: 'rules: {unknown-key: false}' },
    'configuration.yml:5 invalid-source',
    '"off"'
  ],
  ['a missing project', { ...A, more: 'project: gone.yml' }, 'configuration.yml:5 no-match', 'gone.yml'],
  ['a missing package', { ...A, more: 'packages: [gone.yml]' }, 'configuration.yml:5 no-match', 'gone.yml'],
  ['no jobs', {}, 'configuration.yml:4 no-jobs', '"packages"'],
  [
    'every job disabled',
    project('hooks: {build: {x: {disable: {provided_by: a}}}}'),
    'configuration.yml:4 no-jobs',
    'disabled'
  ],

  ['a list for a package', { 'pkg_a.yml': '- a' }, 'pkg_a.yml:1 invalid-source', 'must be a map'],
  ['no id', { 'pkg_a.yml': 'hooks: {}' }, 'pkg_a.yml:1 invalid-source', 'has no "id"'],
  ['"--" in a package id', { 'pkg_a.yml': onePackage('a--b') }, 'pkg_a.yml:1 invalid-id', '"--"'],
  [
    'a space in a job id',
    { 'pkg_a.yml': onePackage('a', 'build', 'x y') },
    'pkg_a.yml:2 invalid-id',
    '"x y"'
  ],
  [
    'an id that is too long',
    { 'pkg_a.yml': onePackage('a', 'build', 'x'.repeat(90)) },
    'pkg_a.yml:2 github-syntax',
    '100'
  ],
  [
    'one id in two packages',
    { ...A, 'pkg_b.yml': onePackage('a') },
    'pkg_b.yml:1 duplicate-id',
    'pkg_a.yml and pkg_b.yml'
  ],
  ['an unknown stage', { 'pkg_a.yml': onePackage('a', 'biuld') }, 'pkg_a.yml:2 unknown-stage', '"build"?'],
  [
    'a trigger in a package',
    { 'pkg_a.yml': `on: &a push\n${onePackage('a')}` },
    'pkg_a.yml:1 unknown-source-key',
    'the configuration'
  ],
  [
    'a near miss that holds an anchor',
    { 'pkg_a.yml': `envs: &a {}\n${onePackage('a')}` },
    'pkg_a.yml:1 unknown-source-key',
    '"env"?'
  ],
  [
    'a map in env',
    { 'pkg_a.yml': `env: {A: {b: c}}\n${onePackage('a')}` },
    'pkg_a.yml:1 invalid-source',
    'is a map'
  ],
  ['a job with no body', withJob(''), 'pkg_a.yml:4 invalid-source', 'is empty'],
  [
    'a directive in a package',
    withJob('extend: {provided_by: b}'),
    'pkg_a.yml:5 invalid-directive',
    'project file'
  ],

  ['a mistyped root key', project('hook: {}'), 'project.yml:1 unknown-source-key', '"hooks"?'],
  ['a digit first', project(`hooks: {test: {1st: {${JOB}}}}`), 'project.yml:1 github-syntax', "'1st'"],
  [
    'one id in two stages',
    project(`hooks:\n  build: {b: {${JOB}}}\n  test: {b: {${JOB}}}`),
    'project.yml:3 duplicate-id',
    'both'
  ],
  [
    'ids that differ in case',
    project(`hooks: {test: {b: {${JOB}}, B: {${JOB}}}}`),
    'project.yml:1 duplicate-id',
    'case'
  ],
  [
    'a mistyped directive',
    project('hooks: {build: {x: {extends: {provided_by: a}}}}'),
    'project.yml:1 invalid-directive',
    '"extend"?'
  ],
  [
    'two directives',
    project('hooks: {build: {x: {extend: {provided_by: a}, disable: {provided_by: a}}}}'),
    'project.yml:1 invalid-directive',
    'both'
  ],
  [
    "a package in place of a directive's map",
    project('hooks: {build: {x: {disable: a}}}'),
    'project.yml:1 invalid-source',
    'provided_by'
  ],
  [
    'an unknown package',
    project('hooks: {build: {x: {disable: {provided_by: zzz}}}}'),
    'project.yml:1 unknown-target',
    'the packages are a'
  ],
  [
    'an unknown target',
    project('hooks: {build: {zzz: {disable: {provided_by: a}}}}'),
    'project.yml:1 unknown-target',
    'x (build)'
  ],
  [
    'a target in another stage',
    project('hooks: {test: {x: {disable: {provided_by: a}}}}'),
    'project.yml:1 unknown-target',
    'in stage "build"'
  ],
  [
    'one target twice',
    project('hooks:\n  build:\n    x: {extend: {provided_by: a}}\n    y: {extend: {provided_by: a, job: x}}'),
    'project.yml:4 duplicate-directive',
    'both'
  ],
  [
    'needs of nothing',
    project(`hooks: {test: {y: {needs: gone, ${JOB}}}}`),
    'project.yml:1 unknown-job',
    '"gone"'
  ],
  [
    'needs of a map',
    project(`hooks: {test: {y: {needs: {a: b}, ${JOB}}}}`),
    'project.yml:1 invalid-source',
    'a map'
  ],
  [
    'needs of a disabled job',
    project(`hooks: {build: {x: {disable: {provided_by: a}}, y: {needs: build--a--x, ${JOB}}}}`),
    'project.yml:1 unknown-job',
    'disabled'
  ],
  ['needs of itself', project(`hooks: {test: {y: {needs: y, ${JOB}}}}`), 'project.yml:1 cycle', 'y -> y'],
  [
    'a cycle through a wide stage',
    project(
      `hooks:\n  build: {b: {needs: d, ${JOB}}}\n  test: {t1: {${JOB}}, t2: {${JOB}}}\n  deploy: {d: {${JOB}}}`
    ),
    'project.yml:2 cycle',
    'b -> d -> t1 -> b'
  ],

  [
    'a mistyped required key',
    withJob('runs_on: linux\nsteps: [{run: a}]'),
    'pkg_a.yml:5 unknown-key',
    '"runs-on"?'
  ],
  ['mistyped steps', withJob('runs-on: linux\nstep: [{run: a}]'), 'pkg_a.yml:6 unknown-key', '"steps"?'],
  ['a key that every object has', job('constructor: 1'), 'pkg_a.yml:5 unknown-key', '"constructor"'],
  ['no runner', withJob('steps: [{run: a}]'), 'pkg_a.yml:4 github-syntax', 'has no "runs-on"'],
  ['no steps', withJob('runs-on: linux'), 'pkg_a.yml:4 github-syntax', 'has no steps'],
  ['text for a number', job('timeout-minutes: ten'), 'pkg_a.yml:5 github-syntax', 'a number'],
  ['a bad cache mode', job('cache-mode: all'), 'pkg_a.yml:5 github-syntax', 'write-only'],
  ['a context out of place', job("if: secrets.A != ''"), 'pkg_a.yml:5 github-syntax', "'secrets'"],
  ['a bad expression in an if', job('if: ${{ githb.ref }}'), 'pkg_a.yml:5 github-syntax', '"github"?'],
  ['a bad expression in a name', job('name: On ${{ matrx.os }}'), 'pkg_a.yml:5 github-syntax', '"matrix"?'],
  ['an empty axis', job('strategy: {matrix: {os: []}}'), 'pkg_a.yml:5 github-syntax', 'no values'],
  [
    'a matrix that is too large',
    job(`strategy: {matrix: {a: [${[...Array(17).keys()]}], b: [${[...Array(16).keys()]}]}}`),
    'pkg_a.yml:5 github-syntax',
    '256'
  ],
  [
    'env on a call',
    withJob('env: {A: b}\nuses: ./.github/workflows/a.yml'),
    'pkg_a.yml:5 unknown-key',
    'together with "uses"'
  ],
  ['an action for a call', call('actions/checkout@v5'), 'pkg_a.yml:5 github-syntax', 'reusable workflow'],
  ['a call with no ref', call('a/b/.github/workflows/c.yml'), 'pkg_a.yml:5 github-syntax', '@<ref>'],
  ['an action with no ref', withSteps('uses: actions/checkout'), 'pkg_a.yml:7 github-syntax', 'no @<ref>'],
  [
    'no ref in a parallel group',
    withSteps('parallel: [{uses: a/b}]'),
    'pkg_a.yml:7 github-syntax',
    'no @<ref>'
  ],
  [
    'an expression for an action',
    withSteps('uses: ${{ matrix.a }}'),
    'pkg_a.yml:7 github-syntax',
    'cannot hold an expression'
  ],
  ['a step that does nothing', withSteps('name: a'), 'pkg_a.yml:7 github-syntax', '"run" or "uses"'],
  ['a mistyped run', withSteps('rnu: a'), 'pkg_a.yml:7 unknown-key', '"run"?'],
  ['text for a step', withSteps('make'), 'pkg_a.yml:7 github-syntax', 'a map'],
  [
    'one step id twice',
    withSteps('{id: a, run: a}', '{id: a, run: b}'),
    'pkg_a.yml:8 github-syntax',
    'two steps'
  ],
  [
    'step ids that differ in case',
    withSteps('{id: a, run: a}', '{id: A, run: b}'),
    'pkg_a.yml:8 github-syntax',
    'case'
  ],
  [
    'a bad if after an env expression',
    withSteps('env: ${{ fromJSON(vars.A) }}\nif: nope\nrun: a'),
    'pkg_a.yml:8 github-syntax',
    "'nope'"
  ],
  [
    'a fault deep in a script',
    withSteps('run: |\n  echo gihub\n  echo ${{ github.sha }}\n  echo ${{ gihub.sha }}'),
    'pkg_a.yml:10 github-syntax',
    'gihub'
  ],
  [
    'a long script with an expression',
    withSteps(`run: echo \${{ github.sha }} ${'a'.repeat(21_000)}`),
    'pkg_a.yml:7 github-syntax',
    '21,000'
  ]
]

test.each(MISTAKES)('%s', async (_, files, problem, words) => {
  const folder = pipeline(files).write({ [OUTPUT]: '# AUTO-GENERATED by gh-ci-assembler\n' })
  const before = folder.snapshot()
  const { status, problems, diagnostics, workflows } = await json(folder, 'generate')
  expect(problems).toEqual([problem])
  expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toContain(words)
  expect([status, workflows]).toEqual([1, []])
  expect(folder.snapshot()).toEqual(before)
})

test.each([
  ['repository_dispatch by name', configuration('on: push', 'on: [repository_dispatch]')],
  ['an empty map for an event with no filters', configuration('on: push', 'on: {create: {}, fork: }')],
  [
    'cache-mode everywhere',
    {
      more: 'cache-mode: write-only',
      ...withJob('cache-mode: read\nuses: $/.github/workflows/a.yml'),
      '.github/workflows/a.yml': calledFile()
    }
  ],
  ['expressions for whole maps', job('env: ${{ fromJSON(vars.A) }}\nservices: ${{ fromJSON(vars.B) }}')],
  [
    'every form of uses',
    {
      ...withSteps('uses: ./', 'uses: $/a', 'uses: docker://alpine:3', 'uses: actions/a.b/c/d@release/v1'),
      'action.yml': ACTION_FILE,
      'a/action.yaml': ACTION_FILE
    }
  ],
  [
    'background steps',
    withSteps(
      '{id: a, run: a, background: true}',
      'wait: a',
      'cancel: a',
      'wait-all:',
      'parallel: [{run: b}]'
    )
  ],
  ['keys of our own', { 'pkg_a.yml': `x-a: 1\n.b: 2\nshared: {deep: &c 3}\n${onePackage('a')}` }],
  [
    'empty stages and files',
    {
      'pkg_a.yml': `${onePackage('a')}env:\n`,
      'pkg_b.yml': 'id: b\nhooks:\n  test:\n',
      'project.yml': '---\n'
    }
  ]
])('accepted: %s', async (_, files) => {
  expect(await assemble(files)).toMatchObject({ status: 0, problems: [] })
})

test('one run reports every independent problem', async () => {
  const { problems } = await assemble({
    more: 'nmae: CI',
    'pkg_a.yml': `
      id: a
      hooks:
        build:
          x: 5
          y: {if: "nope", timeout_minutes: 1, ${JOB}}
          z:
            if: !cancelled()
            needs: gone
            runs-on: linux
            steps: [{id: 1a, run: a}]
    `,
    'project.yml': 'hooks: {build: {gone: {disable: {provided_by: a}}}}'
  })
  expect(problems).toEqual([
    'configuration.yml:5 unknown-source-key',
    'pkg_a.yml:4 invalid-source',
    'pkg_a.yml:5 github-syntax',
    'pkg_a.yml:5 unknown-key',
    'pkg_a.yml:7 yaml-syntax',
    'pkg_a.yml:8 unknown-job',
    'pkg_a.yml:10 github-syntax',
    'project.yml:1 unknown-target'
  ])
})

test.each([
  ['id: a\nhooks: {', 'pkg_a.yml:2 yaml-syntax'],
  [onePackage('a').replace('hooks', 'hook'), 'pkg_a.yml:2 unknown-source-key'],
  [onePackage('A'), 'pkg_a.yml:1 invalid-id']
])('what only follows from a broken package is not reported: %j', async (text, problem) => {
  const { problems } = await assemble({
    'pkg_a.yml': text,
    'project.yml': `hooks: {build: {x: {extend: {provided_by: a}}, y: {needs: build--a--x, ${JOB}}}}`
  })
  expect(problems).toEqual([problem])
})

test("a mistake in a file's env is reported once, not for each job", async () => {
  const { problems } = await assemble({
    'pkg_a.yml': `id: a\nenv: {A: "\${{ nope }}"}\nhooks: {build: {x: {${JOB}}, y: {${JOB}}}}`
  })
  expect(problems).toEqual(['pkg_a.yml:2 github-syntax'])
})

describe('levels', () => {
  const spelt = (above, after = '') => job(`${above}\nenv: {A: 3.10}${after}`)
  const IGNORE = '# gh-ci-assembler: ignore[number-spelling]'
  const [WARNING, ERROR] = ['warning pkg_a.yml:6 number-spelling', 'pkg_a.yml:6 number-spelling']

  test.each([
    ['by default', spelt(''), [], [WARNING]],
    ['strict', spelt(''), ['--strict'], [ERROR]],
    ['off', { ...spelt(''), more: 'rules: {number-spelling: off}' }, ['--strict'], []],
    ['ignored above', spelt(IGNORE), ['--strict'], []],
    ['ignored on the line', spelt('', ` ${IGNORE}`), [], []],
    ['another code ignored', spelt('# gh-ci-assembler: ignore[ignored-keys]'), [], [WARNING]],
    ['an error cannot be ignored', { ...spelt(IGNORE), more: 'rules: {number-spelling: error}' }, [], [ERROR]]
  ])('%s', async (_, files, flags, expected) => {
    expect((await assemble(files, ...flags)).problems).toEqual(expected)
  })

  test('a tolerated unknown key turns off no other check', async () => {
    const { problems } = await assemble({
      more: 'rules: {unknown-key: off}',
      ...withJob('runs_on: linux\nif: nope\nsteps: [{run: a}]')
    })
    expect(problems).toEqual(['pkg_a.yml:4 github-syntax', 'pkg_a.yml:6 github-syntax'])
  })

  test.each([
    ['3.10', '3.1'],
    ['0755', '755'],
    ['1234e56', '1.234e+59'],
    ['0x1F', '31'],
    ['1.0', '1'],
    ['1234567890123456789', '1.23456789012346e+18']
  ])('%s is read as %s', async (written, read) => {
    const { diagnostics } = await assemble(
      job(`timeout-minutes: 1.0\nenv: {A: ${written}, B: 3.11, C: "3.10", D: -2}`)
    )
    expect(diagnostics.map(({ message }) => message)).toEqual([
      `GitHub reads ${written} as the number ${read}`
    ])
  })
})

test('a diagnostic shows its place, its line and its remedy', async () => {
  const folder = pipeline({
    'pkg_node.yml': onePackage('node', 'build', 'compile'),
    'project.yml': 'hooks:\n  build:\n    complie:\n      extend: {provided_by: node}\n'
  })
  expect((await cli(folder, 'generate')).stderr).toBe(
    [
      'project.yml:3:5: error: package "node" has no job "complie" in stage "build" [unknown-target]',
      '    3 |     complie:',
      '      |     ^^^^^^^',
      '  hint: did you mean "compile"? its jobs are compile (build)',
      '',
      '1 error; nothing was written.',
      ''
    ].join('\n')
  )
})

test('steps that look alike each get their error, and one that only seems alike is not passed over', async () => {
  const steps = [
    'run: a ${{ github.sha }}',
    'run: b ${{ github.sha }}',
    'run: c ${{ gihtub.sha }}',
    'run: d ${{ gihtub.sha }}'
  ]
  expect((await assemble(withSteps(...steps))).problems).toEqual([
    'pkg_a.yml:9 github-syntax',
    'pkg_a.yml:10 github-syntax'
  ])
  for (const [good, bad] of [
    ['timeout-minutes: 1', 'timeout-minutes: "1"'],
    ['if: vars.A', 'if: var.A'],
    ['env: {A: 1, B: 1}', 'env: {A: 1, a: 1}'],
    ['name: x', 'name: ${{ x']
  ])
    expect((await assemble(withSteps(`run: x\n${good}`, `run: x\n${bad}`))).problems).toEqual([
      'pkg_a.yml:10 github-syntax'
    ])
})

test.each(['null', 'true', '1.0'])('a directive under the key %s goes by that text', async key => {
  const { diagnostics } = await assemble({
    ...withSteps('run: x'),
    'project.yml': `hooks: {build: {${key}: {disable: {provided_by: a}}}}`
  })
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining(`"${key}"`) }])
})

test('a change that lacks its directive is told so', async () => {
  const { diagnostics } = await assemble({
    ...withSteps('run: x'),
    'project.yml': 'hooks: {build: {x: {timeout-minutes: 3}}}'
  })
  expect(diagnostics).toMatchObject([{ hint: expect.stringContaining('extend: {provided_by: a}') }])
})
