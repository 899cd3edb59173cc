import { cli, json, withJob, withSteps } from '../support/cli.js'
import { github } from '../support/github.js'
import { runAction } from '../support/processes.js'
import { JOB, onePackage, OUTPUT, pipeline, withConfiguration } from '../support/scratch.js'

const [A, B] = ['a'.repeat(40), 'b'.repeat(40)]
const job = lines => withJob(`runs-on: linux\nsteps: [{run: make}]\n${lines}`)
const using = (...refs) => withSteps(...refs.map(ref => `uses: actions/${ref}`))
const configured = (from, to) => ({
  'configuration.yml': withConfiguration(job(''))['configuration.yml'].replace(from, to)
})

async function changed(before, after) {
  const folder = pipeline(before)
  expect((await cli(folder, 'generate')).status).toBe(0)
  return folder.write(after)
}

const X = 'job "build--a--x"'

test.each([
  [
    'a widened root',
    job(''),
    configured('contents: read', 'contents: write'),
    [`permission "contents" rises from "read" to "write" for ${X}`]
  ],
  ['a narrowed root', job(''), configured('{contents: read}', '{}'), []],
  [
    'a root no longer set',
    job(''),
    configured('permissions', 'x-was'),
    [`permissions are no longer set, so the repository's default applies for ${X}`]
  ],
  [
    'write-all',
    job(''),
    job('permissions: write-all'),
    [`the permission of every scope is now "write" for ${X}`]
  ],
  [
    'a job that falls back to the root',
    job('permissions: {}'),
    job(''),
    [`permission "contents" rises from "none" to "read" for ${X}`]
  ],
  [
    'a secret',
    job("env: {A: '${{ secrets.old }}'}"),
    job(`env: {A: "\${{ secrets.OLD }} secrets.text \${{ SECRETS['new'] }}"}`),
    [`secret "NEW" is newly read by ${X}`]
  ],
  [
    'a secret in the root env',
    job(''),
    configured('stages:', 'env: {A: "${{ toJSON(secrets) }}"}\nstages:'),
    [`any secret can now be read by ${X}`]
  ],
  [
    'a dropped gate',
    job('environment: {name: live}'),
    job(''),
    [`${X} leaves environment "live", and its protection rules`]
  ],
  [
    'triggers',
    job(''),
    configured('push', '{push: {branches: [main]}, pull_request_target: {}}'),
    ['trigger "push" gains "branches": "[main]"', 'trigger "pull_request_target" is added']
  ],
  ['a name', job(''), job('name: X'), ['check "[build] a · x" is now "[build] a · X"']],
  [
    'a matrix value',
    job('strategy: {matrix: {n: [1, 2]}}'),
    job('strategy: {matrix: {n: [2, 3]}}'),
    ['check "[build] a · x (1)" is gone']
  ],
  [
    'the order of axes',
    job('strategy: {matrix: {m: [a], n: [1]}}'),
    job('strategy: {matrix: {n: [1], m: [a]}}'),
    ['check "[build] a · x (a, 1)" is now "[build] a · x (1, a)"']
  ],
  [
    'an excluded leg',
    job('name: N ${{ matrix.n }}\nstrategy: {matrix: {n: [1, 2]}}'),
    job('name: N ${{ matrix.n }}\nstrategy: {matrix: {n: [1, 2], exclude: [{n: 1}]}}'),
    ['check "[build] a · N 1" is gone']
  ],
  [
    'an included value',
    ...['old', 'new'].map(label =>
      job(`name: F \${{ matrix.label }}\nstrategy: {matrix: {v: [1], include: [{v: 1, label: ${label}}]}}`)
    ),
    ['check "[build] a · F old" is now "[build] a · F new"']
  ],
  [
    'a matrix that only a run can tell',
    ...[1, 2].map(v => job(`strategy: {matrix: {v: [${v}], include: "\${{ fromJSON(vars.M) }}"}}`)),
    ['the checks "[build] a · x (…)" may get other names, since their matrix changes']
  ],
  [
    'an added leg',
    job('strategy: {matrix: {n: [1]}}'),
    job('strategy: {matrix: {n: [1], include: [{n: 2}]}}'),
    []
  ],
  [
    'a lowered action',
    using('cache@v10'),
    using('cache@v9'),
    [`action "actions/cache" is lowered from "v10" to "v9" in ${X}`]
  ],
  [
    'a lowered pin',
    using(`cache@${A} # v4.2.0`),
    using(`cache@${B} # tag=v4.1.9`),
    [`action "actions/cache" is lowered from "v4.2.0 (aaaaaaaaaaaa)" to "v4.1.9 (bbbbbbbbbbbb)" in ${X}`]
  ],
  [
    'a dropped pin',
    using(`cache@${A} # v4.2.0`),
    using('cache@v4'),
    [`action "actions/cache" is unpinned from "v4.2.0 (aaaaaaaaaaaa)" to "v4" in ${X}`]
  ],
  ['a floating tag', using('cache@v4.2.0'), using('cache@v4'), []],
  ['steps that swap places', using('cache@v3', 'cache@v4'), using('cache@v4', 'cache@v3'), []],
  [
    'a new action',
    using('cache@v3'),
    using('cache@v4', 'stale@v9'),
    [`action "actions/stale@v9" is added in ${X}`]
  ]
])('the risky changes of %s', async (_, before, after, messages) => {
  const { status, workflows } = await json(await changed(before, after), 'check')
  const { changes } = workflows[0]
  expect([status, changes.length > 0]).toEqual([2, true])
  expect(changes.slice(0, messages.length).map(({ message }) => message)).toEqual(messages)
  expect(changes.map(({ risky }) => risky)).toEqual(changes.map((_, index) => index < messages.length))
})

