// What `absorb` writes must leave the repository following its library and its preset.
import { parse } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { organization, release } from '../../support/organization.js'
import { Folder, repository } from '../../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const [CI, DOCS] = ['ci', 'docs'].map(name => `.github/workflows/${name}.yml`)
const BASE = `on:
  push:
    branches: [main, next]
jobs:
  unit:
    runs-on: linux
    strategy:
      matrix:
        os: [a, b, c]
        go: [1]
    steps:
      - uses: actions/checkout@v5
      - id: test
        run: make test IMAGE=$[[ repository ]] fast
  fuzz:
    runs-on: linux
    steps:
      - uses: actions/checkout@v5
      - uses: acme/toolchain@1.60
      - run: make fuzz
`
const PRESET = `version: '1'
workflows:
  ci.yml:
  docs.yml:
  twin.yml: {extends: ci.yml}
everywhere:
  read-only: {workflows: '*', default: {permissions: {contents: read}}}
  timeouts: {jobs: '*', default: {timeout-minutes: 30}}
  runners: {jobs: '*', where: {runs-on: linux}, extend: {runs-on: large}}
  traced: {jobs: '*', extend: {env: {TRACE: full}}}
  no-token: {steps: actions/checkout, default: {with: {persist-credentials: false}}}
  harden: {jobs: '*', extend: {patch_steps: [{prepend: [{uses: acme/harden@v2}]}]}}
files:
  NOTICE: notice.txt
`
const TWIN = '  twin.yml: {extends: ci.yml}\n'
const LIBRARY = {
  'ci.yml': BASE,
  'docs.yml': 'on: push\njobs:\n  site:\n    runs-on: linux\n    steps:\n      - uses: actions/checkout@v5\n',
  'preset.yml': PRESET.replace(TWIN, ''),
  'notice.txt': 'Ours.\n'
}
const head = from => `version: '1'\nrepository: acme/app\nfrom: ${from}\nextends: preset.yml\n`
const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]))

async function remote(more = '', library = {}) {
  const folder = organization({ app: {} }).write({
    ...within('ci', { ...LIBRARY, ...library }),
    [`app/${MANIFEST}`]: head('acme/ci@v1') + more
  })
  await release(folder, ['app'])
  return new Folder(folder.path('app'))
}

async function local(more = '', library = {}) {
  const folder = repository({
    ...within('lib', { ...LIBRARY, ...library }),
    [MANIFEST]: head('./lib') + more
  })
  expect(await json(folder, 'generate')).toMatchObject({ status: 0 })
  return folder
}

const everyUse = (folder, from, to, files = [CI]) =>
  folder.write(Object.fromEntries(files.map(file => [file, folder.read(file).replaceAll(from, to)])))

/** Edits the workflow as data. */
function edit(folder, change) {
  const workflow = parse(folder.read(CI))
  change(workflow.jobs, workflow)
  return folder.write({ [CI]: `${/^(#.*\n)+/.exec(folder.read(CI))[0]}${JSON.stringify(workflow)}\n` })
}

/** What the manifest says after its first lines. No other file may change. */
async function absorbed(folder) {
  const before = folder.snapshot()
  const { status, diagnostics } = await json(folder, 'absorb --force')
  expect([diagnostics.filter(({ level }) => level === 'error'), status]).toEqual([[], 0])
  expect([(await cli(folder, 'check')).status, { ...folder.snapshot(), [MANIFEST]: '' }]).toEqual([
    0,
    { ...before, [MANIFEST]: '' }
  ])
  const [, rest] = /^version: '1'\nrepository: acme\/app\nfrom: .*\nextends: preset.yml\n([^]*)/.exec(
    folder.read(MANIFEST)
  )
  return parse(rest)
}

const entry = keys => ({ workflows: { 'ci.yml': keys } })
const directive = (id, keys) => entry({ jobs: { [id]: { extend: true, ...keys } } })
const patched = (id, ...patches) => directive(id, { extend: { patch_steps: patches } })
const optOut = (names, id) => ({
  everywhere: Object.fromEntries(names.map(name => [name, { jobs: { append: [`!${id}`] } }]))
})

