// `--fix` mends the manifest so that it keeps up with the library.
import fs from 'node:fs'
import { cli, json } from '../../support/cli.js'
import { following, MANIFEST } from '../../support/following.js'
import { gitInit } from '../../support/git.js'
import { github } from '../../support/github.js'
import { repository } from '../../support/scratch.js'

const FUZZ = '  fuzz:\n    runs-on: linux\n    steps: [{run: cargo fuzz run parser --release}]\n'
const UPLOAD = '      - {name: Upload, run: ./upload.sh coverage}\n'
const LIBRARY = {
  'ci.yml': `inputs: {node: {default: '22'}, mode: {default: fast}, docs: {type: boolean, default: true}}
on: [push, pull_request]
permissions: {contents: read}
jobs:
  unit:
    runs-on: linux
    timeout-minutes: 10
    outputs: {ok: yes}
    strategy: {matrix: {os: [a, b]}}
    steps:
      - uses: actions/checkout@v6
      - {id: test, run: 'make test NODE=$[[ inputs.node ]] $[[ inputs.mode ]]', env: {A: one}}
${UPLOAD}  docs: {enabled: '$[[ inputs.docs ]]', runs-on: linux, steps: [{run: mkdocs build}]}
${FUZZ}`,
  'old.yml':
    'inputs: {days: {default: 1}}\non: issues\npermissions: {}\njobs: {x: {runs-on: linux, steps: [{run: "stale $[[ inputs.days ]]"}]}}\n',
  'preset.yml':
    'version: 1\nworkflows:\n  ci.yml:\n  old.yml:\neverywhere:\n  zone: {jobs: "*", default: {env: {TZ: UTC}}}\nfiles: {NOTES: old.yml}\n'
}
const HEAD = '# Ours.\nversion:   1\nfrom: o/ci@v1\nextends: preset.yml\n'
const entry = keys => `workflows:\n  ci.yml:\n    ${keys}\n`
const jobs = text => entry(`jobs:\n      ${text}`)
const patched = patch => jobs(`unit: {extend: {patch_steps: [${patch}]}}`)
const edited = edits =>
  Object.fromEntries(
    Object.entries(LIBRARY).map(([name, text]) => [
      name,
      edits.reduce((all, [from, to]) => all.replaceAll(from, to), text)
    ])
  )

async function afterRelease(own, edits) {
  const scene = await following(LIBRARY, HEAD + own)
  expect(scene.first.status).toBe(0)
  if (edits.some(([from]) => from === '  old.yml:\n')) fs.rmSync(scene.library.path('old.yml'))
  const files = edited(edits)
  delete files['old.yml']
  scene.release(files)
  return scene
}

const NO_MODE = [
  [', mode: {default: fast}', ''],
  [' $[[ inputs.mode ]]', '']
]
const NO_OLD = [
  ['  old.yml:\n', ''],
  ['files: {NOTES: old.yml}\n', '']
]

