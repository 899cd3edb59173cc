// A change of the library that the repository's own change hides is reported, once.
import { cli, json } from '../../support/cli.js'
import { following, MANIFEST } from '../../support/following.js'
import { github } from '../../support/github.js'
import { organization, release } from '../../support/organization.js'

const LIBRARY = {
  'ci.yml': `inputs: {node: {default: '22'}, slow: {type: boolean, default: false}}
on: {push: {branches: [main]}}
permissions: {contents: read}
jobs:
  unit:
    runs-on: linux
    timeout-minutes: 10
    environment: test
    strategy: {matrix: {os: [a, b]}}
    steps:
      - uses: actions/checkout@v6
      - {id: test, run: 'make test NODE=$[[ inputs.node ]]', env: {A: one}}
      - include: report
  slow: {enabled: '$[[ inputs.slow ]]', runs-on: linux, steps: [{run: make slow}]}
fragments: {report: {steps: [{name: Report, run: ./report.sh}]}}
`,
  'preset.yml': `version: 1
with: {node: '22'}
rules: {number-spelling: error}
workflows:
  ci.yml: {jobs: {unit: {extend: {patch_steps: [{append: [{include: last}]}]}}}}
fragments: {last: {steps: [{run: ./last.sh --once}]}}
everywhere:
  zone: {jobs: [unit], default: {env: {TZ: UTC}}}
`
}
const manifest = own => `version: 1\nfrom: o/ci@v1\nextends: preset.yml\n${own}\n`
const entry = keys => `workflows:\n  ci.yml:\n    ${keys}`
const job = keys => entry(`jobs:\n      unit: ${keys}`)
const patched = patch => job(`{extend: {patch_steps: [${patch}]}}`)
const REPLACED = job(
  '{replace: true, runs-on: linux, steps: [{uses: actions/checkout@v6}, {id: test, run: make test}]}'
)
const edited = (from, to) =>
  Object.fromEntries(Object.entries(LIBRARY).map(([name, text]) => [name, text.replace(from, to)]))

async function heldBack(own, from, to) {
  const { first, release, update } = await following(LIBRARY, manifest(own))
  expect([first.status, edited(from, to)]).toEqual([0, expect.not.objectContaining(LIBRARY)])
  release(edited(from, to))
  const { status, workflows } = await update()
  expect(status).toBe(0)
  return workflows[0].changes
    .filter(({ kind }) => kind === 'held-back')
    .map(({ file, line, message }) => `${file === MANIFEST && line}: ${message}`)
}

