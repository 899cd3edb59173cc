// What adopt writes so that a later edit of the library reaches every repository.
import { parse } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { addRepository, adopting, libraryOf, organization, release } from '../../support/organization.js'

const MANIFEST = '.github/pipelines.yml'
const CI = `name: Checks
on: [push, pull_request]
permissions: {contents: read}
jobs:
  unit:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: example/setup-php@v2
        with:
          php-version: '8.4'
      - run: composer install --no-progress
      - name: Unit tests
        run: vendor/bin/phpunit --colors
`
const DOCS = CI.replace('Checks', 'Docs').replace(/ {2}unit:[^]*/, () =>
  [
    '  pages:',
    '    runs-on: macos-latest',
    '    steps:',
    '      - uses: actions/checkout@v6',
    '      - run: mkdocs build --strict --site-dir public',
    '      - run: rsync --archive public/ docs.example.org:/srv\n'
  ].join('\n')
)
const LONE =
  '# Ours.\non: issues\npermissions: {}\njobs: {greet: {runs-on: ubuntu-latest, steps: [{run: hello}]}}\n'
const NAMES = ['oak', 'elm', 'fir', 'yew', 'ash', 'box']

const manifestOf = (folder, name) => parse(folder.read(`${name}/${MANIFEST}`))
const workflowsOf = (folder, name) =>
  Object.entries(folder.snapshot())
    .filter(([file]) => file.startsWith(`${name}/.github/workflows/`))
    .map(([file, text]) => [file, parse(text)])
const withStep = step => CI.replace('      - name: Unit', () => `      - ${step}\n      - name: Unit`)

/** Runs `update` and `check`, after which each checkout must have just the workflows that it had. */
async function expectExact(folder, names) {
  const before = names.map(name => workflowsOf(folder, name))
  const { run } = await release(folder, names)
  expect(names.map(name => workflowsOf(folder, name))).toEqual(before)
  for (const name of names) expect(await run(name, 'check')).toMatchObject({ status: 0 })
}

/** Adopts one repository for each text, or for each map of files. */
async function adopted(...members) {
  const names = NAMES.slice(0, members.length)
  const filesOf = member => (typeof member === 'string' ? { 'ci.yml': member } : member)
  const folder = organization(Object.fromEntries(names.map((name, at) => [name, filesOf(members[at])])))
  const result = await json(folder, adopting(...names))
  expect(result.status).toBe(0)
  const text = folder.read('ci/ci.yml')
  const entries = names.map(name => manifestOf(folder, name).workflows?.['ci.yml'])
  return { folder, names, result, entries, text, base: parse(text) }
}

describe('the preset', () => {
  test('lists what most have, and a repository that lacks a workflow or keeps its own turns it down', async () => {
    const both = { 'ci.yml': CI, 'docs.yml': DOCS }
    const { folder, names, result } = await adopted(both, both, CI, { 'ci.yml': LONE }, {})
    expect(parse(folder.read('ci/preset.yml')).workflows).toEqual({ 'ci.yml': null })
    expect(manifestOf(folder, 'fir')).toEqual({
      version: '1',
      repository: 'acme/fir',
      from: 'acme/ci@v1',
      extends: 'preset.yml'
    })
    expect(['oak', 'yew', 'ash'].map(name => manifestOf(folder, name).workflows)).toEqual([
      { 'docs.yml': null },
      { 'ci.yml': { disable: true } },
      { 'ci.yml': { disable: true } }
    ])
    expect(result.declined.map(({ repository }) => repository)).toEqual(['ash', 'yew'])
    await expectExact(folder, names)
  })

  test('is written even if no workflow is in most repositories', async () => {
    const { folder, names } = await adopted(CI, CI, {}, {})
    expect(parse(folder.read('ci/preset.yml')).workflows).toEqual({})
    await expectExact(folder, names)
  })

  test('leaves nothing for a second run to write', async () => {
    const { folder, names } = await adopted(CI, CI, { 'ci.yml': LONE })
    expect((await json(folder, adopting(...names))).files).toEqual([])
  })
})

