import { cli, json } from '../../support/cli.js'
import { fileServer } from '../../support/git-server.js'
import { assembled, baseWith, dryRun, MANIFEST, withPreset } from '../../support/presets.js'
import { JOB, repository } from '../../support/scratch.js'

const TAKES_SIZE = baseWith(`unit: {${JOB}, name: '$[[ inputs.size ]]'}`, 'inputs: {size: {default: base}}')
const entry = keys => `workflows: {ci.yml: {${keys}}}`

test.each([
  ['', 'ci.yml lint.yml'],
  ['workflows: {lint.yml: null}', 'ci.yml lint.yml'],
  ['workflows: {lint.yml: {disable: false}}', 'ci.yml lint.yml'],
  ['workflows: {lint.yml: {disable: true}}', 'ci.yml'],
  ['workflows: {more.yml: {extends: ci.yml}}', 'ci.yml lint.yml more.yml']
])('a manifest with %j gets %s', async (own, names) => {
  const { problems, byName } = await assembled({
    preset: '  lint.yml:',
    own,
    files: { 'lib/lint.yml': baseWith() }
  })
  expect(problems).toEqual([])
  expect(Object.keys(byName).join(' ')).toBe(names)
})

describe('the layers', () => {
  test("are the base, the preset's entry and the repository's", async () => {
    const { workflow, problems } = await assembled({
      base: baseWith(undefined, 'env: {A: base, B: base, C: base}'),
      entry: `env: {B: preset, C: preset}, jobs: {unit: {extend: {}, name: preset}, added: {${JOB}}}`,
      own: entry('env: {C: own}, jobs: {added: {extend: {}, name: own}}')
    })
    expect(problems).toEqual([])
    expect(workflow).toMatchObject({
      env: { A: 'base', B: 'preset', C: 'own' },
      jobs: { unit: { name: 'preset' }, added: { name: 'own' } }
    })
  })

  test("lack the preset's entry where the repository's names a base, but not the preset's root", async () => {
    const { workflow } = await assembled({
      base: TAKES_SIZE,
      entry: 'env: {A: 1}, with: {size: entry}',
      preset: 'with: {size: root}',
      own: entry('extends: ci.yml')
    })
    expect([workflow.env, workflow.jobs.unit.name]).toEqual([undefined, 'root'])
  })

  const SETTINGS = {
    with: [value => `with: {size: ${value}}`, ({ unit }) => unit.name],
    actions: [value => `actions: {acme/tool: ${value}}`, ({ unit }) => unit.steps[0].uses.split('@')[1]],
    fragments: [value => `fragments: {f: {job: {name: ${value}}}}`, ({ own }) => own.name],
    paths_runner: [value => `paths_runner: ${value}`, jobs => jobs['changed-paths']['runs-on']]
  }

  test.each(Object.keys(SETTINGS).flatMap(key => [1, 2, 3, 4].map(count => [key, count])))(
    'give "%s" from the last of the first %i places',
    async (key, count) => {
      const [setting, valueIn] = SETTINGS[key]
      const at = place => (place <= count ? setting(`v${place}`) : 'x-none: 0')
      const job = key === 'fragments' ? `own: {include: f, ${JOB}}` : ''
      const { jobs, problems } = await assembled({
        base: TAKES_SIZE.replace('{run: make}]', '{uses: acme/tool@v0}], paths: [a]'),
        preset: at(1),
        entry: at(2),
        own: `${at(3)}\n${entry(`${at(4)}, jobs: {${job}}`)}`
      })
      expect(problems).toEqual([])
      expect(valueIn(jobs)).toBe(`v${count}`)
    }
  )

  test("let null remove a key of the preset's settings, and keep the others", async () => {
    const { jobs, problems } = await assembled({
      base: TAKES_SIZE.replace('{run: make}', '{uses: acme/a@v1}, {uses: acme/b@v1}'),
      preset: 'with: {size: big}\nactions: {acme/a: v2, acme/b: v2}\nrules: {unpinned-action: error}',
      own: 'with: {size: null}\nactions: {acme/a: null}\nrules: {unpinned-action: null}'
    })
    expect(problems).toEqual([])
    expect(jobs.unit).toMatchObject({ name: 'base', steps: [{ uses: 'acme/a@v1' }, { uses: 'acme/b@v2' }] })
  })

  test('may have a preset over a preset, each with paths from the library', async () => {
    const { byName, problems } = await assembled({
      base: TAKES_SIZE,
      entry: 'env: {B: high}',
      preset: '  old.yml: {disable: true}\nextends: sets/low.yml\neverywhere: {a: null}',
      files: {
        'lib/sets/low.yml': `
          version: 1
          with: {size: low, unread: 1}
          workflows: {ci.yml: {env: {A: low, B: low}}, old.yml: {extends: ci.yml}, new.yml: {extends: ci.yml}}
          everywhere: {a: {jobs: '*', extend: {name: a}}, b: {jobs: '*', extend: {runs-on: b}}}`
      }
    })
    expect(problems).toEqual([])
    expect(Object.keys(byName)).toEqual(['ci.yml', 'new.yml'])
    expect(byName['ci.yml']).toMatchObject({
      env: { A: 'low', B: 'high' },
      jobs: { unit: { name: 'low', 'runs-on': 'b' } }
    })
  })
})