describe.each([
  ['local', local],
  ['remote', remote]
])('with a %s preset', (_, checkout) => {
  test.each([
    [
      'a value from a default',
      ({ fuzz }) => (fuzz['timeout-minutes'] = 90),
      directive('fuzz', { 'timeout-minutes': 90 })
    ],
    ['a removed step of a patch', ({ fuzz }) => fuzz.steps.shift(), optOut(['harden'], 'fuzz')],
    ['a removed default', ({ fuzz }) => delete fuzz['timeout-minutes'], optOut(['timeouts'], 'fuzz')],
    ['an undone extend', ({ fuzz }) => (fuzz['runs-on'] = 'linux'), optOut(['runners'], 'fuzz')],
    [
      'a removed root default',
      (_, root) => delete root.permissions,
      { everywhere: { 'read-only': { workflows: { append: ['!ci.yml'] } } } }
    ]
  ])('%s is absorbed, and undoing it empties the manifest', async (_, change, manifest) => {
    const folder = await checkout()
    const original = folder.read(CI)
    expect(await absorbed(edit(folder, change))).toEqual(manifest)
    expect(await absorbed(folder.write({ [CI]: original }))).toBe(null)
  })
})

test('a value in place of one from an extend takes an opt-out and a directive, and both go again', async () => {
  const folder = await remote()
  const original = folder.read(CI)
  expect(await absorbed(edit(folder, ({ fuzz }) => (fuzz.env.TRACE = 'none')))).toEqual({
    ...optOut(['traced'], 'fuzz'),
    ...directive('fuzz', { env: { TRACE: 'none' } })
  })
  expect(await absorbed(folder.write({ [CI]: original }))).toBe(null)
})

describe('the results of everywhere are not copied', () => {
  const checkout = { uses: 'actions/checkout@v5' }

  test('through a new step', async () => {
    const add = ({ fuzz }) =>
      fuzz.steps.push({ ...checkout, with: { path: 'b', 'persist-credentials': false } })
    expect(await absorbed(edit(await remote(), add))).toEqual(
      patched('fuzz', { append: [{ ...checkout, with: { path: 'b' } }] })
    )
  })

  test('through a step after one that a patch brought', async () => {
    const folder = edit(await remote(), ({ fuzz }) => fuzz.steps.splice(1, 0, { run: 'df' }))
    expect(await absorbed(folder)).toEqual(patched('fuzz', { prepend: [{ run: 'df' }] }))
  })

  test('through a new job', async () => {
    const folder = edit(
      await remote(),
      jobs => (jobs.more = { ...jobs.fuzz, steps: jobs.fuzz.steps.slice(0, 2) })
    )
    expect(await absorbed(folder)).toEqual(
      entry({ jobs: { more: { 'runs-on': 'linux', steps: [checkout] } } })
    )
  })

  test('through replace, which also keeps the reference to the repository', async () => {
    const folder = edit(
      await remote(),
      ({ unit }) => (unit.strategy.matrix = { go: [1], os: ['a', 'b', 'c'] })
    )
    expect((await absorbed(folder)).workflows['ci.yml'].jobs.unit).toEqual({
      ...parse(BASE).jobs.unit,
      replace: true
    })
  })
})

test('a new job that lacks what everywhere gives opts out of it', async () => {
  const more = { 'runs-on': 'mac', steps: [{ run: 'a' }] }
  expect(await absorbed(edit(await remote(), jobs => (jobs.more = more)))).toEqual({
    ...entry({ jobs: { more } }),
    ...optOut(['timeouts', 'traced', 'harden'], 'more')
  })
})

test.each([
  [
    'another workflow has the same job id',
    { 'preset.yml': PRESET },
    ({ fuzz }) => fuzz.steps.shift(),
    'harden'
  ],
  [
    'the job keeps another result of the change',
    { 'preset.yml': LIBRARY['preset.yml'].replace('TRACE: full', 'TRACE: full, B: c') },
    ({ fuzz }) => delete fuzz.env.TRACE,
    'traced'
  ]
])('it names the change and the opt-out where %s', async (_, library, change, name) => {
  const folder = edit(await local('', library), change)
  const before = folder.snapshot()
  const { diagnostics } = await json(folder, 'absorb --force')
  expect([diagnostics, folder.snapshot()]).toMatchObject([
    [
      {
        message: expect.stringContaining(`"${name}"`),
        hint: expect.stringContaining(`${name}: {jobs: {append: ['!fuzz']}}`)
      }
    ],
    before
  ])
})

test('an edited copy stops it, with the way to opt out', async () => {
  const folder = (await local()).edit('NOTICE', 'Ours', 'Mine').edit(CI, 'make fuzz', 'fuzz')
  const before = folder.snapshot()
  const { diagnostics } = await json(folder, 'absorb --force')
  expect([diagnostics, folder.snapshot()]).toMatchObject([
    [{ code: 'not-absorbable', hint: expect.stringContaining('"NOTICE: null"') }],
    before
  ])
})

