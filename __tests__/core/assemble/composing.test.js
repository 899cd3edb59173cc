// Faults that no single file has: they come of putting files together.
import { assemble, cli, json, withJob } from '../../support/cli.js'
import { CONFIGURATION, JOB, onePackage, OUTPUT, pipeline, repository } from '../../support/scratch.js'

/** Each diagnostic's code, place and related places. */
const placesOf = async files =>
  (await assemble(files)).diagnostics.map(({ code, related, ...at }) =>
    [code, ...[at, ...related].map(({ file, line }) => `${file}:${line}`)].join(' ')
  )

const RELEASE = `id: a
inputs: {when: {default: 'true'}}
hooks:
  build:
    image:
      runs-on: \${{ matrix.os }}
      strategy: {matrix: {os: [linux]}}
      outputs: {tag: "\${{ steps.tag.outputs.value }}"}
      steps: [{id: tag, run: make}]
  deploy:
    ship:
      if: vars.A && $[[ inputs.when ]]
      runs-on: linux
      steps: [{run: make, env: {TAG: "\${{ needs.image.outputs.tag }}"}}]
`
const changing = keys => `hooks:\n  build:\n    image: {${keys}}`
const EXTEND = 'extend: {provided_by: a}'

test.each([
  ['', []],
  ['inputs: {a: {when: "${{ vars.B }}"}}', ['always-true project.yml:1 pkg_a.yml:12']],
  [changing(`replace: {provided_by: a}, ${JOB}`), ['output-unavailable project.yml:3 pkg_a.yml:14']],
  [changing(`${EXTEND}, outputs: {tag: null}`), ['output-unavailable project.yml:3 pkg_a.yml:14']],
  [changing(`${EXTEND}, steps: [{run: other}]`), ['step-unavailable project.yml:3 pkg_a.yml:8']],
  [changing(`${EXTEND}, strategy: null`), ['matrix-unavailable project.yml:3 pkg_a.yml:6']]
])('the project %j gives %j', async (project, expected) => {
  expect(await placesOf({ 'pkg_a.yml': RELEASE, 'project.yml': project })).toEqual(expected)
})

test("a package's input read in GitHub's syntax is told ours", async () => {
  const { diagnostics } = await assemble({
    'pkg_a.yml': RELEASE.replace('$[[ inputs.when ]]', 'inputs.when')
  })
  expect(diagnostics).toMatchObject([
    { code: 'input-unavailable', hint: expect.stringContaining('$[[ inputs.when ]]') }
  ])
})

test.each([
  ['environment: live', 'environment: {url: u}', { environment: { name: 'live', url: 'u' } }, []],
  ['container: i', 'container: {options: o}', { container: { image: 'i', options: 'o' } }, []],
  ['services: {db: i}', 'services: {db: {ports: [1]}}', { services: { db: { image: 'i', ports: [1] } } }, []],
  ['concurrency: g', 'concurrency: {cancel-in-progress: true}', { concurrency: { group: 'g' } }, []],
  ['', 'runs-on: {group: g}', { 'runs-on': { group: 'g' } }, ['value-dropped']],
  ['env: ${{ fromJSON(vars.A) }}', 'env: {A: 1}', { env: { A: 1 } }, ['value-dropped']],
  ['permissions: {issues: write}', 'permissions: {}', { permissions: { issues: 'write' } }, ['empty-merge']],
  ['', 'permissions: {}', { permissions: {} }, []],
  ['', 'permissions: {issues: write}', { permissions: { issues: 'write' } }, ['permission-dropped']],
  ['', 'permissions: {issues: write, contents: none}', { permissions: { issues: 'write' } }, []]
])('%j extended by %j', async (own, change, expected, codes) => {
  const { jobs, diagnostics } = await assemble({
    ...withJob(`runs-on: linux\nsteps: [{run: make}]\n${own}`),
    'project.yml': `hooks: {build: {x: {${EXTEND}, ${change}}}}`
  })
  expect(jobs['build--a--x']).toMatchObject(expected)
  expect(diagnostics.map(({ code }) => code)).toEqual(codes)
})