test.each([
  ['[remote "origin"]\n\turl = https://example.org/shops/oak.js.git\n', 'shops/oak.js'],
  [
    '[remote "origin"]\nurl = git@example.org:me/fork\n[remote "upstream"]\nurl = ssh://git@example.org:22/up/oak/',
    'up/oak'
  ],
  ['[remote "origin"]\r\n\turl = "git@example.org:me/fork.git" # Mine.\r\n', 'me/fork'],
  ['[remote "origin"]\nurl = ../else/where\n[submodule "x"]\nurl = https://example.org/not/this', 'acme/oak'],
  ['[remote "origin"]\nurl = C:/else/where', 'acme/oak']
])('with the git configuration %j, the repository is %s', async (settings, name) => {
  const folder = organization({ oak: { 'ci.yml': CI }, elm: { 'ci.yml': CI } })
  await cli(folder.write({ 'oak/.git/config': settings }), adopting('oak', 'elm'))
  expect(manifestOf(folder, 'oak').repository).toBe(name)
})

describe('versions', () => {
  const old = text => text.replace('checkout@v6', 'checkout@v4')

  test('stay behind by an entry that lapses, at the root only if that changes nothing else', async () => {
    const { folder, names, result } = await adopted(
      { 'ci.yml': CI, 'docs.yml': DOCS },
      { 'ci.yml': old(CI), 'docs.yml': old(DOCS) },
      { 'ci.yml': old(CI), 'docs.yml': DOCS }
    )
    const actions = { 'actions/checkout@v6': 'v4' }
    expect(manifestOf(folder, 'elm').actions).toEqual(actions)
    expect(manifestOf(folder, 'fir')).not.toHaveProperty('actions')
    expect([manifestOf(folder, 'fir').workflows, result.behind.length]).toEqual([
      { 'ci.yml': { actions } },
      2
    ])
    await expectExact(folder, names)
  })

  test('go ahead of an existing library by a least version', async () => {
    const { folder } = await adopted(CI, CI)
    addRepository(folder, 'new', { 'ci.yml': CI.replace('checkout@v6', 'checkout@v7') })
    expect((await json(folder, adopting('new'))).behind).toEqual([])
    expect(manifestOf(folder, 'new').workflows['ci.yml']).toEqual({
      actions: { 'actions/checkout': '>= v7' }
    })
    await expectExact(folder, ['new'])
  })

  test("turn down an entry at the manifest's root that would change the new workflow", async () => {
    const { folder } = await adopted(CI, CI)
    addRepository(folder, 'new', { 'ci.yml': CI })
    folder.write({ [`new/${MANIFEST}`]: 'version: 1\nfrom: acme/ci@v1\nactions: {actions/checkout: v3}\n' })
    await cli(folder, adopting('new'))
    expect(manifestOf(folder, 'new').workflows['ci.yml']).toEqual({ actions: { 'actions/checkout': null } })
    await expectExact(folder, ['new'])
  })

  test('become an input where the ref may be a setting', async () => {
    const at = ref => withStep(`uses: example/toolchain@${ref}`)
    const { base, entries, folder, names } = await adopted(at('stable'), at('stable'), at('1.70'))
    expect([base.inputs, entries[2]]).toEqual([
      { 'toolchain-ref': { default: 'stable' } },
      { with: { 'toolchain-ref': '1.70' } }
    ])
    await expectExact(folder, names)
  })
})