describe("the repository's name", () => {
  test('stays a reference in a patch', async () => {
    expect(await absorbed((await remote()).edit(CI, 'app fast', 'app slow'))).toEqual(
      patched('unit', { merge: 'test', step: { run: 'make test IMAGE=$[[ repository ]] slow' } })
    )
  })

  test.each([
    ['acme/app slow', '$[[ repository ]] slow'],
    ['acme/web fast', 'acme/web fast']
  ])('edited to %j gives %j in a local base', async (edited, written) => {
    const folder = (await local()).edit(CI, 'acme/app fast', edited)
    await cli(folder, 'absorb --force')
    expect([folder.read('lib/ci.yml'), folder.read(MANIFEST)]).toEqual([
      BASE.replace('$[[ repository ]] fast', () => written),
      head('./lib')
    ])
  })
})

describe('actions', () => {
  const COMMIT = 'c'.repeat(40)
  const actions = (key, ref) => ({ actions: { [`actions/checkout${key}`]: ref } })

  test.each([
    ['one workflow', [CI], entry],
    ['all workflows', [CI, DOCS], keys => keys]
  ])('a series of bumps in %s leaves one entry, and then none', async (_, files, place) => {
    const folder = await remote()
    let last = 'v5'
    for (const [ref, manifest] of [
      ['v3', place(actions('@v5', 'v3'))],
      ['v4', place(actions('@v5', 'v4'))],
      ['v6', place(actions('', '>= v6'))],
      [`${COMMIT} # v7.0.1`, place(actions('', `>= ${COMMIT}`))],
      ['v8', place(actions('', '>= v8'))],
      ['v5', null]
    ]) {
      expect(await absorbed(everyUse(folder, `checkout@${last}`, `checkout@${ref}`, files))).toEqual(manifest)
      expect(folder.read(MANIFEST).includes('# v7.0.1')).toBe(ref.includes('#'))
      last = ref
    }
  })

  test('entries join at the root, and one workflow can leave that again', async () => {
    const folder = await remote()
    await absorbed(everyUse(folder, 'checkout@v5', 'checkout@v6'))
    expect(await absorbed(everyUse(folder, 'checkout@v5', 'checkout@v6', [DOCS]))).toEqual(
      actions('', '>= v6')
    )
    await absorbed(everyUse(folder, 'checkout@v6', 'checkout@v5'))
    expect(await absorbed(everyUse(folder, 'checkout@v6', 'checkout@v5', [DOCS]))).toBe(null)
  })

  test.each(['v5', 'v6'])('a fixed entry keeps its form at %s', async ref => {
    const folder = await remote('actions: {actions/checkout: v4}\n')
    expect(await absorbed(everyUse(folder, 'checkout@v4', `checkout@${ref}`, [CI, DOCS]))).toEqual(
      actions('', ref)
    )
  })

  test.each([
    ['actions/checkout: v4', 'v6'],
    ['actions/checkout: v4', 'v5'],
    ['actions/checkout@v5: v4', 'v5'],
    ['actions/checkout@v5: v4', 'v6']
  ])('under %j, a single use can go to %s', async (written, ref) => {
    const folder = (await remote(`actions: {${written}}\n`)).edit(CI, 'checkout@v4', `checkout@${ref}`)
    expect((await absorbed(folder)).actions).toEqual(parse(written))
  })

  test('a ref that may be a setting becomes a patch', async () => {
    expect(await absorbed((await remote()).edit(CI, '@1.60', '@1.70'))).toEqual(
      patched('fuzz', { replace: 'acme/toolchain', steps: [{ uses: 'acme/toolchain@1.70' }] })
    )
  })

  test('the action of a step that everywhere brings is raised by an entry', async () => {
    expect(await absorbed(everyUse(await remote(), 'harden@v2', 'harden@v3'))).toEqual(
      entry({ actions: { 'acme/harden': '>= v3' } })
    )
  })
})

test('a list edit is written, amended and taken away', async () => {
  const folder = await remote()
  const matrix = os => directive('unit', { strategy: { matrix: { os } } })
  for (const [os, manifest] of [
    ['abcd', matrix({ append: ['d'] })],
    ['bcd', matrix({ append: ['d'], remove: ['a'] })],
    ['zbde', matrix({ prepend: ['z'], append: ['d', 'e'], remove: ['a', 'c'] })],
    ['abc', null],
    ['abxc', matrix({ append: ['x', 'c'], remove: ['c'] })],
    ['abc', null]
  ])
    expect(await absorbed(edit(folder, ({ unit }) => (unit.strategy.matrix.os = [...os])))).toEqual(manifest)
})

test("an event's list is edited too", async () => {
  expect(await absorbed((await remote()).edit(CI, ', next]', ']'))).toEqual(
    entry({ on: { push: { branches: { remove: ['next'] } } } })
  )
})

