import { parse } from 'yaml'
import { assemble, cli, json } from '../../support/cli.js'
import { projectFiles, readProjectFile } from '../../support/manual.js'
import { JOB, OUTPUT, pipeline, repository } from '../../support/scratch.js'

/** A configuration with no stages, whose jobs start on line 5. */
const flat = (jobs, more = '') => ({
  'configuration.yml': `version: 1\non: push\npermissions: {}\njobs:\n${Object.entries(jobs)
    .map(([id, keys]) => `  ${id}: {${keys}${keys && ', '}${JOB}}\n`)
    .join('')}${more}`
})
const finderOf = ({ jobs }) => jobs['changed-paths']
const listing = result => finderOf(result)?.steps[1].env.PATHS
const runsFor = async (folder, ...files) =>
  (await json(folder, ['graph', '--changed', ...files])).workflows[0].runs

test('the job that finds the changes exists only where paths is used, and only those jobs wait for it', async () => {
  expect(Object.keys((await assemble(flat({ a: '', b: 'paths: []' }))).jobs)).toEqual(['a', 'b'])
  const { jobs, problems } = await assemble(
    flat({ a: '', b: 'paths: src/**, if: vars.X' }, 'required_check: ok')
  )
  expect([problems, jobs.a.needs, jobs.b.paths]).toEqual([[], undefined, undefined])
  expect(jobs).toMatchObject({
    'changed-paths': { 'runs-on': 'ubuntu-latest', permissions: { contents: 'read' } },
    b: { needs: ['changed-paths'], if: "${{ needs.changed-paths.outputs.b != 'false' && (vars.X) }}" },
    'required-check': { needs: ['a', 'b', 'changed-paths'] }
  })
})

test.each([
  [
    'paths_runner: [self-hosted, small]\nrequired_check: {name: ok, runs-on: own}',
    ['self-hosted', 'small'],
    '@v7'
  ],
  ['required_check: {name: ok, runs-on: own}\nactions: {actions/checkout: v4}', 'own', '@v4'],
  [
    `  c: {runs-on: x, steps: [{uses: actions/checkout@${'a'.repeat(40)}}]}`,
    'ubuntu-latest',
    `@${'a'.repeat(40)}`
  ]
])('with %j, it runs on %j with the checkout %s', async (more, runner, ref) => {
  const finder = finderOf(await assemble(flat({ a: 'paths: [a]' }, more)))
  expect([finder['runs-on'], finder.steps[0].uses]).toEqual([runner, `actions/checkout${ref}`])
})

test('its checkout is pinned and audited as any other, and its script has its own shell and folder', async () => {
  const problemsWith = async more => (await assemble(flat({ a: 'paths: [a]' }, more))).problems
  expect(await problemsWith('pin_actions: true')).toEqual(['configuration.yml:5 not-fetched'])
  expect(await problemsWith('allowed_actions: [acme/*]')).toEqual(['configuration.yml:5 action-not-allowed'])
  const result = await assemble(
    flat({ a: 'paths: [a]' }, 'defaults: {run: {shell: pwsh, working-directory: app}}')
  )
  expect(finderOf(result).steps[1]).toMatchObject({ shell: 'bash', 'working-directory': '.' })
})

test.each([
  ["['!a']", 'configuration.yml:5 invalid-paths'],
  ["['a[']", 'configuration.yml:5 invalid-paths'],
  ["['']", 'configuration.yml:5 invalid-paths'],
  ['["a\\nb"]', 'configuration.yml:5 invalid-paths'],
  ['[[a]]', 'configuration.yml:5 invalid-paths'],
  ['{a: b}', 'configuration.yml:5 invalid-paths'],
  ['[./src/**]', 'warning configuration.yml:5 dead-trigger'],
  ['[src/]', 'warning configuration.yml:5 dead-trigger'],
  ["['${{ matrix.x }}/**']", 'warning configuration.yml:5 dead-trigger']
])('paths: %s is %s', async (paths, problem) => {
  expect((await assemble(flat({ a: `paths: ${paths}` }))).problems).toEqual([problem])
})

test('a job cannot have the id of the generated one', async () => {
  expect((await assemble(flat({ a: 'paths: [a]', 'Changed-Paths': '' }))).problems).toEqual([
    'configuration.yml:6 duplicate-id'
  ])
})

test.each(['', 'on_skip: stop'])('a staged pipeline with %j is told to continue', async more => {
  const { diagnostics } = await assemble({
    more,
    'project.yml': `hooks: {build: {a: {paths: [a], ${JOB}}}, test: {b: {${JOB}}}}`
  })
  expect(diagnostics).toMatchObject([
    { level: 'error', file: 'project.yml', hint: expect.stringContaining('on_skip: continue') }
  ])
})