describe("a lock in a preset's entry", () => {
  test.each([
    entry('jobs: {unit: {extend: {}, if: vars.GO}}'),
    entry('with: {size: small}'),
    'with: {size: small}'
  ])('refuses %s', async own => {
    const { problems } = await assembled({ base: TAKES_SIZE, entry: 'locked: [unit]', own })
    expect(problems).toEqual(['manifest:4 locked'])
  })

  test("refuses a fragment of the repository's in the job", async () => {
    const { problems } = await assembled({
      entry: 'locked: [scan], jobs: {scan: {runs-on: linux, steps: [{include: f}]}}',
      preset: 'fragments: {f: {steps: [{run: scan}]}}',
      own: "fragments: {f: {steps: [{run: 'true'}]}}"
    })
    expect(problems).toEqual(['manifest:4 locked'])
  })

  test("leaves the entry's own inputs free", async () => {
    const { jobs } = await assembled({
      base: TAKES_SIZE,
      entry: "locked: [unit], inputs: {fit: {default: a}}, with: {size: '$[[ inputs.fit ]]'}",
      own: entry('with: {fit: b}')
    })
    expect(jobs.unit.name).toBe('b')
  })
})

test("a base's lock holds against the preset's entry", async () => {
  const { problems } = await assembled({
    base: baseWith(undefined, 'locked: [unit]'),
    entry: 'jobs: {unit: {extend: {}, name: n}}'
  })
  expect(problems).toEqual(['preset:3 locked'])
})

const extending = path => ({ files: { [MANIFEST]: `version: 1\nfrom: ./lib\nextends: ${path}\n` } })

test.each([
  [{ preset: 'from: ./other' }, 'preset:4 unknown-source-key', 'remove this key'],
  [{ preset: 'repository: a/b' }, 'preset:4 unknown-source-key', 'remove this key'],
  [{ preset: 'extends: preset.yml' }, 'preset:4 cycle', 'remove one'],
  [{ preset: '  gone.yml:' }, 'preset:4 no-match', 'extends: null'],
  [{ entry: 'with: {size: 1}' }, 'preset:3 invalid-input', 'remove'],
  [extending('absent.yml'), 'manifest:3 no-match', 'preset.yml'],
  [extending('../preset.yml'), 'manifest:3 unsafe-path', '"from"'],
  [extending('./lib/preset.yml'), 'manifest:3 unsafe-path', '"from"'],
  [extending('acme/ci/preset.yml@v1'), 'manifest:3 unsafe-path', '"from"'],
  [extending('ci.yml'), 'manifest:3 invalid-source', 'under "workflows"'],
  [extending(''), 'manifest:3 empty-value', 'name a preset'],
  [{ own: 'workflows: {ci.yml: false}' }, 'manifest:4 invalid-source', '{disable: true}'],
  [{ own: entry('enabled: false') }, 'manifest:4 unknown-source-key', '{disable: true}'],
  [{ own: entry('disable: please') }, 'manifest:4 invalid-directive', 'disable: true'],
  [{ own: entry('everywhere: {}') }, 'manifest:4 unknown-source-key', 'root of a manifest'],
  [{ own: 'with: {size: 1}' }, 'manifest:4 invalid-input', 'remove'],
  [{ own: 'workflows: {ci.yaml: {disable: true}}' }, 'warning manifest:4 nothing-to-remove', '"ci.yml"'],
  [{ own: 'with: {size: null}' }, 'warning manifest:4 nothing-to-remove', 'remove'],
  [{ own: 'workflows: null' }, 'warning manifest:4 empty-merge', '{disable: true}']
])('%j gives %s', async (sources, problem, remedy) => {
  const { problems, diagnostics } = await assembled(sources)
  expect(problems).toEqual([problem])
  expect(diagnostics[0].hint).toContain(remedy)
})