test('a merge goes with its step, and a patch that never had an effect stays', async () => {
  const idle = { merge: 'actions/checkout', step: { uses: 'actions/checkout@v5' } }
  const before = patched('fuzz', idle, { merge: 'make fuzz', step: { shell: 'sh' } })
  const folder = await remote(`workflows: ${JSON.stringify(before.workflows)}\n`)
  expect(await absorbed(edit(folder, ({ fuzz }) => fuzz.steps.pop()))).toEqual(
    patched('fuzz', idle, { remove: 'make fuzz' })
  )
})

test("a new step goes into a local base without the results of a step's default", async () => {
  const folder = edit(await local(), ({ fuzz }) => fuzz.steps.push(fuzz.steps[1]))
  expect((await json(folder, 'absorb --force')).status).toBe(0)
  expect(parse(folder.read('lib/ci.yml')).jobs.fuzz.steps.at(-1)).toEqual({ uses: 'actions/checkout@v5' })
})

test('one of two steps opts out by its id', async () => {
  const second = '      - {id: again, uses: actions/checkout@v5}\n'
  const folder = edit(
    await remote('', { 'ci.yml': BASE + second }),
    ({ fuzz }) => delete fuzz.steps.at(-1).with
  )
  expect(await absorbed(folder)).toEqual({ everywhere: { 'no-token': { steps: { append: ['!again'] } } } })
})

describe("with the manifest's own change", () => {
  const own = (jobs, ref) => ({
    everywhere: { last: { jobs, extend: { patch_steps: [{ append: [{ uses: `acme/report@${ref}` }] }] } } }
  })
  const checkout = () =>
    remote(`everywhere: ${JSON.stringify(own('fuzz', 'v1').everywhere).replace('"fuzz"', '"f*"')}\n`)

  test('an opt-out joins its selector', async () => {
    expect(await absorbed(edit(await checkout(), ({ fuzz }) => fuzz.steps.pop()))).toEqual(
      own(['f*', '!fuzz'], 'v1')
    )
  })

  test('a ref is raised where it stands', async () => {
    expect(await absorbed((await checkout()).edit(CI, 'report@v1', 'report@v2'))).toEqual(own('f*', 'v2'))
  })
})

test('a step in front of one that a patch puts first is refused', async () => {
  const folder = edit(await remote(), ({ fuzz }) => fuzz.steps.unshift({ run: 'df' }))
  expect((await json(folder, 'absorb --force')).diagnostics).toMatchObject([
    { code: 'not-absorbable', message: expect.stringContaining('"harden"') }
  ])
})

test("a single use in the repository's own job can leave an entry's ref", async () => {
  const jobs = ref => ({ mine: { 'runs-on': 'mac', steps: [{ uses: `actions/checkout@${ref}` }] } })
  const folder = await remote(
    `actions: {actions/checkout: v4}\nworkflows: {ci.yml: {jobs: ${JSON.stringify(jobs('v5'))}}}\n`
  )
  edit(folder, ({ mine }) => (mine.steps[1].uses = 'actions/checkout@v6'))
  expect((await absorbed(folder)).workflows['ci.yml']).toEqual({
    jobs: jobs('v6'),
    actions: { 'actions/checkout@v6': 'v6' }
  })
})

test("a hand-written file with the name of a preset's workflow is not absorbed", async () => {
  const folder = (await local()).write({
    [DOCS]: 'on: push\njobs: {mine: {runs-on: mac, steps: [{run: a}]}}\n'
  })
  expect(await absorbed(edit(folder, ({ fuzz }) => fuzz.steps.shift()))).toEqual(optOut(['harden'], 'fuzz'))
})

test("an edit of an input's value keeps its reference to the repository", async () => {
  const base = `inputs: {image: {default: '$[[ repository.name ]]:one'}}\n${BASE.replace('make fuzz', () => 'pull $[[ inputs.image ]]')}`
  const folder = (await remote('', { 'ci.yml': base })).edit(CI, 'app:one', 'app:two')
  expect(await absorbed(folder)).toEqual(entry({ with: { image: '$[[ repository.name ]]:two' } }))
})

test('a value beside a root default is written without it', async () => {
  const preset = LIBRARY['preset.yml'].replace('default: {permissions', 'default: {env: {A: b}, permissions')
  const folder = edit(await remote('', { 'preset.yml': preset }), (_, { env, permissions }) => {
    env.C = 'd'
    permissions.issues = 'write'
  })
  expect(await absorbed(folder)).toEqual(
    entry({ env: { C: 'd' }, permissions: { contents: 'read', issues: 'write' } })
  )
})