test.each([
  ['a value equal to the default', "with: {node: '24'}\n", [["'22'", "'24'"]], ''],
  [
    'a key equal to the base',
    jobs('unit: {extend: true, timeout-minutes: 20, runs-on: big}'),
    [[': 10', ': 20']],
    jobs('unit: {extend: true, runs-on: big}')
  ],
  ['a key that a change of the preset gives', jobs('unit: {extend: true, env: {TZ: UTC}}'), [], ''],
  ['a key merged into a step', patched('{merge: test, step: {env: {A: two}}}'), [['A: one', 'A: two']], ''],
  ['an event that the base has now', entry('on: {merge_group: }'), [['pull_request]', 'merge_group]']], ''],
  [
    "a change equal to the preset's",
    'everywhere:\n  zone: {default: {env: {TZ: GMT}}}\n',
    [['UTC', 'GMT']],
    ''
  ],
  ['a version that has lapsed', 'actions:\n  actions/checkout@v6: v4\n', [['@v6', '@v7']], ''],
  [
    'a least version that is reached',
    `actions:\n  actions/checkout: '>= ${'a'.repeat(40)}' # v7.0.0\n`,
    [['@v6', '@v8']],
    ''
  ],
  [
    'a step that the library now has beside it',
    patched('{before: test, steps: [{run: make db}, {run: mine}]}'),
    [['      - {id: test', '      - run: make db\n      - {id: test']],
    patched('{before: test, steps: [{run: mine}]}')
  ],
  ['a patch for a dropped step', patched('{remove: Upload}'), [[UPLOAD, '']], ''],
  ['a disable for a dropped job', jobs('fuzz: {disable: true}'), [[FUZZ, '']], ''],
  [
    'a value for a dropped input',
    entry("with: {mode: slow, node: '20'}"),
    NO_MODE,
    entry("with: {node: '20'}")
  ],
  ['the same at the root', 'with: {mode: slow}\n', NO_MODE, ''],
  [
    'a list item that is gone',
    jobs('unit: {extend: true, strategy: {matrix: {os: {remove: [b]}}}}'),
    [['[a, b]', '[a]']],
    ''
  ],
  [
    'opt-outs of what is dropped',
    'workflows:\n  old.yml: {disable: true}\nfiles: {NOTES: null}\neverywhere: {zone: null}\n',
    [...NO_OLD, [/everywhere:\n.*\n/g, '']],
    ''
  ],
  ['the entry of a dropped workflow', 'workflows:\n  old.yml:\n    with: {days: 9}\n', NO_OLD, ''],
  [
    'the name of a renamed job',
    jobs('fuzz: {disable: true} # Too slow.'),
    [['  fuzz:', '  fuzzing:']],
    jobs('fuzzing: {disable: true} # Too slow.')
  ],
  [
    'what needs and reads a renamed job',
    jobs("mine: {needs: unit, runs-on: linux, steps: [{run: 'echo ${{ needs.unit.outputs.ok }}'}]}"),
    [['  unit:', '  tests:']],
    jobs("mine: {needs: tests, runs-on: linux, steps: [{run: 'echo ${{ needs.tests.outputs.ok }}'}]}")
  ],
  [
    'an opt-out of a renamed job',
    "everywhere: {zone: {jobs: {append: ['!fuzz']}}}\n",
    [['  fuzz:', '  fuzzing:']],
    "everywhere: {zone: {jobs: {append: ['!fuzzing']}}}\n"
  ],
  ['an opt-out of a dropped job', "everywhere: {zone: {jobs: {append: ['!fuzz']}}}\n", [[FUZZ, '']], ''],
  [
    'a step that everywhere turns off',
    'everywhere: {quiet: {steps: Upload, extend: {enabled: false}}}\n',
    [['Upload', 'Send']],
    'everywhere: {quiet: {steps: Send, extend: {enabled: false}}}\n'
  ],
  [
    'a step that a patch under everywhere removes',
    "everywhere: {quiet: {jobs: '*', extend: {patch_steps: [{remove: Upload}]}}}\n",
    [['Upload', 'Send']],
    "everywhere: {quiet: {jobs: '*', extend: {patch_steps: [{remove: Send}]}}}\n"
  ],
  [
    "an item that the library's list has gained",
    jobs('unit: {extend: true, strategy: {matrix: {os: {append: [c, d]}}}}'),
    [['[a, b]', '[c, a, b]']],
    jobs('unit: {extend: true, strategy: {matrix: {os: {append: [d]}}}}')
  ],
  [
    'a version that is spent at the root and in an entry',
    `actions: {actions/checkout: '>= v7'}\n${entry("actions: {actions/checkout: '>= v7'}")}`,
    [['@v6', '@v7']],
    ''
  ],
  [
    'the names of a job and a step at once',
    patched('{remove: Upload}'),
    [
      ['  unit:', '  tests:'],
      ['Upload', 'Send coverage']
    ],
    patched('{remove: Send coverage}').replace('unit', 'tests')
  ]
])('it mends %s', async (_, own, edits, after) => {
  const { update, folder, printed } = await afterRelease(own, edits)
  expect([(await update('--fix --prune')).problems, folder.read(MANIFEST)]).toEqual([[], HEAD + after])
  expect((await printed('check --strict')).status).toBe(0)
})