test.each([
  [
    'an overridden key',
    job('{extend: true, timeout-minutes: 5}'),
    ': 10',
    ': 20',
    /^7: the library sets "timeout-minutes" of job "unit" to "20", but this repository keeps "5"$/
  ],
  ['a removed key', job('{extend: true, timeout-minutes: null}'), ': 10', ': 20', /^7: .*"20"/],
  [
    'a key that the library drops',
    job('{extend: true, timeout-minutes: 5}'),
    '    timeout-minutes: 10\n',
    '',
    /^7: the library drops/
  ],
  [
    'a key in its long form',
    job('{extend: true, environment: {name: ours}}'),
    ': test\n',
    ': staging\n',
    /^7: .*"staging".*"ours"/
  ],
  [
    'a list written out',
    job('{extend: true, strategy: {matrix: {os: [a]}}}'),
    '[a, b]',
    '[a, b, c]',
    /^7: the library adds "c"/
  ],
  ['a trigger', entry('on: {push: {branches: [trunk]}}'), '[main]', '[main, next]', /^6: .*"next"/],
  [
    'an event that the library drops',
    entry('on: {push: {tags: [v*]}}'),
    '{push: {branches: [main]}}',
    'pull_request',
    /^6: the library drops "on.push"/
  ],
  [
    "the workflow's permissions",
    entry('permissions: {contents: write}'),
    '{contents: read}',
    '{contents: read, checks: write}',
    /^6: .*"permissions.checks"/
  ],
  [
    'a setting',
    'rules: {number-spelling: off}',
    'spelling: error',
    'spelling: warning',
    /^4: .*"rules.number-spelling"/
  ],
  [
    'a key merged into a step',
    patched('{merge: test, step: {run: mine}}'),
    'make test',
    'make check',
    /^7: .*"run" of the step "test" in job "unit" to "make check NODE=22"/
  ],
  [
    'a replaced step',
    patched('{replace: Report, steps: [{run: mine}]}'),
    'report.sh',
    'report.sh --all',
    /^7: .*"\.\/report.sh --all"/
  ],
  ['a replaced job', REPLACED, 'make test', 'make check', /^7: .*"make check NODE=22"/],
  [
    'a new step in a replaced job',
    REPLACED,
    '      - include',
    '      - run: make scan\n      - include',
    /^7: the library adds the step "make scan"/
  ],
  [
    'a dropped step in a replaced job',
    REPLACED,
    '      - uses: actions/checkout@v6\n',
    '',
    /^7: the library removes the step "actions\/checkout"/
  ],
  [
    'a fixed version',
    'actions: {actions/checkout: v4}',
    '@v6',
    '@v7',
    /^4: the library moves "actions\/checkout" from "v6" to "v7", but this repository keeps "v4"$/
  ],
  [
    'a least version that is still ahead',
    "actions: {actions/checkout: '>= v8'}",
    '@v6',
    '@v7',
    /^4: .*keeps "v8"/
  ],
  [
    'a value for an input',
    "with: {node: '20'}",
    "'22'",
    "'24'",
    /^4: the library sets the input "node" to "24", but this repository keeps "20"$/
  ],
  [
    'a value that was the default',
    entry('with: {slow: false}'),
    'default: false',
    'default: true',
    /^6: .*input "slow" to "true"/
  ],
  [
    'a step that moves as it changes',
    patched('{merge: test, step: {run: mine}}'),
    /( +- uses: .*\n)( +- \{id: test, run: 'make) test(.*\n)/,
    '$2 check$3$1',
    /^7: .*"make check NODE=22", but this repository keeps "mine"$/
  ],
  [
    "a new job's action",
    'actions: {actions/checkout: v4}',
    '  slow: {en',
    '  scan: {runs-on: linux, steps: [{uses: actions/checkout@v7}]}\n  slow: {en',
    /^4: .* in job "scan" to "actions\/checkout@v7", but this repository keeps "actions\/checkout@v4"$/
  ],
  [
    'a list of steps written out',
    job('{extend: true, steps: [{uses: actions/checkout@v6}]}'),
    '      - uses: actions/checkout@v6\n',
    '',
    /^7: the library removes the step "actions\/checkout"/
  ],
  [
    "a null for a preset's value",
    'with: {node: null}',
    "with: {node: '22'}",
    "with: {node: '24'}",
    /^4: the library sets the input "node" to "24", but this repository keeps "22"$/
  ],
  ['a variable that the job inherits', entry('env: {TZ: CET}'), 'UTC', 'GMT', /^6: .*"GMT".*keeps "CET"$/],
  [
    "a preset's fragment",
    'fragments: {last: {steps: [{run: mine}]}}',
    '--once',
    '--once --twice',
    /^\d: .*--twice/
  ],
  [
    "a preset's change",
    'everywhere: {zone: {default: {env: {TZ: CET}}}}',
    'UTC',
    'GMT',
    /^4: .*"GMT".*"CET"/
  ],
  [
    "a preset's selector",
    'everywhere: {zone: {jobs: [unit]}}',
    '[unit]',
    '[unit, slow]',
    /^4: the library adds "slow" to "jobs" of the change "zone"/
  ]
])('%s holds a change back', async (_, own, from, to, told) =>
  expect(await heldBack(own, from, to)).toEqual([expect.stringMatching(told)])
)

test.each([
  ['another key', job('{extend: true, runs-on: big}'), ': 10', ': 20'],
  ['the value that the library comes to', job('{extend: true, timeout-minutes: 20}'), ': 10', ': 20'],
  ['a list edit', job('{extend: true, strategy: {matrix: {os: {append: [z]}}}}'), '[a, b]', '[b, c]'],
  ['another key of the step', patched('{merge: test, step: {env: {B: two}}}'), 'A: one', 'A: uno'],
  ['a step beside it', patched('{before: test, steps: [{run: make test}]}'), 'make test', 'make check'],
  ['a removed step', patched('{remove: Report}'), 'report.sh', 'report.sh --all'],
  [
    'a step that is turned off',
    patched('{merge: Report, step: {enabled: false}}'),
    'report.sh',
    'report.sh --all'
  ],
  [
    'a step turned off everywhere',
    'everywhere: {quiet: {steps: Report, extend: {enabled: false}}}',
    'report.sh',
    'report.sh --all'
  ],
  ['a disabled job', entry('with: {slow: true}\n    jobs: {unit: {disable: true}}'), ': 10', ': 20'],
  ['an inherited variable that has the new value', entry('env: {TZ: GMT}'), 'UTC', 'GMT'],
  ['a change narrowed by where', 'everywhere: {zone: {where: {runs-on: mac}}}', 'UTC', 'GMT'],
  ['an opt-out', 'everywhere: {zone: null}', 'UTC', 'GMT'],
  ['a narrowed change', "everywhere: {zone: {jobs: {append: ['!unit']}}}", 'UTC', 'GMT'],
  ['a version that gives way', 'actions: {actions/checkout@v6: v4}', '@v6', '@v7'],
  ['a least version that is reached', "actions: {actions/checkout: '>= v7'}", '@v6', '@v7'],
  ['a comment', job('{extend: true, timeout-minutes: 5}'), ': 10', ': 10 # minutes']
])('%s holds nothing back', async (_, own, from, to) => expect(await heldBack(own, from, to)).toEqual([]))

test('it is told once, as no warning, though the workflow stays the same', async () => {
  const { release, printed, folder } = await following(LIBRARY, manifest('actions: {actions/checkout: v4}'))
  const before = folder.read('.github/workflows/ci.yml')
  expect((await printed('update')).stdout).not.toContain('holds it')
  release(edited('@v6', '@v7'))
  expect(await printed('update --strict')).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringMatching(
      /is up to date.\n\nHeld back by this repository:\n.*"v7".*\(.github\/pipelines.yml:4\)[^]*holds the action at "v4"/
    )
  })
  expect([folder.read('.github/workflows/ci.yml'), (await printed('update')).stdout]).toEqual([
    before,
    '.github/workflows/ci.yml is up to date.\n'
  ])
})

