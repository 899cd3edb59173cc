import fc from 'fast-check'
import { parse, stringify } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { gitInit } from '../../support/git.js'
import { organization, release } from '../../support/organization.js'
import { PROPERTY } from '../../support/property.js'
import { edited, edits, SAMPLE } from '../../support/random-workflows.js'
import { Folder, JOB, OUTPUT, pipeline, repository } from '../../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const WORKFLOW = '.github/workflows/ci.yml'
const BASE = `inputs:
  node: {default: '24'}
on: {push: {branches: [main]}}
permissions: {}
locked: [scan]
jobs:
  scan: {runs-on: linux, steps: [{uses: acme/scan@v1}]}
  unit:
    runs-on:   linux  # The big ones.
    steps:
      - uses: actions/setup-node@v5
        with: {node-version: '$[[ inputs.node ]]'}
      - id: test
        run: make test
`
const HEAD = 'version: 1\nfrom: acme/ci@v1\nworkflows:\n'

/** A checkout that takes `base` from another repository. */
async function consumer(base = BASE, manifest = `${HEAD}  ci.yml:\n`) {
  const folder = organization({ app: {} }).write({ 'ci/ci.yml': base, [`app/${MANIFEST}`]: manifest })
  await release(folder, ['app'])
  return new Folder(folder.path('app'))
}

async function local(files) {
  const folder = repository(files)
  expect((await json(folder, 'generate')).status).toBe(0)
  return folder
}

/** The sources that it changed. The workflow must be left as it is, and be fresh. */
async function absorbed(folder, output = WORKFLOW) {
  const before = folder.snapshot()
  expect(await json(folder, 'absorb --force')).toMatchObject({ status: 0 })
  expect([(await cli(folder, 'check')).status, folder.read(output)]).toEqual([0, before[output]])
  return Object.fromEntries(Object.entries(folder.snapshot()).filter(([name, text]) => before[name] !== text))
}