describe('a base', () => {
  test('has no retired command, though most copies have one', async () => {
    const [old, fresh] = ['"::set-output name=day::monday"', 'day=monday >> "$GITHUB_OUTPUT"'].map(words =>
      withStep(`id: day\n        run: echo ${words}`)
    )
    expect((await adopted(old, old, fresh)).base).toEqual(parse(fresh))
  })

  test('is written for each group, where files of one name share only their frame', async () => {
    const go = CI.replace(
      / {6}- uses: example[^]*/,
      '      - uses: actions/setup-go@v6\n      - run: go vet ./...\n      - run: go test ./...\n'
    )
    const { folder, names, entries } = await adopted(CI, CI, CI, go, go, go)
    expect([Object.keys(libraryOf(folder)).length, entries.filter(one => one?.jobs)]).toEqual([3, []])
    await expectExact(folder, names)
  })

  test('has no name where each copy has another', async () => {
    const { base, entries } = await adopted(
      ...['One', 'Two', 'Three'].map(name => CI.replace('Checks', name))
    )
    expect([base.name, base.inputs, entries[0]]).toEqual([undefined, undefined, { name: 'One' }])
  })

  test('lacks a step that only half have', async () => {
    const more = withStep('run: ./seed-database.sh')
    expect((await adopted(more, more, CI, CI)).base).toEqual(parse(CI))
  })

  test("lacks the one newest copy's own step", async () => {
    const newest = withStep('run: ./seed-database.sh').replace('checkout@v6', 'checkout@v7')
    expect((await adopted(CI, CI, newest)).base).toEqual(parse(CI.replace('checkout@v6', 'checkout@v7')))
  })

  test("reads the repository's name, but not where all copies have that word", async () => {
    const own = name => withStep(`run: push acme/${name} --tag ${name}-oak\n        env: {TREE: oak}`)
    const { base, entries, folder, names } = await adopted(own('oak'), own('elm'), own('fir'))
    expect([base.jobs.unit.steps[3], entries]).toEqual([
      { run: 'push $[[ repository ]] --tag $[[ repository.name ]]-oak', env: { TREE: 'oak' } },
      [undefined, undefined, undefined]
    ])
    await expectExact(folder, names)
  })

  test('has an input, named after its step, for a command that differs in every copy', async () => {
    const commands = ['pest', './run-all.sh now', 'make check']
    const { base, entries } = await adopted(...commands.map(one => CI.replace(/vendor.*/, one)))
    expect([base.inputs, entries[2]]).toEqual([
      { 'unit-tests-command': { type: 'string' } },
      { with: { 'unit-tests-command': 'make check' } }
    ])
  })

  test('asks no value of a copy that lacks the place for it', async () => {
    const at = region => withStep(`uses: example/login@v1\n        with: {region: ${region}}`)
    const { entries } = await adopted(at('north'), at('south'), at('west'), CI)
    expect(entries[3]).toEqual({ jobs: { unit: { extend: { patch_steps: [{ remove: 'example/login' }] } } } })
  })

  test('keeps a script whole where one copy has another word in it', async () => {
    const script = word =>
      withStep(
        `name: Pack\n        run: |\n          mkdir out\n          pack --level ${word}\n          ls out`
      )
    expect((await adopted(script('low'), script('low'), script('high'))).entries[2]).toEqual({
      with: { 'pack-level': 'high' }
    })
  })
})

describe('a difference of spelling', () => {
  const version = spelling => CI.replace("'8.4'", spelling)

  test('makes no input and no patch', async () => {
    const other = version('8.4').replace('run: composer', 'run: |\n          composer')
    const { base, entries } = await adopted(CI, CI, other)
    expect([base, entries[2]]).toEqual([parse(CI), undefined])
  })

  test.each([
    ["'8.4'", '8.4', 0],
    ["'true'", 'True', 0],
    ["'10'", '010', 0],
    ["'1000'", '1e3', 0],
    ["''", 'null', 0],
    ["'3.10'", '3.10', 2],
    ["'010'", '010', 2],
    ["'1e3'", '1e3', 2],
    ["'True'", 'True', 2],
    ["'null'", 'null', 2],
    ["'0.00001'", '0.00001', 2]
  ])('between %s and %s in "with" gives check the status %i', async (source, edited, status) => {
    const folder = organization({ oak: { 'ci.yml': version(edited) } })
    folder.write({
      [`oak/${MANIFEST}`]: 'version: 1\nfrom: ./lib\nworkflows: {ci.yml: }\n',
      'oak/lib/ci.yml': version(source)
    })
    expect((await cli(folder, 'check', { cwd: 'oak' })).status).toBe(status)
  })

  test.each([
    [
      '{uses: a/b/.github/workflows/c.yml@v1, with: {n: 1}}',
      "{uses: a/b/.github/workflows/c.yml@v1, with: {n: '1'}}"
    ],
    ['{runs-on: x, steps: [{run: "a \\\\"}]}', '{runs-on: x, steps: [{run: "a \\\\\\n"}]}'],
    [
      '{runs-on: x, steps: [{uses: a/b@v1, with: {run: a}}]}',
      '{runs-on: x, steps: [{uses: a/b@v1, with: {run: "a\\n"}}]}'
    ]
  ])('is drift between the jobs %s and %s', async (source, edited) => {
    const workflow = job => `on: push\njobs:\n  one: ${job}\n`
    const folder = organization({ oak: { 'ci.yml': workflow(edited) } })
    folder.write({
      [`oak/${MANIFEST}`]: 'version: 1\nfrom: ./lib\nworkflows: {ci.yml: }\n',
      'oak/lib/ci.yml': workflow(source)
    })
    expect((await cli(folder, 'check', { cwd: 'oak' })).status).toBe(2)
  })
})