test.each([
  ['a value with a comment on it', "with:\n  node: '24' # Stay.\n", [["'22'", "'24'"]]],
  [
    'a value with a comment above it',
    jobs('unit:\n        extend: true\n        # Stay.\n        timeout-minutes: 10'),
    []
  ],
  ['a value with a comment above its map', entry("# Stay.\n    with: {node: '22'}"), []],
  ["a value that overrides the root's", `with: {node: '20'}\n${entry("with: {node: '22'}")}`, []],
  [
    'one scope of permissions that are replaced whole',
    entry('permissions: {contents: read, checks: write}'),
    []
  ],
  ['a fixed version', 'actions: {actions/checkout: v6}\n', []],
  ['a version that still holds', 'actions: {actions/checkout@v6: v4}\n', []],
  ['a twin that is not beside its step', patched('{prepend: [{run: ./upload.sh coverage}]}'), []],
  [
    'an opt-out of a workflow that may be renamed',
    'workflows:\n  old.yml: {disable: true}\n',
    [['  old.yml:', '  new.yml: {extends: old.yml}']]
  ],
  [
    'the removal of an item that another may have replaced',
    jobs('unit: {extend: true, strategy: {matrix: {os: {remove: [b]}}}}'),
    [['[a, b]', '[a, windows]']]
  ],
  [
    'an item that was doubled before',
    jobs('unit: {extend: true, strategy: {matrix: {os: {append: [a]}}}}'),
    [[': 10', ': 20']]
  ],
  [
    'a twin that a later patch counts',
    patched(
      '{prepend: [{uses: actions/checkout@v6}]}, {append: [{uses: actions/checkout@v6, with: {path: x}}]}, {after: actions/checkout, nth: 2, steps: [{run: mine}]}'
    ),
    []
  ],
  ['an opt-out that is a slip', 'everywhere: {zome: null}\n', []]
])('it leaves %s', async (_, own, edits) => {
  const { update, folder } = await afterRelease(own, edits)
  expect([(await update('--fix')).status, folder.read(MANIFEST)]).toEqual([0, HEAD + own])
})

test.each([
  [
    'a job goes while an unlike one comes',
    jobs('fuzz: {disable: true}'),
    [[FUZZ, '  deploy: {runs-on: linux, steps: [{uses: actions/ship@v1}]}\n']]
  ],
  [
    'a job is split in two',
    jobs('fuzz: {disable: true}'),
    [[FUZZ, FUZZ.replace('fuzz:', 'one:') + FUZZ.replace('fuzz:', 'two:').replace('parser', 'lexer')]]
  ],
  [
    'a step goes while an unlike one comes',
    patched('{remove: Upload}'),
    [[UPLOAD, '      - uses: actions/cov@v1\n']]
  ],
  [
    'a removed step moves to another job',
    patched('{remove: Upload}'),
    [[UPLOAD, `  upload:\n    runs-on: linux\n    steps:\n${UPLOAD}`]]
  ],
  [
    'the work of a disabled job moves to another',
    jobs('fuzz: {disable: true}'),
    [
      [FUZZ, ''],
      [UPLOAD, `${UPLOAD}      - run: cargo fuzz run parser --release\n`]
    ]
  ],
  ['an input goes while another comes', entry('with: {mode: slow}'), [['mode', 'speed']]],
  [
    'a switch goes, and its job is now always on',
    entry('with: {docs: false}'),
    [
      [', docs: {type: boolean, default: true}', ''],
      ["enabled: '$[[ inputs.docs ]]', ", '']
    ]
  ],
  ['a dropped job has more than a disable', jobs('fuzz: {extend: true, runs-on: big}'), [[FUZZ, '']]],
  [
    'the entry of a dropped workflow has a job of its own',
    'workflows:\n  old.yml:\n    jobs: {mine: {runs-on: linux, steps: [{run: mine}]}}\n',
    NO_OLD
  ]
])('the error stays where %s', async (_, own, edits) => {
  const { update, folder } = await afterRelease(own, edits)
  const before = folder.snapshot()
  expect(JSON.stringify(await update())).not.toContain('--fix')
  expect([(await update('--fix')).status, folder.snapshot()]).toEqual([1, before])
})