test.each([
  ['a value', ['make test', 'make all'], ['make test', 'make all']],
  ['a value with a comment', ['linux # The', 'mac # The'], ['linux  # The', 'mac  # The']],
  ['a list in brackets', ['[main]', '[main, next]'], ['[main]', '[main, next]']],
  ['a new step', ['      - id: test', '      - run: prepare\n      - id: test']]
])(
  '%s of a local source is edited where it stands, in its own line endings',
  async (_, edit, inSource = edit) => {
    const crlf = text => text.replaceAll('\n', '\r\n')
    const folder = await local({
      'lib/ci.yml': crlf(BASE),
      [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows: {ci.yml: }\n'
    })
    expect(await absorbed(folder.edit(WORKFLOW, ...edit))).toEqual({
      'lib/ci.yml': crlf(BASE.replace(...inSource))
    })
  }
)

test.each([
  ["an input's value", ["'24'", "'26'"], { with: { node: '26' } }],
  ['a key', ['linux # The', 'mac # The'], { jobs: { unit: { extend: true, 'runs-on': 'mac' } } }],
  [
    'a step',
    ['make test', 'make all'],
    { jobs: { unit: { extend: { patch_steps: [{ merge: 'test', step: { run: 'make all' } }] } } } }
  ],
  ['a trigger', ['permissions: {}', 'permissions: {}\nconcurrency: one'], { concurrency: 'one' }]
])('over a copy, an edit of %s goes to the manifest', async (_, edit, entry) => {
  const changed = await absorbed((await consumer()).edit(WORKFLOW, ...edit))
  expect([Object.keys(changed), parse(changed[MANIFEST]).workflows['ci.yml']]).toEqual([[MANIFEST], entry])
  expect(changed[MANIFEST].startsWith(HEAD)).toBe(true)
})

test("a bot's bump becomes an entry of actions, and its next one changes that", async () => {
  const folder = await consumer()
  for (const [from, to, written] of [
    ['@v5', `@${'a'.repeat(40)} # v6.0.0`, `'>= ${'a'.repeat(40)}' # v6.0.0`],
    [`@${'a'.repeat(40)} # v6.0.0`, '@v7', "'>= v7'"]
  ]) {
    const changed = await absorbed(folder.edit(WORKFLOW, `setup-node${from}`, `setup-node${to}`))
    expect(changed[MANIFEST].match(/setup-node.*/g)).toEqual([`setup-node: ${written}`])
  }
})

describe('in a local base', () => {
  const files = {
    'lib/ci.yml': `inputs: {dir: {default: web}}
on: push
permissions: {}
jobs:
  a: # First.
    runs-on:   linux
    steps:
      - run: make -C $[[ inputs.dir ]]
      - run: >-
          test one
          two three
  b: {needs: a, if: "needs.a.result == 'success'", ${JOB}}
`,
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml: {with: {dir: api}}\n'
  }
  const FIRST = '      - run: make -C '

  test('a step that moves keeps its input', async () => {
    const folder = (await local(files))
      .edit(WORKFLOW, `${FIRST}api\n`, '')
      .edit(WORKFLOW, 'three\n', `three\n${FIRST}api\n`)
    const step = `${FIRST}$[[ inputs.dir ]]\n`
    expect(await absorbed(folder)).toEqual({
      'lib/ci.yml': files['lib/ci.yml'].replace(step, '').replace('three\n', () => `three\n${step}`)
    })
  })

  test('a job that gets another id stays where it is', async () => {
    const folder = (await local(files))
      .edit(WORKFLOW, '  a:', '  z:')
      .edit(WORKFLOW, '[a]', '[z]')
      .edit(WORKFLOW, 'needs.a', 'needs.z')
    expect(await absorbed(folder)).toEqual({
      'lib/ci.yml': files['lib/ci.yml'].replace(/(?<=[ .])a(?=[:,.])/g, 'z')
    })
  })

  test('a folded value keeps its lines', async () => {
    expect(await absorbed((await local(files)).edit(WORKFLOW, 'two', '2'))).toEqual({
      'lib/ci.yml': files['lib/ci.yml'].replace('two', '2')
    })
  })
})

test.each([
  ['      - id: test', '      - run: prepare\n      - id: test'],
  ['make test', 'make all'],
  ['linux # The', 'mac # The'],
  ["'24'", "'26'"],
  ['setup-node@v5', 'setup-node@v6']
])('undoing the edit of %j gives back the manifest, comment and all', async (from, to) => {
  const manifest = `${HEAD}  ci.yml: # Ours.\n`
  const folder = await consumer(BASE, manifest)
  expect((await absorbed(folder.edit(WORKFLOW, from, to)))[MANIFEST]).toContain('ci.yml: # Ours.\n')
  expect(await absorbed(folder.edit(WORKFLOW, to, from))).toEqual({ [MANIFEST]: manifest })
})

test('a second edit of a job joins its directive', async () => {
  const folder = await consumer()
  await absorbed(folder.edit(WORKFLOW, 'linux # The', 'mac # The'))
  const changed = await absorbed(
    folder.edit(WORKFLOW, '      - id: test', '      - run: prepare\n      - id: test')
  )
  expect(parse(changed[MANIFEST]).workflows['ci.yml'].jobs).toEqual({
    unit: { 'runs-on': 'mac', extend: { patch_steps: [{ before: 'test', steps: [{ run: 'prepare' }] }] } }
  })
})

test('a local base that serves a workflow which did not change is left alone', async () => {
  const folder = await local({
    'lib/ci.yml': BASE,
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml:\n  other.yml: {extends: ci.yml}\n'
  })
  expect(Object.keys(await absorbed(folder.edit(WORKFLOW, 'make test', 'make all')))).toEqual([MANIFEST])
})

test('two edits at once leave a shared base alone too', async () => {
  const folder = await local({
    'lib/ci.yml': BASE,
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml:\n  other.yml: {extends: ci.yml}\n'
  })
  folder.edit(WORKFLOW, 'make test', 'make all').edit(WORKFLOW, '[main]', '[next]')
  expect(Object.keys(await absorbed(folder))).toEqual([MANIFEST])
})

test("the header's record of refs follows a source that it changes", async () => {
  const folder = await local({
    'lib/ci.yml': BASE,
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml: {keep_newer_actions: true}\n'
  })
  expect(
    (
      await cli(
        folder.edit(WORKFLOW, 'uses: actions/setup-node@v5', 'uses: actions/setup-node@v4'),
        'absorb --force'
      )
    ).status
  ).toBe(0)
  expect([(await cli(folder, 'check')).status, folder.read(WORKFLOW).includes('v5')]).toEqual([0, false])
})

test('the version after a commit goes when a tag takes its place', async () => {
  const pin = `setup-node@${'b'.repeat(40)} # v5.0.0`
  const folder = await local({
    'lib/ci.yml': BASE.replace('setup-node@v5', pin),
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml:\n'
  })
  expect(await absorbed(folder.edit(WORKFLOW, pin, 'setup-node@v5'))).toEqual({ 'lib/ci.yml': BASE })
})

test('a local base that also serves a workflow with no file yet is left alone', async () => {
  const folder = await local({
    'lib/ci.yml': BASE,
    [MANIFEST]: 'version: 1\nfrom: ./lib\nworkflows:\n  ci.yml:\n'
  })
  folder
    .edit(MANIFEST, '  ci.yml:', '  new.yml: {extends: ci.yml}\n  ci.yml:')
    .edit(WORKFLOW, 'make test', 'make all')
  const { status, files } = await json(folder, 'absorb --force')
  expect([status, files.map(({ path }) => path)]).toEqual([0, [MANIFEST]])
})

test.each([
  ['a locked job', ['acme/scan@v1', 'acme/scan@v0'], /job "scan" cannot be absorbed: the job is locked/],
  [
    'an invalid workflow',
    ['    steps:\n      - uses: actions', '    stpes:\n      - uses: actions'],
    /cannot be absorbed/
  ],
  ['broken YAML', ['jobs:', 'jobs: ['], /cannot be read/]
])('for %s it names the edit, and writes nothing', async (_, edit, words) => {
  const folder = (await consumer()).edit(WORKFLOW, "'24'", "'26'").edit(WORKFLOW, ...edit)
  const before = folder.snapshot()
  const { status, diagnostics } = await json(folder, 'absorb --force')
  expect([status, folder.snapshot()]).toEqual([1, before])
  expect(diagnostics).toMatchObject([
    { code: 'not-absorbable', file: WORKFLOW, message: expect.stringMatching(words) }
  ])
})

test('an edit of a generated guard is refused', async () => {
  const folder = pipeline({
    more: 'on_skip: continue',
    'project.yml': `hooks: {build: {a: {if: vars.A, ${JOB}}}, test: {b: {${JOB}}}}`
  })
  await cli(folder, 'generate')
  const { diagnostics } = await json(folder.edit(OUTPUT, '!cancelled()', 'always()'), 'absorb --force')
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('its guard is generated') }])
})