describe('as any other key', () => {
  const sources = (project, entry = 'paths: [all/**]', locked = '') => ({
    more: `on_skip: continue\npackages: [{uses: p.yml, ${entry}}]`,
    'p.yml': `id: p\n${locked}\ninputs: {own: {type: array, default: [own/**]}}\nfragments: {f: {job: {paths: '$[[ inputs.own ]]'}}}\nhooks: {build: {a: {${JOB}}, b: {include: f, ${JOB}}}}`,
    'project.yml': project
  })

  test.each([
    ['', 'p:\n  all/**\nbuild--p--b:\n  own/**\n'],
    ['inputs: {p: {own: [all/**]}}', 'p:\n  all/**\n'],
    [
      'jobs: {a: {extend: true, paths: {append: [more]}}, b: {extend: true, paths: null}}',
      'build--p--a:\n  all/**\n  more\n'
    ],
    [`jobs: {a: {disable: true}, b: {replace: true, ${JOB}}}`, 'p:\n  all/**\n']
  ])('an entry, an input, a fragment and %j give %j', async (project, expected) => {
    const result = await assemble(sources(project))
    expect([result.problems, listing(result)]).toEqual([[], expected])
  })

  test.each([
    ['its entry', '', 'paths: [all/**]', 'configuration.yml:6 locked'],
    ['a directive', 'jobs: {a: {extend: true, paths: [x]}}', '', 'project.yml:1 locked']
  ])('%s cannot give them to a locked job', async (_, project, entry, problem) => {
    expect((await assemble(sources(project, entry, 'locked: [a]'))).problems).toEqual([problem])
  })
})

describe('before a locked job', () => {
  const sources = (scan, project, entry = '', own = '') => ({
    more: `on_skip: continue\npackages: [{uses: a.yml, ${entry}}, s.yml]`,
    'a.yml': `id: a\ninputs: {dir: {default: src}}\nhooks: {build: {x: {${own}${JOB}}}}`,
    's.yml': `id: s\nlocked: [scan]\nhooks: {test: {scan: {${scan}${JOB}}}}`,
    'project.yml': project
  })
  const giving = paths => `jobs: {x: {extend: true, paths: ${paths}}}`
  const [NEEDS, OWN] = ['needs: a--x, ', "paths: ['$[[ inputs.dir ]]/**'], "]

  test.each([
    ['a directive', [NEEDS, giving('[a]')], 'project.yml:1'],
    ['an entry', [NEEDS, '', 'paths: [a]'], 'configuration.yml:6'],
    ['a narrower list', [NEEDS, giving("{append: ['!**.md']}"), '', OWN], 'project.yml:1'],
    ['an input', [NEEDS, 'inputs: {a: {dir: none}}', '', OWN], 'project.yml:1']
  ])('%s cannot leave out a job that it needs', async (_, args, place) => {
    expect((await assemble(sources(...args))).problems).toEqual([`${place} locked`])
  })

  test.each([
    ['is only in an earlier stage', ['', giving('[a]')]],
    ['it brings along', [`${NEEDS}paths: [s], `, giving('[a]')]],
    ['then runs more often', [NEEDS, giving("['**']"), '', OWN]]
  ])('paths may go to a job that %s', async (_, args) => {
    expect((await assemble(sources(...args))).problems).toEqual([])
  })
})

describe('the example', () => {
  const example = () =>
    repository(
      Object.fromEntries(
        projectFiles('examples/monorepo', /\.yml$/).map(name => [
          name.slice('examples/monorepo/'.length),
          readProjectFile(name)
        ])
      )
    )
  const ALWAYS = ['changed-paths', 'required-check']

  test.each([
    [['README.md', 'services/api/README.md'], []],
    [
      ['services/api/main.go', 'x'],
      ['build--lib--compile', 'test--api--unit', 'deploy--api--ship']
    ],
    [['./services/web/a'], ['build--lib--compile', 'test--web--unit', 'deploy--web--ship']]
  ])('for %j runs %j', async (files, ids) => {
    expect((await runsFor(example(), ...files)).sort()).toEqual([...ids, ...ALWAYS].sort())
  })

  test.each(['lib/a.go', '.github/workflows/ci.yml'])('for %s runs every job', async file => {
    expect(await runsFor(example(), file)).toEqual(
      Object.keys(parse(example().read('.github/workflows/ci.yml')).jobs)
    )
  })

  test('has its filters in graph and explain', async () => {
    const { stdout } = await cli(example(), 'graph --changed services/api/x')
    expect(stdout).toMatch(
      /"unit<br>\(api\)<br>paths services\/api\/.*<br>runs"\]\n +class \w+ runs\n.*<br>left out"/
    )
    expect((await cli(example(), 'explain lib--compile')).stdout).toMatch(
      /matches "lib\/\*\*" and "!\*\*.md", by "paths" at configuration.yml:15\n +or "services\/api\/\*\*".* needs it[^]*changed-paths: it finds/
    )
  })
})