test.each([
  ['a condition', "if: \"'$[[ inputs.gate ]]' == 'open'\"", 'open', 'shut', 'name: Ship'],
  ['a switch in a condition', "if: '${{ $[[ inputs.gate ]] }}'", true, false, 'name: Ship'],
  ['a switch in a value', "env: {PUSH: '$[[ inputs.gate ]]'}", true, false, 'env: {PUSH: true}'],
  [
    'a matrix',
    "strategy: {matrix: {to: '$[[ inputs.gate ]]'}}",
    ['test', 'live'],
    ['test'],
    'strategy: {matrix: {to: [test, live]}}'
  ]
])(
  'the error stays for a dropped input that held something back by %s',
  async (_, reading, preset, given, after) => {
    const base = (inputs, keys) => ({
      'ci.yml': `${inputs}on: push\npermissions: {}\njobs:\n  ship:\n    ${keys}\n    runs-on: linux\n    steps: [{run: ship}]\n`
    })
    const type = Array.isArray(preset) ? 'array' : typeof preset
    const { first, release, update } = await following(
      base(`inputs: ${JSON.stringify({ gate: { type, default: preset } })}\n`, reading),
      { version: 1, from: 'o/ci@v1', workflows: { 'ci.yml': { with: { gate: given } } } }
    )
    release(base('', after))
    expect([first.status, (await update('--fix')).problems]).toEqual([0, [`${MANIFEST}:6 invalid-input`]])
  }
)

test('it keeps the line endings, the quotes and the spacing of what stays', async () => {
  const text = own => (HEAD + own).replaceAll('\n', '\r\n')
  const { folder, update } = await afterRelease('', [['  fuzz:', '  fuzzing:']])
  const own = (name, more) =>
    `with: { ${more}mode:  "slow" }\n\n${jobs(`'${name}':   { disable: true }  # Slow.`)}`
  folder.write({ [MANIFEST]: text(own('fuzz', "node: '22', ")) })
  await update('--fix')
  expect(folder.read(MANIFEST)).toBe(text(own('fuzzing', '')))
})

test('an error that it can mend says so, and it prints its diff and writes nothing in a dry run', async () => {
  const { printed, folder } = await afterRelease(patched('{remove: Upload}'), [[UPLOAD, '']])
  const before = folder.snapshot()
  expect((await printed('update')).stderr).toContain('To have this mended, add --fix and run again')
  expect((await printed('update --fix --dry-run')).stdout).toMatch(
    /^Would write .github\/pipelines.yml.\n[^]*\n- +unit: [^]*The fix removes the patch/
  )
  expect(folder.snapshot()).toEqual(before)
})