test('it changes a source only if git holds it, and a dry run shows the diff', async () => {
  const folder = gitInit().write({
    'configuration.yml': `version: 1\non: push\npermissions: {}\njobs: {a: {${JOB}}}\n`
  })
  await cli(folder, 'generate')
  folder.commit()
  // An edited source looks just like an edited workflow.
  const before = folder.edit('configuration.yml', 'make', 'make all').snapshot()
  expect((await cli(folder, 'check')).stdout).toMatch(
    /sources are right.*\n.* generate [^]*workflow is right.*\n.* absorb /
  )
  expect((await json(folder, 'absorb')).problems).toEqual(['configuration.yml uncommitted'])
  expect((await cli(folder, 'absorb --dry-run')).stdout).toMatch(
    /^-jobs.*make all.*\n\+jobs[^]*Would change/m
  )
  expect(folder.snapshot()).toEqual(before)
  folder.commit()
  expect([(await cli(folder, 'absorb')).status, folder.git('status', '--short')]).toEqual([
    0,
    ' M configuration.yml'
  ])
})

const { jobs, ...root } = SAMPLE()
const withoutNeeds = job => ({ ...job, needs: undefined })
const everywhere = {
  timeouts: { jobs: '*', default: { 'timeout-minutes': 77 } },
  shells: { steps: '*', default: { shell: 'brought' } },
  harden: { jobs: '*', extend: { patch_steps: [{ prepend: [{ uses: 'brought/harden@v2' }] }] } }
}
const LAYOUTS = {
  'one local file': async () =>
    local({ 'configuration.yml': stringify({ version: 1, output: WORKFLOW, ...SAMPLE() }) }),
  'a copy with an input': () =>
    consumer(
      `inputs: {node: {default: '24'}}\n${stringify(SAMPLE()).replaceAll('"24"', () => '$[[ inputs.node ]]')}`
    ),
  'a local preset': () =>
    local({
      'lib/ci.yml': stringify(SAMPLE()),
      'lib/other.yml': `on: push\njobs: {other: {${JOB}}}\n`,
      'lib/preset.yml': stringify({
        version: '1',
        workflows: { 'ci.yml': null, 'other.yml': null },
        everywhere
      }),
      [MANIFEST]: 'version: 1\nfrom: ./lib\nextends: preset.yml\n'
    }),
  'a copy under everywhere': () =>
    consumer(stringify(SAMPLE()), `${HEAD}  ci.yml:\n${stringify({ everywhere })}`),
  'stages and a package': () =>
    local({
      'configuration.yml': stringify({
        version: 1,
        ...root,
        output: WORKFLOW,
        stages: ['a', 'b'],
        packages: ['p.yml'],
        project: 'project.yml'
      }),
      'p.yml': stringify({
        id: 'p',
        hooks: { a: { lint: jobs.lint, unit: jobs.unit }, b: { ship: withoutNeeds(jobs.ship) } }
      }),
      'project.yml': '# Ours.\n'
    })
}