test('a job that matches brings along what it needs, through jobs with no paths; one with none brings nothing', async () => {
  const folder = repository(
    flat({ a: 'paths: [a]', b: 'needs: a', c: 'needs: b, paths: [c]', d: 'needs: c, if: always()' })
  )
  expect([await runsFor(folder, 'c'), await runsFor(folder, 'a'), await runsFor(folder, 'x')]).toEqual(
    [['a', 'b', 'c', 'd'], ['a', 'b', 'd'], ['d']].map(ids => ['changed-paths', ...ids])
  )
})

test.each([
  ['', 'paths: [src/**]', 'paths-narrowed', 'will run only for changes to "src/**"'],
  ['paths: [src/**]', "paths: [src/**, '!**.md']", 'paths-narrowed', 'leaves out a file such as "src/.md"'],
  ['paths: [src/*.js, lib]', 'paths: [lib, src/**]', 'paths-widened', 'to "lib" and "src/**"'],
  ['paths: [src/**]', '', 'paths-widened', 'whatever files change']
])('going from %j to %j is reported as %s', async (before, after, kind, words) => {
  const folder = repository(flat({ a: before }))
  await cli(folder, 'generate')
  const { changes } = (await json(folder.write(flat({ a: after })), 'check')).workflows[0]
  expect(changes.filter(one => one.kind.startsWith('paths'))).toMatchObject([
    { kind, risky: kind === 'paths-narrowed', message: expect.stringContaining(words) }
  ])
})

test("absorb takes an edit of a job's own condition, and refuses one of the generated job", async () => {
  const folder = pipeline({
    more: 'on_skip: continue',
    'project.yml': `hooks: {build: {a: {paths: [a], if: vars.A, ${JOB}}}, test: {b: {paths: [b], if: vars.B, ${JOB}}}}`
  })
  await cli(folder, 'generate')
  expect(
    (await cli(folder.edit(OUTPUT, 'vars.A', 'vars.X').edit(OUTPUT, 'vars.B', 'vars.Y'), 'absorb --force'))
      .status
  ).toBe(0)
  expect(folder.read('project.yml')).toMatch(/\[a\], if: vars.X.*\[b\], if: vars.Y/)
  const { diagnostics } = await json(
    folder.edit(OUTPUT, 'fetch-depth: 2', 'fetch-depth: 0'),
    'absorb --force'
  )
  expect(diagnostics).toMatchObject([
    { code: 'not-absorbable', hint: expect.stringContaining('paths_runner') }
  ])
})

describe('after a job that is left out', () => {
  const sources = keys => ({
    more: 'on_skip: continue',
    'project.yml': `hooks:\n  build: {a: {paths: [a], outputs: {v: x}, ${JOB}}}\n  test: {b: {${keys}, ${JOB}}}`
  })

  test.each([
    ['paths: [b], if: success() || failure()', ['warning project.yml:3 skip-propagates']],
    ['if: success()', ['warning project.yml:3 skip-propagates']],
    [
      `paths: [b], if: "always() && contains(needs.*.result, 'success')"`,
      ['warning project.yml:3 always-true']
    ],
    ['paths: [a], if: success()', []],
    ['needs: a, if: success()', []],
    ['paths: [b], if: "!cancelled()"', []]
  ])('a job with %s gets %j', async (keys, problems) => {
    expect((await assemble(sources(keys))).problems).toEqual(problems)
  })

  test.each([
    ['env: {V: "${{ join(needs.*.outputs.v) }}"}', ['a', 'b']],
    ['env: {V: "${{ toJSON(needs.a) }}"}', ['a', 'b']],
    ['env: {V: "${{ needs.a.result }}"}', ['b']],
    [`if: "needs.a.result == 'success'"`, []]
  ])('one that matches and has %s runs %j', async (keys, ids) => {
    expect(await runsFor(pipeline(sources(`paths: [é], ${keys}`)), '"\\303\\251"')).toEqual([
      'changed-paths',
      ...ids
    ])
  })
})

test('a folder and braces match nothing, and get a warning', async () => {
  const { problems } = await assemble({
    ...flat({ a: 'paths: [web]', b: "paths: ['*.{ts,js}']", c: 'paths: [web/x]' }),
    'web/x': ''
  })
  expect(problems).toEqual([5, 6].map(line => `warning configuration.yml:${line} dead-trigger`))
})

test('a job that no longer runs along is a risky change, and a refused one before a locked job', async () => {
  const jobs = { lib: 'paths: [lib]', api: 'paths: [api], needs: lib', scan: 'needs: lib' }
  const folder = repository(flat(jobs))
  await cli(folder, 'generate')
  const { changes } = (await json(folder.write(flat({ ...jobs, api: 'paths: [api]' })), 'check')).workflows[0]
  expect(changes.filter(({ risky }) => risky)).toMatchObject([
    { message: expect.stringMatching(/"lib" no longer runs along/) }
  ])
  const { problems } = await assemble({
    'base.yml': flat(jobs, 'locked: [scan]')['configuration.yml'],
    'configuration.yml': 'version: 1\nextends: base.yml\njobs:\n  api: {disable: true}'
  })
  expect(problems).toEqual(['configuration.yml:4 locked'])
})