test('it writes nothing while another error stays, and that error has its line in the file on disk', async () => {
  const own = jobs('fuzz:\n        disable: true\n      docs: {extend: true, runs-on: big}')
  const { update, folder } = await afterRelease(own, [
    [FUZZ, ''],
    [/ {2}docs: \{en.*\n/g, '']
  ])
  expect([(await update('--fix')).problems, folder.read(MANIFEST)]).toEqual([
    [`${MANIFEST}:10 unknown-target`],
    HEAD + own
  ])
})

test('the edit goes into the pull request', async () => {
  const { folder, options } = await afterRelease(jobs('fuzz: {disable: true}'), [[FUZZ, '']])
  const hub = await github(folder.snapshot())
  await hub.run({ update: true, fix: true }, options)
  expect([hub.bare.git('show', `${hub.open[0].head}:${MANIFEST}`), hub.open[0].body]).toEqual([
    HEAD.trimEnd(),
    expect.stringContaining('turns off job `fuzz`')
  ])
})

describe('with a local library', () => {
  const local = own => ({
    ...Object.fromEntries(Object.entries(LIBRARY).map(([name, text]) => [`lib/${name}`, text])),
    [MANIFEST]: HEAD.replace('o/ci@v1', './lib') + own
  })

  test("the workflow's file shows what was renamed or dropped", async () => {
    const folder = repository(
      local(
        jobs(
          'fuzz: {disable: true}\n      unit: {extend: {patch_steps: [{before: Upload, steps: [{run: mine}]}]}}'
        )
      )
    )
    await cli(folder, 'generate')
    folder.edit('lib/ci.yml', FUZZ, '').edit('lib/ci.yml', 'Upload', 'Send')
    expect((await json(folder, 'generate --fix')).problems).toEqual([])
    expect(folder.read(MANIFEST)).toMatch(/jobs:\n +unit: .*before: Send/)
  })

  test('a job that was off is followed only where git shows its old form', async () => {
    const [plain, tracked] = [repository(), gitInit()].map(folder =>
      folder.write(local(jobs('fuzz: {disable: true}')))
    )
    for (const folder of [plain, tracked]) await cli(folder, 'generate')
    tracked.commit()
    const statuses = [plain, tracked].map(
      async folder => (await cli(folder.edit('lib/ci.yml', '  fuzz:', '  fuzzing:'), 'generate --fix')).status
    )
    expect([await Promise.all(statuses), tracked.read('.github/workflows/ci.yml')]).toEqual([
      [1, 0],
      expect.not.stringContaining('cargo')
    ])
  })

  test('a slip in a disable is not taken for a dropped job', async () => {
    const folder = repository(local(''))
    await cli(folder, 'generate')
    expect((await json(folder.write(local(jobs('fuzs: {disable: true}'))), 'generate --fix')).status).toBe(1)
  })

  test.each([
    [{ GITHUB_REPOSITORY: 'run/name' }, 'run/name'],
    [{}, 'up/stream']
  ])("it adds the repository's name, given %j", async (env, name) => {
    const folder = repository({
      ...local(''),
      '.git/config':
        '[remote "origin"]\n\turl = git@host.invalid:my/fork.git\n[remote "upstream"]\n\turl = https://host.invalid/up/stream\n'
    })
    await cli(
      folder
        .edit('lib/ci.yml', 'mkdocs build', 'mkdocs build $[[ repository ]]')
        .edit('lib/ci.yml', 'mkdocs build $[[ repository ]]', '"$[[ repository ]]"'),
      'generate --fix',
      { env }
    )
    expect(folder.read(MANIFEST)).toContain(`version:   1\nrepository: ${name}\nfrom:`)
  })
})

test('a dry run of generate shows the edit beside the workflows, and writes nothing', async () => {
  const manifest = "version: '1'\nfrom: ./lib\nworkflows:\n  ci.yml:\n    name: CI\n"
  const folder = repository({
    '.github/pipelines.yml': manifest,
    'lib/ci.yml': 'name: CI\non: push\npermissions: {}\njobs: {a: {runs-on: linux, steps: [{run: make}]}}\n'
  })
  const { stdout, stderr } = await cli(folder, 'generate --fix --dry-run')
  expect([stdout.includes('pipelines.yml\n@@'), folder.read('.github/pipelines.yml')]).toEqual([
    false,
    manifest
  ])
  expect(stderr).toContain('-    name: CI\n')
})