test("a bot's bump is traced to its source line, and only regenerating warns", async () => {
  const folder = await changed(using('cache@v4'), { '.github/workflows/actions.lock': '' })
  folder.edit(OUTPUT, 'cache@v4', 'cache@v5').edit('pkg_a.yml', 'x:', 'renamed:')
  const { status, stdout, stderr } = await cli(folder, 'check --strict')
  expect([status, stderr]).toEqual([2, ''])
  expect(stdout).toMatch(
    /lowered from "v5" to "v4" in job "build--a--renamed" \(pkg_a.yml:7\)[^]*protection[^]*gh actions-lock/
  )
  expect((await json(folder, 'generate --strict')).problems).toEqual(['pkg_a.yml:7 action-downgraded'])
  expect(folder.read()).toContain('cache@v5')
  expect((await json(folder, 'generate')).problems).toEqual(['warning pkg_a.yml:7 action-downgraded'])
  expect((await json(folder, 'generate')).problems).toEqual([])
})

test.each([
  ['x - a [build]', '', true],
  ['x - a [build]', 'job_names: stage-first', false],
  ['Something else', '', false]
])('an old name %j with %j points to name-first: %s', async (name, more, points) => {
  const old = `# AUTO-GENERATED by gh-ci-assembler\non: push\npermissions: {contents: read}\njobs: {build--a--x: {name: '${name}', ${JOB}}}\n`
  const { stdout } = await cli(pipeline({ ...job(''), more, [OUTPUT]: old }), 'check')
  expect(stdout.includes('"job_names: name-first"')).toBe(points)
})

const CHANGED = {
  'pkg_a.yml': `
    id: a
    env: {A: 1}
    hooks:
      build:
        x: {name: Compile, timeout-minutes: 5, ${JOB}}
        y: {${JOB}}
      test:
        z: {${JOB}}
        off: {${JOB}}`,
  'project.yml': `
    hooks:
      build:
        y: {replace: {provided_by: a}, needs: build--a--x, ${JOB}}
        x:
          extend: {provided_by: a}
          env: {B: 2}
          timeout-minutes: null
      test:
        off: {disable: {provided_by: a}}
        own: {needs: test--a--z, ${JOB}}`
}

test('the graph groups by stage, marks changes, and draws arrows only where stages do not say it', async () => {
  expect(
    (await cli(pipeline(CHANGED), 'graph')).stdout.split('\n').filter(line => !line.includes('classDef'))
  ).toEqual([
    'flowchart LR',
    '  subgraph s0["build"]',
    '    direction LR',
    '    j0_0["Compile<br>(a, extended)"]:::extended',
    '    j0_1["y<br>(a, replaced)"]:::replaced',
    '    j0_0 --> j0_1',
    '  end',
    '  subgraph s1["test"]',
    '    direction LR',
    '    j1_0["own<br>(project)"]',
    '    j1_1["z<br>(a)"]',
    '    j1_1 --> j1_0',
    '  end',
    '  s0 --> s1',
    ''
  ])
})