test.each(Object.keys(LAYOUTS))('with %s, random edits are absorbed, or nothing is written', async layout => {
  const files = (await LAYOUTS[layout]()).snapshot()
  const [header] = /^(#.*\n)+/.exec(files[WORKFLOW])
  const outcomes = []
  await fc.assert(
    fc.asyncProperty(edits(1, 3), async changes => {
      const folder = repository({
        ...files,
        [WORKFLOW]: header + stringify(edited(parse(files[WORKFLOW]), changes))
      })
      const before = folder.snapshot()
      const { status, diagnostics } = await json(folder, 'absorb --force')
      const errors = diagnostics.filter(({ level }) => level === 'error')
      if (status === 0)
        expect([(await cli(folder, 'check')).status, folder.read(WORKFLOW)]).toEqual([0, before[WORKFLOW]])
      else
        expect([folder.snapshot(), [...new Set(errors.map(({ code }) => code))]]).toEqual([
          before,
          ['not-absorbable']
        ])
      // The preset's changes stay as they are, and no source gets a copy of a default.
      const defaultsIn = all =>
        Object.entries(all)
          .filter(([name]) => name !== WORKFLOW)
          .map(([, text]) => text.match(/timeout-minutes: 77\b|shell: brought\b(?![ -])/g)?.length ?? 0)
      expect([folder.snapshot()['lib/preset.yml'], defaultsIn(folder.snapshot())]).toEqual([
        before['lib/preset.yml'],
        defaultsIn(before)
      ])
      outcomes.push(errors[0]?.message.replace(/.*absorbed: /, '') ?? 'absorbed')
    }),
    PROPERTY(40)
  )
  if (process.env.RUNS)
    console.log(
      layout,
      outcomes.reduce((all, one) => ({ ...all, [one]: (all[one] ?? 0) + 1 }), {})
    )
  expect(outcomes.filter(one => one === 'absorbed').length / outcomes.length).toBeGreaterThan(0.6)
})