test('--all makes a workflow like no other a source of its own, which everywhere then reaches', async () => {
  const { folder, names } = await adopted(CI, CI, { 'ci.yml': LONE })
  expect(await json(folder, [...adopting(...names), '--all'])).toMatchObject({
    kept: [],
    own: [{ repository: 'fir' }]
  })
  expect([manifestOf(folder, 'fir').workflows, folder.read('fir/.github/pipelines/ci.yml')]).toEqual([
    { 'ci.yml': { extends: './.github/pipelines/ci.yml' } },
    LONE
  ])
  await expectExact(folder, ['fir'])
  folder.edit(
    'ci/preset.yml',
    'workflows:\n',
    "everywhere: {slow: {jobs: '*', default: {timeout-minutes: 9}}}\nworkflows:\n"
  )
  await release(folder, ['fir'])
  expect(workflowsOf(folder, 'fir')[0][1].jobs.greet['timeout-minutes']).toBe(9)
})

describe('a later adopt', () => {
  const HARDENED = '      - uses: example/harden@v1\n'
  const timed = text => text.replaceAll('    steps:\n', '    timeout-minutes: 30\n    steps:\n')
  const CHANGES = `everywhere:
  timeouts: {jobs: '*', default: {timeout-minutes: 30}}
  harden: {jobs: '*', extend: {patch_steps: [{append: [{uses: example/harden@v1}]}]}}
workflows: {ci.yml: }
`

  async function later(preset, workflows, files = {}, base = CI) {
    const folder = organization({ new: workflows })
    folder.write({ 'ci/ci.yml': base, 'ci/preset.yml': `version: '1'\n${preset}`, ...files })
    const library = libraryOf(folder)
    const result = await json(folder, adopting('new'))
    expect([result.status, libraryOf(folder)]).toEqual([0, library])
    return { folder, result, manifest: manifestOf(folder, 'new') }
  }

  test('copies no result of everywhere into the manifest', async () => {
    const own = '  own:\n    runs-on: ubuntu-latest\n    steps:\n      - run: make\n'
    const { folder, manifest } = await later(CHANGES, { 'ci.yml': timed(CI + HARDENED + own + HARDENED) })
    expect([manifest.everywhere, manifest.workflows]).toEqual([
      undefined,
      { 'ci.yml': { jobs: { own: { 'runs-on': 'ubuntu-latest', steps: [{ run: 'make' }] } } } }
    ])
    await expectExact(folder, ['new'])
  })

  test('has a change pass by the workflow that it would alter, and says so', async () => {
    const { folder, manifest, result } = await later(CHANGES, {
      'ci.yml': timed(CI),
      'two.yml': timed(CI + HARDENED)
    })
    expect([manifest.everywhere, result.declined]).toEqual([
      { harden: { workflows: { append: ['!ci.yml'] } } },
      [{ repository: 'new', kind: 'change', name: 'harden', workflows: ['ci.yml'] }]
    ])
    await expectExact(folder, ['new'])
  })

  test.each([["workflows: '*.yml'"], ["jobs: '*'"]])(
    "narrows a change with %s in the manifest's own everywhere",
    async selector => {
      const key = selector.startsWith('jobs') ? 'timeout-minutes: 5' : 'run-name: Ours'
      const own = `version: 1\nfrom: acme/ci@v1\neverywhere:\n  own: {${selector}, default: {${key}}}\n`
      const { folder, manifest } = await later(
        'workflows: {ci.yml: }\n',
        { 'ci.yml': CI },
        { [`new/${MANIFEST}`]: own }
      )
      expect(manifest.everywhere.own.workflows.at(-1)).toBe('!ci.yml')
      await expectExact(folder, ['new'])
    }
  )

  test("builds on the preset's entry", async () => {
    const base = `inputs: {php: {default: '8.3'}}\n${CI.replace("'8.4'", () => '$[[ inputs.php ]]')}`
    const preset =
      "workflows:\n  ci.yml: {with: {php: '8.4'}, jobs: {unit: {extend: true, timeout-minutes: 30}}}\n"
    const same = await later(preset, { 'ci.yml': timed(CI) }, {}, base)
    const other = await later(preset, { 'ci.yml': timed(CI).replace('8.4', '8.3') }, {}, base)
    expect([same.manifest.workflows, other.manifest.workflows]).toEqual([
      undefined,
      { 'ci.yml': { with: { php: '8.3' } } }
    ])
    await expectExact(other.folder, ['new'])
  })

  test('turns down a copy whose file has other text, and names one that will come', async () => {
    const files = { 'ci/a.txt': 'a\n', 'ci/b.txt': 'b\n', 'new/a.txt': 'ours\n' }
    const preset = 'workflows: {ci.yml: }\nfiles: {a.txt: a.txt, b.txt: b.txt}\n'
    const { manifest, result } = await later(preset, { 'ci.yml': CI }, files)
    expect([manifest.files, result.gained]).toEqual([
      { 'a.txt': null },
      [{ repository: 'new', path: 'b.txt' }]
    ])
  })

  test('leaves a manifest without the preset if that would change its workflows', async () => {
    const own = 'version: 1\nfrom: acme/ci@v1\nworkflows: {old.yml: {extends: ci.yml}}\n'
    const { manifest, result } = await later(CHANGES, { 'ci.yml': CI }, { [`new/${MANIFEST}`]: own })
    expect([manifest.extends, Object.keys(manifest.workflows), result.kept[0].reason]).toEqual([
      undefined,
      ['old.yml', 'ci.yml'],
      expect.stringContaining('does not extend preset.yml')
    ])
  })

  test.each([['workflows: [\n'], ['everywhere: {x: 3}\nworkflows: {}\n']])(
    'writes nothing if the preset has %j',
    async text => {
      const folder = organization({ new: { 'ci.yml': CI } }).write({
        'ci/ci.yml': CI,
        'ci/preset.yml': `version: 1\n${text}`
      })
      const before = folder.snapshot()
      expect([await cli(folder, adopting('new')), folder.snapshot()]).toEqual([
        { status: 1, stdout: '', stderr: expect.stringContaining('preset.yml') },
        before
      ])
    }
  )
})

test('the summary says what to do about Dependabot only if it raises actions', async () => {
  const summaryWith = async ecosystem => {
    const folder = organization({ oak: { 'ci.yml': CI }, elm: { 'ci.yml': CI } })
    folder.write({ 'oak/.github/dependabot.yml': `updates:\n  - package-ecosystem: "${ecosystem}"\n` })
    return (await cli(folder, adopting('oak', 'elm'))).stdout
  }
  expect(await summaryWith('github-actions')).toMatch(
    /Dependabot raises actions in oak[^]*exclude-paths[^]*sub-folder/
  )
  expect(await summaryWith('npm')).not.toContain('Dependabot')
})
