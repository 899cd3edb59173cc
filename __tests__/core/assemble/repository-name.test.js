import { assemble } from '../../support/cli.js'
import { assembled, baseWith } from '../../support/presets.js'
import { JOB } from '../../support/scratch.js'

const NAME = "'$[[ repository.name ]]'"
const named = (name = NAME, more = '') => baseWith(`unit: {${JOB}, name: ${name}}`, more)

test.each([
  ['$[[ repository ]]', 'acme/web.site', 'acme/web.site'],
  ['$[[repository.owner]]-$[[  repository.name ]]', 'acme/api', 'acme-api'],
  ['$[[ repository.name ]]', 'acme/1.10', '1.10'],
  ['$[[ repository.name ]]', 'acme/null', 'null']
])('%s for %s is the text %s', async (reference, name, text) => {
  const { workflow } = await assembled({
    base: baseWith(undefined, `env:\n  A: ${reference}`),
    own: `repository: ${name}`
  })
  expect(workflow.env.A).toBe(text)
})

describe.each([
  ['a base', { base: named() }, 'ci:3'],
  ["an input's default", { base: named("'$[[ inputs.a ]]'", `inputs: {a: {default: ${NAME}}}`) }, 'ci:4'],
  [
    'a default with options',
    { base: named("'$[[ inputs.a ]]'", `inputs: {a: {default: ${NAME}, options: [api]}}`) },
    'ci:4'
  ],
  [
    "a preset's value",
    { base: named("'$[[ inputs.a ]]'", 'inputs: {a: {}}'), preset: `with: {a: ${NAME}}` },
    'preset:4'
  ],
  ["a preset's entry", { entry: `jobs: {unit: {extend: {}, name: ${NAME}}}` }, 'preset:3'],
  ['a change', { preset: `everywhere: {c: {jobs: '*', extend: {name: ${NAME}}}}` }, 'preset:4'],
  [
    'a selector',
    { base: baseWith(`api: {${JOB}}`), preset: `everywhere: {c: {jobs: ${NAME}, extend: {name: api}}}` },
    'preset:4'
  ],
  ['the required check', { entry: `required_check: ${NAME}` }, 'preset:3'],
  [
    "a package's fragment",
    {
      base: baseWith(`unit: {${JOB}, include: f}`, 'packages: [p.yml]'),
      files: { 'lib/p.yml': `id: p\nfragments: {f: {job: {name: ${NAME}}}}` }
    },
    'p:2'
  ]
])('the name in %s', (_, sources, place) => {
  test('is read', async () => {
    const { jobs, problems } = await assembled({ ...sources, own: 'repository: acme/api' })
    expect(problems).toEqual([])
    expect(Object.values(jobs).map(({ name }) => name)).toContain('api')
  })

  test('is asked for, with the line to add', async () => {
    const { problems, diagnostics } = await assembled(sources)
    expect(problems).toEqual([`${place} missing-repository`])
    expect(diagnostics[0].hint).toBe('add the line "repository: <owner>/<name>" to .github/pipelines.yml')
  })
})

test.each([
  ['a job that is off', { base: baseWith(`a: {${JOB}}, b: {${JOB}, enabled: false, name: ${NAME}}`) }],
  [
    'a default that is overridden',
    { base: named("'$[[ inputs.a ]]'", `inputs: {a: {default: ${NAME}}}`), own: 'with: {a: b}' }
  ],
  [
    'a change that is turned down',
    { preset: `everywhere: {c: {jobs: ${NAME}, extend: {name: a}}}`, own: 'everywhere: {c: null}' }
  ]
])('%s does not ask for the name', async (_, sources) => {
  expect(await assembled(sources)).toMatchObject({ status: 0, problems: [] })
})

test.each([
  [named("'$[[ repository.full-name ]]'"), 'acme/api', 'ci:3 invalid-input'],
  [
    named("'$[[ repository.nam ]] $[[ inputs.a ]]'", 'inputs: {a: {default: b}}'),
    'acme/api',
    'ci:3 invalid-input'
  ],
  [baseWith(`unit: {${JOB}, env: {${NAME}: 1}}`), 'acme/api', 'ci:3 invalid-input'],
  [baseWith(), 'api', 'manifest:4 invalid-source'],
  [baseWith(), 'https://example.com/acme/api', 'manifest:4 invalid-source'],
  [baseWith(undefined, 'repository: acme/other'), 'acme/api', 'warning ci:4 ignored-keys']
])('%j for %s gives %s', async (base, name, problem) => {
  expect((await assembled({ base, own: `repository: ${name}` })).problems).toEqual([problem])
})

test('a configuration gives the name to its packages', async () => {
  const { jobs } = await assemble({
    more: 'repository: acme/api',
    'pkg_a.yml': `id: a\nhooks: {build: {x: {${JOB}, env: {A: ${NAME}}}}}`
  })
  expect(jobs['build--a--x'].env).toEqual({ A: 'api' })
})