test('it is told when someone has raised the ref by hand', async () => {
  const { release, library, folder, update } = await following(
    LIBRARY,
    manifest(job('{extend: true, timeout-minutes: 5}'))
  )
  release(edited(': 10', ': 20'))
  library.git('tag', 'v2')
  folder.edit(MANIFEST, '@v1', '@v2')
  expect((await update()).workflows[0].changes).toContainEqual(
    expect.objectContaining({ kind: 'held-back', line: 7 })
  )
})

test.each([true, false])('a pull request tells it (updated in the same step: %s)', async isOneStep => {
  const { release, folder, options } = await following(
    LIBRARY,
    manifest(job('{extend: true, timeout-minutes: 5}'))
  )
  const hub = await github(folder.snapshot())
  release(edited(': 10', ': 20'))
  const checkout = hub.clone()
  if (!isOneStep) await cli(checkout, 'update', options)
  await hub.run({ update: isOneStep }, { ...options, checkout })
  expect(hub.open[0].body).toMatch(/Held back by this repository[^]*`20`.*`.github\/pipelines.yml:7`/)
})

test('preview says how far each change gets', async () => {
  const own = {
    a: '',
    b: '',
    c: job('{extend: true, timeout-minutes: 5}'),
    d: entry('with: {slow: true}\n    jobs: {unit: {disable: true}}')
  }
  const folder = organization(Object.fromEntries(Object.keys(own).map(name => [name, {}])))
  for (const [name, text] of Object.entries(LIBRARY)) folder.write({ [`ci/${name}`]: text })
  for (const [name, text] of Object.entries(own))
    folder.write({ [`${name}/${MANIFEST}`]: manifest(text).replace('o/ci', 'acme/ci') })
  await release(folder, Object.keys(own))
  folder.edit('ci/ci.yml', ': 10', ': 20')
  const command = 'preview a b c d --library ci --from acme/ci'
  expect((await cli(folder, command)).stdout).toContain(
    `"20"\n    reaches 2 of 4; held back in c (${MANIFEST}:7); turned off in d\n`
  )
  expect(await json(folder, command)).toMatchObject({
    reach: [{ workflow: 'ci.yml', reaches: ['a', 'b'], heldBack: [{ repository: 'c' }], turnedOff: ['d'] }],
    repositories: ['changed', 'changed', 'same', 'same'].map(state => ({ state }))
  })
})