test.each([
  [`test:\n  y: {runs-on: &r linux, steps: [{run: make}]}`, ['pkg_a.yml:1 unknown-source-key']],
  [`y: {runs-on: &r linux, steps: [{run: make}]}`, ['warning pkg_a.yml:1 ignored-keys']],
  [`test: {runner: &r linux}`, []]
])('%j at the root gives %j', async (text, expected) => {
  expect((await assemble({ 'pkg_a.yml': `${text}\n${onePackage('a')}` })).problems).toEqual(expected)
})

test.each([
  ['needs: a--x', 'warning a.yml:4 other-copy'],
  ['env: {A: "${{ needs[vars.JOB].result }}"}', 'warning a.yml:4 computed-job']
])('a package that is loaded twice and has %j is warned of', async (keys, problem) => {
  const { problems } = await assemble({
    more: 'packages: [a.yml, {uses: a.yml, as: b}]',
    'a.yml': `id: a\nhooks:\n  build: {x: {${JOB}}}\n  test: {y: {${keys}, ${JOB}}}`
  })
  expect([...new Set(problems)]).toEqual([problem])
})

test.each([
  ['', 2],
  ['name: "${{ matrix.on.a }}"\n', 0]
])('with %j, the order of keys in a matrix value gives check the status %i', async (name, status) => {
  const folder = pipeline(
    withJob(`${name}runs-on: linux\nstrategy: {matrix: {on: [{a: x, b: z}]}}\nsteps: [{run: make}]`)
  )
  await cli(folder, 'generate')
  folder.edit(OUTPUT, '{a: x, b: z}', '{b: z, a: x}')
  expect((await cli(folder, 'check')).status).toBe(status)
})

test("one configuration overwrites another's workflow only by force, or once that has moved on", async () => {
  const sources = id => ({
    [`${id}/c.yml`]: `${CONFIGURATION}packages: [p.yml]\n`,
    [`${id}/p.yml`]: onePackage(id)
  })
  const folder = repository({ ...sources('a'), ...sources('b') })
  await cli(folder, 'generate -c a/c.yml')
  expect((await json(folder, 'generate -c b/c.yml')).problems).toEqual(['b/c.yml output-conflict'])
  expect((await json(folder, 'generate -c b/c.yml --force')).status).toBe(0)
  folder.edit('b/c.yml', 'packages', 'output: other.yml\npackages')
  expect((await json(folder, 'generate -c a/c.yml')).status).toBe(0)
})

describe("an env that is one expression, beside a file's env", () => {
  const COMPUTED = 'env: "${{ fromJSON(vars.E) }}"'

  test.each([
    ['under a map', `${COMPUTED}, `, 'env: {B: b}', '{}', { A: 'a', B: 'b' }, 'project.yml:2 value-dropped'],
    [
      "under a fragment's map",
      `${COMPUTED}, `,
      'include: f',
      '{env: {B: b}}',
      { A: 'a', B: 'b' },
      'project.yml:1 value-dropped'
    ],
    [
      'from a fragment',
      '',
      'include: f',
      `{${COMPUTED}}`,
      '${{ fromJSON(vars.E) }}',
      'project.yml:1 env-not-merged'
    ]
  ])('%s warns of what is lost', async (_, own, change, fragment, env, warning) => {
    const { problems, jobs } = await assemble({
      'pkg_a.yml': `id: a\nenv: {A: a}\nhooks: {build: {x: {${own}${JOB}}}}\n`,
      'project.yml': `fragments: {f: {job: ${fragment}}}\nhooks: {build: {x: {extend: true, ${change}}}}\n`
    })
    expect(problems).toEqual([`warning ${warning}`])
    expect(jobs['build--a--x'].env).toEqual(env)
  })
})