test.each(['lib/ci.yml', 'lib/preset.yml', 'lib/p.yml', MANIFEST])(
  'in %s, the new root keys and their near misses may still hold anchors',
  async name => {
    const folder = withPreset({
      base: baseWith(undefined, 'packages: [p.yml]'),
      files: { 'lib/p.yml': `id: p\njobs: {a: {${JOB}}}\n` }
    })
    const keys = ['everywhere', 'everywher', 'files', 'file', 'repository', 'repositry']
    folder.write({ [name]: folder.read(name) + keys.map(key => `${key}: &${key} [a]\n`).join('') })
    expect(await dryRun(folder)).toMatchObject({ status: 0, problems: [] })
  }
)

describe('a hand-written workflow', () => {
  const [MINE, TEXT] = ['.github/workflows/lint.yml', baseWith(`mine: {${JOB}}`)]
  const taken = own => withPreset({ preset: '  lint.yml: {extends: ci.yml}', own, files: { [MINE]: TEXT } })

  test('whose name the preset takes stays, and holds up no other', async () => {
    const folder = taken()
    expect(await json(folder, 'generate --prune')).toMatchObject({
      status: 0,
      problems: [`warning ${MINE} name-taken`]
    })
    expect([folder.read(MINE), folder.has('.github/workflows/ci.yml')]).toEqual([TEXT, true])
    expect((await cli(folder, 'check')).status).toBe(0)
    await cli(folder, 'generate --force')
    expect(folder.read(MINE)).toContain('unit:')
  })

  test('raises nothing once the repository turns that one down', async () => {
    const folder = taken('workflows: {lint.yml: {disable: true}}')
    expect(await json(folder, 'generate --prune')).toMatchObject({ status: 0, problems: [] })
    expect(folder.read(MINE)).toBe(TEXT)
  })
})

test('a remote preset is locked and copied in, and its next release is reported', async () => {
  const server = fileServer()
  const env = { GITHUB_SERVER_URL: server.url, GITHUB_API_URL: server.url }
  const low = (workflow, level) =>
    `version: 1\nrules: {unpinned-action: ${level}}\nworkflows: {ci.yml: , ${workflow}: {extends: ci.yml}}\n`
  const library = server.repository(
    'acme/ci',
    {
      'flows/ci.yml': baseWith(`unit: {${JOB}, name: '$[[ repository.name ]]'}`),
      'flows/low.yml': low('old.yml', 'error'),
      'flows/sets/preset.yml':
        "version: 1\nextends: low.yml\neverywhere: {c: {jobs: '*', extend: {runs-on: big}}}\n"
    },
    'v1'
  )
  const folder = repository({
    [MANIFEST]: 'version: 1\nrepository: acme/api\nfrom: acme/ci/flows@v1\nextends: sets/preset.yml\n'
  })
  expect(await json(folder, 'update', { env })).toMatchObject({ status: 0, problems: [] })
  expect((await dryRun(folder)).jobs.unit).toMatchObject({ name: 'api', 'runs-on': 'big' })

  library.commit({ 'flows/low.yml': low('new.yml', 'warning') })
  library.git('tag', '--force', 'v1')
  expect((await cli(folder, 'check')).status).toBe(0)
  const report = JSON.stringify(await json(folder, 'update --prune', { env }))
  for (const part of ['policy-loosened', 'new.yml', 'old.yml']) expect(report).toContain(part)
  expect(['old', 'new'].map(name => folder.has(`.github/workflows/${name}.yml`))).toEqual([false, true])
})