test('the graph splits what Mermaid would act on even as entity codes', async () => {
  const { stdout } = await cli(pipeline(job('name: $$x fa:fa-car \\n')), 'graph')
  expect(stdout).toContain('#36;#8203;#36;x fa#58;#8203;fa-car #92;#8203;n')
})

test('explain gives the origin of each value and the reason for each wait', async () => {
  const folder = pipeline(CHANGED)
  const said = async name => (await cli(folder, ['explain', name])).stdout
  expect(await said('a--x')).toMatch(
    /at pkg_a.yml:5\n {2}extended by the project at project.yml:4\n {2}"timeout-minutes" is removed at project.yml:7[^]*A: 1 # pkg_a.yml:2\n +B: 2 # project.yml:6/
  )
  expect(await said('own')).toMatch(
    /test--a--z: "needs" names it at project.yml:10\n {2}build--a--x: it is in the earlier stage "build"/
  )
  expect(await said('off')).toContain('disabled by the project at project.yml:9')
  const [{ values }] = (await json(folder, 'explain x')).workflows[0].explained
  expect(values).toContainEqual(
    expect.objectContaining({ path: ['steps', 0, 'run'], value: 'make', file: 'pkg_a.yml', line: 5 })
  )
  expect(await json(folder, 'explain onw')).toMatchObject({
    status: 1,
    diagnostics: [{ code: 'unknown-job', hint: 'did you mean "own"?' }]
  })
  expect(await json(folder, 'explain')).toMatchObject({ status: 1, problems: ['usage'] })
})

/** Markdown without its code, where alone a user's words may be. */
const prose = markdown =>
  markdown.replace(/^(`{3,}).*\n[^]*?^\1$/gm, '').replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '')

test('hostile names stay text in the log, the summary, the graph and the body', async () => {
  const name = '`` ``` | <img src=x> @team #1 ##[error]x "]\n::error::y\n```\n[link](z) direction TB'
  const hub = await github(withConfiguration(job('')))
  await cli(hub.person, 'generate')
  hub.push(job(`name: ${JSON.stringify(name)}\nenv: {A: "\${{ secrets['<img> @team'] }}"}`))
  const proposal = await hub.run()
  const check = await runAction(hub.clone(), { mode: 'check' })
  expect([proposal.commands, check.commands.map(({ title }) => title)]).toEqual([[], ['Stale workflow']])
  for (const markdown of [proposal.summary, check.summary, hub.open[0].body]) {
    expect(markdown).toContain('<img src=x> @team')
    expect(prose(markdown)).not.toMatch(/<img|@team|\||##\[|::error|link|`/i)
    expect(/j0_0\["(.*)<br>/.exec(markdown)[1].replace(/#\d+;/g, '')).not.toMatch(/[`|<>@#"[\]:]|direction /)
  }
})

test('a very large change is cut to the limits of a body, a summary and Mermaid, and says so', async () => {
  const jobs = Array.from(
    { length: 1500 },
    (_, index) => `    j${index}: {runs-on: x, steps: [{run: '\${{ secrets.S${index} }}', env: {V: 1.10}}]}`
  )
  const hub = await github(
    withConfiguration({
      'pkg_a.yml': `id: a\nhooks:\n  build:\n${jobs.join('\n')}\n`,
      'pkg_b.yml': onePackage('b')
    })
  )
  const { operation, summary } = await hub.run()
  const { body } = hub.open[0]
  expect(operation).toBe('created')
  expect(body).toMatch(/secret `S0` is newly read[^]*lines cut here to fit[^]*### Files/)
  expect(summary).toMatch(/```mermaid[^]*more jobs, cut to fit/)
  expect(/```mermaid([^]*?)```/.exec(summary)[1].length).toBeLessThan(50_000)

  const noisy = withJob(
    `runs-on: x\nsteps: [{run: x}]\nenv: {${Array.from({ length: 14_000 }, (_, index) => `K${index}: 1.10`)}}`
  )
  const cut = (await runAction(pipeline(noisy))).summary
  expect(Buffer.byteLength(cut)).toBeLessThan(1024 * 1024)
  expect(cut).toMatch(/14,000 warnings[^]*```\n\n_[\d,]+ lines cut here[^]*```mermaid/)
})
