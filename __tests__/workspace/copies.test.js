// `files`: text files that a manifest or a preset copies from the library.
import fs from 'node:fs'
import { parse } from 'yaml'
import { cli, json } from '../support/cli.js'
import { fileServer } from '../support/git-server.js'
import { gitInit } from '../support/git.js'
import { github } from '../support/github.js'
import { organization, release } from '../support/organization.js'
import { CLI, NODE_24, runAction, start, until } from '../support/processes.js'
import { Folder, JOB, repository } from '../support/scratch.js'

const [MANIFEST, LOCK, BOT] = ['pipelines.yml', 'pipelines.lock', 'dependabot.yml'].map(
  name => `.github/${name}`
)
const WORKFLOW = `on: push\npermissions: {}\njobs: {x: {${JOB}}}\n`
const LIBRARY = {
  'ci.yml': WORKFLOW,
  'bot.yml': 'version: 2\n',
  'tool/action.yml': 'inputs: {level: {}}\nruns: {using: node24, main: run.sh}\n',
  'tool/run.sh': 'echo $[[ repository.name ]] $[[ 1 + 1 ]] $[[ inputs.x ]]\n',
  'tool/deep/.gitignore': '*\n'
}
const manifest = (files, from = './lib') => ({
  [MANIFEST]: `version: 1\nrepository: acme/api\nfrom: ${from}\nworkflows: {ci.yml: }\nfiles: ${files}\n`
})
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]))
const local = (files = `{${BOT}: bot.yml}`, more) =>
  repository({ ...inFolder('lib', LIBRARY), ...manifest(files), ...more })
const generated = async (...args) => {
  const folder = local(...args)
  expect(await json(folder, 'generate')).toMatchObject({ status: 0, problems: [] })
  return folder
}
const runs = (folder, name) => (fs.statSync(folder.path(name)).mode & 0o100) !== 0

describe('a copy', () => {
  test("keeps its bytes and its run bit, but for the repository's name", async () => {
    const folder = local('{tools: tool, win.bat: win.bat}', { 'lib/win.bat': '\ufeffone\r\ntwo\r\n' })
    fs.chmodSync(folder.path('lib/tool/run.sh'), 0o755)
    await cli(folder, 'generate')
    expect([
      folder.read('tools/run.sh'),
      folder.read('win.bat'),
      folder.read('tools/deep/.gitignore')
    ]).toEqual(['echo api $[[ 1 + 1 ]] $[[ inputs.x ]]\n', '\ufeffone\r\ntwo\r\n', '*\n'])
    expect([runs(folder, 'tools/run.sh'), runs(folder, 'tools/action.yml')]).toEqual([true, false])
    fs.chmodSync(folder.path('lib/tool/run.sh'), 0o644)
    expect([
      (await cli(folder, 'check')).status,
      (await cli(folder, 'generate')).status,
      runs(folder, 'tools/run.sh')
    ]).toEqual([2, 0, false])
  })

  test('is recorded in the lock, which goes with the last one', async () => {
    const folder = await generated()
    expect(Object.keys(parse(folder.read(LOCK)).files)).toEqual([BOT])
    folder.write(manifest('{}'))
    expect([(await json(folder, 'generate')).problems, folder.has(BOT)]).toEqual([
      [`warning ${BOT} dead-copy`],
      true
    ])
    expect([(await json(folder, 'generate --prune')).pruned, folder.has(BOT), folder.has(LOCK)]).toEqual([
      [BOT],
      false,
      false
    ])
  })

  test('is stale when the library changes, and not for its line endings', async () => {
    const folder = (await generated()).edit(BOT, '\n', '\r\n')
    expect(await json(folder, 'check --strict')).toMatchObject({
      status: 0,
      copies: [{ path: BOT, state: 'same' }]
    })
    folder.edit('lib/bot.yml', '2', '3')
    expect(await cli(folder, 'check')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('-version: 2\n+version: 3')
    })
    expect([(await json(folder, 'generate')).changes, folder.read(BOT)]).toMatchObject([
      [{ kind: 'file-changed', risky: false }],
      'version: 3\n'
    ])
  })

  test('at a new destination is a risky change', async () => {
    expect((await cli(local(), 'generate')).stdout).toMatch(
      /Review with care:\n +! the library's "bot.yml" is now copied to/
    )
    expect((await json(local(), 'check')).changes).toMatchObject([
      { kind: 'file-added', risky: true, path: BOT, line: 5 }
    ])
  })

  test('that someone has edited is drift, and only --force overwrites it', async () => {
    const folder = (await generated()).edit(BOT, '2', 'mine').edit('lib/bot.yml', '2', '3')
    for (let run = 0; run < 2; run++)
      expect([(await json(folder, 'generate')).problems, folder.read(BOT)]).toEqual([
        [`warning ${BOT} copy-edited`],
        'version: mine\n'
      ])
    expect(await cli(folder, 'check')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('--force')
    })
    await cli(folder, 'generate --force')
    expect([folder.read(BOT), (await cli(folder, 'check --strict')).status]).toEqual(['version: 3\n', 0])
  })

  test("that someone has edited is never pruned, and becomes the repository's own", async () => {
    const folder = (await generated()).edit(BOT, '2', 'mine').write(manifest('{}'))
    expect([(await json(folder, 'generate --prune --force')).problems, folder.has(BOT)]).toEqual([
      [`warning ${BOT} dead-copy`],
      true
    ])
    expect((await json(folder, 'check')).problems).toEqual([])
  })

  test('leaves a file alone that is not ours, which is no drift and is never pruned', async () => {
    const folder = local(undefined, { [BOT]: 'mine\n' })
    expect(await json(folder, 'generate')).toMatchObject({
      status: 0,
      problems: [`warning ${BOT} name-taken`]
    })
    expect((await cli(folder, 'check')).status).toBe(0)
    await cli(folder.write(manifest('{}')), 'generate --prune')
    expect(folder.read(BOT)).toBe('mine\n')
  })

  test('takes over a file that has its text', async () => {
    const folder = (await generated(undefined, { [BOT]: 'version: 2\n' })).edit('lib/bot.yml', '2', '3')
    expect([(await json(folder, 'generate')).problems, folder.read(BOT)]).toEqual([[], 'version: 3\n'])
  })

  test('is seen by the checks of local actions before it is written', async () => {
    const steps = '[{uses: actions/checkout@v7}, {uses: ./tools, with: {levle: 1}}]'
    const folder = local('{tools: tool}').edit('lib/ci.yml', '[{run: make}]', steps)
    expect((await json(folder, 'generate --dry-run')).problems).toEqual(['warning lib/ci.yml:3 action-input'])
    await cli(folder, 'generate')
    expect((await json(folder.write(manifest('{}')), 'generate --prune')).problems).toEqual([
      'warning lib/ci.yml:3 local-file'
    ])
  })

  test('is not pruned after an error', async () => {
    const folder = (await generated()).write(manifest(`{${BOT}: gone.yml}`))
    expect([(await json(folder, 'generate --prune')).problems, folder.has(BOT)]).toEqual([
      [`${MANIFEST}:5 no-match`],
      true
    ])
  })
})

test("a manifest turns down a preset's entry, or one file of its folder, and an idle opt-out is a warning", async () => {
  const folder = local('{./bot: null, tools/run.sh: null, tools/deep/: null, gone: null}', {
    'lib/preset.yml': 'version: 1\nfiles: {bot: bot.yml, tools: tool}\n'
  })
  const { problems, copies } = await json(
    folder.edit(MANIFEST, 'from:', 'extends: preset.yml\nfrom:'),
    'generate'
  )
  expect([problems, copies.map(({ path }) => path)]).toEqual([
    [`warning ${MANIFEST}:6 nothing-to-remove`],
    ['tools/action.yml']
  ])
})

describe('nothing is written for', () => {
  const link = (target, name) => folder => fs.symlinkSync(folder.path(target), folder.path(name))
  const writing = files => folder => folder.write(files)
  test.each([
    ...[
      '../out',
      '/tmp/out',
      'C:/out',
      '.git/hooks/x',
      '.GIT/x',
      'a/.git./x',
      'git~1/x',
      '.g\u200cit/x',
      '.git::$INDEX_ALLOCATION/x',
      '.github/workflows/x.yml',
      '.GitHub\\Workflows\\x',
      MANIFEST,
      LOCK,
      '.github/pipelines.vendor/x',
      '.github/pipelines/x/configuration.yml',
      'configuration.yml',
      'lib/ci.yml',
      'lib/new.yml',
      'lib',
      '.'
    ].map(name => [`the destination ${name}`, `{'${name}': bot.yml}`, 'unsafe-path']),
    [
      'a folder that lands in the workflows',
      '{.github: hub}',
      'unsafe-path',
      writing({ 'lib/hub/workflows/x.yml': '' })
    ],
    ['a destination behind a link to the outside', '{out/x: bot.yml}', 'unsafe-path', link('..', 'out')],
    ['a destination behind a link into .git', '{out/x: bot.yml}', 'unsafe-path', link('.git', 'out')],
    ['a destination that is a link to the manifest', '{out: bot.yml}', 'unsafe-path', link(MANIFEST, 'out')],
    ['a destination in a submodule', '{sub/x: bot.yml}', 'unsafe-path', writing({ 'sub/.git': '' })],
    ['a source outside the library', '{x: ../secret}', 'unsafe-path', writing({ secret: 'key' })],
    ['two spellings of one path', '{x: bot.yml, ./x: ci.yml}', 'output-conflict'],
    ['two paths that differ in case', '{x: bot.yml, X: ci.yml}', 'output-conflict'],
    ['a file that a folder gives too', '{t: tool, t/run.sh: bot.yml}', 'output-conflict'],
    ['a file where a folder goes', '{t: bot.yml, t/x: bot.yml}', 'output-conflict'],
    ['a key with no value', '{x: }', 'empty-value'],
    ['a link in the library', '{t: tool}', 'invalid-copy', link('lib/bot.yml', 'lib/tool/link')],
    ['a binary file', '{t: tool}', 'invalid-copy', writing({ 'lib/tool/logo': 'a\0b' })],
    [
      'a file that is not UTF-8',
      '{t: tool}',
      'invalid-copy',
      writing({ 'lib/tool/old': Buffer.from([0xe9, 0x20]) })
    ],
    ['a large file', '{x: big}', 'limit', writing({ 'lib/big': 'x'.repeat(1024 * 1024 + 1) })],
    [
      'too much in all',
      `{${[...'123456789'].map(name => `x${name}: big`)}}`,
      'limit',
      writing({ 'lib/big': 'x'.repeat(1_000_000) })
    ],
    [
      'too many files',
      '{x: many}',
      'limit',
      writing(Object.fromEntries(Array.from({ length: 501 }, (_, at) => [`lib/many/${at}`, ''])))
    ],
    [
      'a name that is not given',
      '{t: tool}',
      'missing-repository',
      folder => folder.edit(MANIFEST, 'repository: acme/api', '#')
    ]
  ])('%s', async (_, files, code, prepare = () => {}) => {
    const folder = local(files)
    prepare(folder)
    expect((await json(folder, 'generate --force')).problems).toEqual([`${MANIFEST}:5 ${code}`])
    expect([folder.has('.github/workflows'), folder.has(LOCK)]).toEqual([false, false])
  })
})

test.each(['../beside', '.git/config', '.github/workflows/own.yml', 'lib/bot.yml', 'linked/config'])(
  'a lock that claims %s cannot have it deleted',
  async name => {
    const folder = (await generated()).write({
      '.git/config': 'version: 2\n',
      '../beside': 'version: 2\n',
      '.github/workflows/own.yml': 'version: 2\n'
    })
    fs.symlinkSync(folder.path('.git'), folder.path('linked'), 'junction')
    folder.edit(LOCK, BOT, name).write(manifest('{}'))
    await cli(folder, 'generate --prune --force')
    expect(folder.has(name)).toBe(true)
  }
)

describe('from a remote library', () => {
  function served(files = `{${BOT}: bot.yml, tools: tool}`) {
    const server = fileServer()
    const library = gitInit(server.path('o/ci')).write(inFolder('lib', LIBRARY))
    fs.chmodSync(library.path('lib/tool/run.sh'), 0o755)
    const tag = more => {
      library.write(inFolder('lib', more)).git('add', '--all', '--force')
      library.commit()
      library.git('tag', '--force', 'v1')
    }
    tag({})
    const env = { GITHUB_SERVER_URL: server.url }
    return {
      library,
      tag,
      env,
      sources: manifest(files, 'o/ci/lib@v1'),
      update: (folder, flags = '') => json(folder, `update${flags}`, { env })
    }
  }

  test('the copies are vendored, so that generate and check are offline', async () => {
    const { sources, update } = served()
    const folder = gitInit().write(sources)
    expect((await update(folder)).problems).toEqual([])
    const vendor = '.github/pipelines.vendor'
    expect(folder.read(`${vendor}/.gitattributes`)).toContain('* linguist-generated=true')
    expect(folder.ask('check-ignore', '--no-index', `${vendor}/o/ci/lib/tool/deep/x`)).toBeUndefined()
    for (const name of ['tools', BOT, `${vendor}/.gitattributes`])
      fs.rmSync(folder.path(name), { recursive: true })
    expect((await cli(folder, 'check')).status).toBe(2)
    await cli(folder, 'generate')
    expect([
      runs(folder, 'tools/run.sh'),
      folder.read('tools/deep/.gitignore'),
      (await cli(folder, 'check --strict')).status
    ]).toEqual([true, '*\n', 0])
    folder.edit(`${vendor}/o/ci/lib/bot.yml`, '2', '9')
    expect((await json(folder, 'check')).problems).toEqual([`${MANIFEST}:5 copy-changed`])
  })

  test("a folder's files come and go with the library", async () => {
    const { sources, update, tag, library } = served()
    const folder = repository(sources)
    await update(folder)
    const before = folder.snapshot()
    expect([(await update(folder)).changes, folder.snapshot()]).toEqual([undefined, before])
    fs.rmSync(library.path('lib/tool/run.sh'))
    tag({ 'tool/new.sh': '' })
    expect((await update(folder, ' --prune')).changes.map(({ kind, path }) => [kind, path])).toEqual([
      ['file-added', 'tools/new.sh'],
      ['file-removed', 'tools/run.sh']
    ])
  })

  test('a folder of which the lock has only some files is not copied in part', async () => {
    const { sources, update } = served('{run.sh: tool/run.sh}')
    const folder = repository(sources)
    await update(folder)
    folder.edit(MANIFEST, 'run.sh: tool/run.sh', 'tools: tool')
    expect((await json(folder, 'generate')).problems).toEqual([`${MANIFEST}:5 not-fetched`])
  })

  test('a link in a folder is an error', async () => {
    const { sources, update, tag, library } = served()
    fs.symlinkSync('run.sh', library.path('lib/tool/link'))
    tag({})
    expect((await update(repository(sources))).problems).toEqual([`${MANIFEST}:5 invalid-copy`])
  })

  test('the copies stay ours through a merge conflict in the lock', async () => {
    const { sources, update, tag } = served()
    const folder = repository(sources)
    await update(folder)
    const line = folder
      .read(LOCK)
      .split('\n')
      .find(one => one.startsWith(`  ${BOT}`))
    folder.edit(
      LOCK,
      `${line}\n`,
      `<<<<<<< HEAD\n${line.replace(/\w{64}/, 'a'.repeat(64))}\n=======\n${line}\n>>>>>>> other\n`
    )
    tag({ 'bot.yml': 'version: 3\n' })
    expect([(await update(folder)).problems, folder.read(BOT)]).toEqual([[], 'version: 3\n'])
  })

  test('a pull request holds them, with their run bits, and later their removal', async () => {
    const { sources, env } = served()
    const hub = await github(sources)
    const branch = 'gh-ci-assembler/main/pipelines'
    await hub.run({ update: true }, { env })
    expect(hub.changed(branch)).toEqual(
      expect.arrayContaining([BOT, 'tools/deep/.gitignore', '.github/pipelines.vendor/.gitattributes'])
    )
    expect([hub.bare.git('ls-tree', branch, 'tools/run.sh').slice(0, 6), hub.open[0].body]).toEqual([
      '100755',
      expect.stringMatching(/Review with care[^]*is now copied to `tools\/run.sh`/)
    ])
    hub.merge()
    hub.asPerson(
      'main',
      clone => (
        clone.git('rm', '--quiet', '.github/pipelines.vendor/.gitattributes'),
        clone.commit({ [BOT]: 'mine\n' })
      )
    )
    expect((await hub.run({ update: true }, { env })).operation).toBe('none')

    hub.push(manifest(`{${BOT}: bot.yml}`, 'o/ci/lib@v1'))
    const checkout = hub.clone()
    await cli(checkout, 'update --prune', { env })
    await hub.run({ prune: true }, { env, checkout })
    expect(hub.changed(branch)).toEqual(expect.arrayContaining(['tools/run.sh', LOCK]))
    expect([hub.changed(branch).includes(BOT), hub.open[0].body]).toEqual([
      false,
      expect.stringContaining('the copy `tools/run.sh` is removed')
    ])
  })
})

test("the Action's check fails for a stale copy, at that file", async () => {
  const { status, commands, outputs, summary } = await runAction(
    (await generated()).edit('lib/bot.yml', '2', '3'),
    { mode: 'check' }
  )
  expect([status, commands, outputs.changed]).toMatchObject([1, [{ title: 'Stale copy', file: BOT }], 'true'])
  expect(summary).toContain('+version: 3')
})

describe('a release of a preset', () => {
  const PRESET = 'version: 1\nworkflows: {ci.yml: , old.yml: }\nfiles: {bot: bot.yml}\n'
  async function released() {
    const folder = organization({ a: {} }).write({
      ...inFolder('ci', {
        ...LIBRARY,
        'preset.yml': PRESET,
        'old.yml': `name: Old\n${WORKFLOW}`,
        'new.yml': `name: New\n${WORKFLOW}`
      }),
      [`a/${MANIFEST}`]: 'version: 1\nfrom: acme/ci@v1\nextends: preset.yml\n'
    })
    return { folder, ...(await release(folder, ['a'])) }
  }
  const NEXT = { 'preset.yml': PRESET.replace('old', 'new').replace('{bot:', '{other:') }

  test('is previewed with the workflows and copies that come and go', async () => {
    const { folder } = await released()
    const { effects } = await json(
      folder.write(inFolder('ci', NEXT)),
      'preview a --library ci --from acme/ci'
    )
    expect(effects.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['workflow-added', 'workflow-removed', 'file-added', 'file-removed'])
    )
  })

  test('prunes a workflow that was never committed, since the vendored files give it', async () => {
    const { folder, library, run } = await released()
    const checkout = new Folder(folder.path('a'))
    gitInit(checkout.root).git('commit', '--allow-empty', '--quiet', '-m', 'Start')
    library.commit(NEXT)
    library.git('tag', '--force', 'v1')
    expect((await run('a', 'update --dry-run')).stderr).toContain('[dead-workflow]')
    expect([(await run('a', 'update --prune')).stderr, checkout.has('.github/workflows/old.yml')]).toEqual([
      '',
      false
    ])
  })
})

test('--watch follows a preset, and a new file in a copied folder', async () => {
  const folder = local('{}', { 'lib/preset.yml': 'version: 1\n' }).edit(
    MANIFEST,
    'from:',
    'extends: preset.yml\nfrom:'
  )
  const running = start(NODE_24, [CLI, 'generate', '--watch'], { cwd: folder.root })
  try {
    await until(() => running.stderr.includes('Watching'))
    folder.write({ 'lib/preset.yml': 'version: 1\nfiles: {tools: tool}\n' })
    await until(() => folder.has('tools/run.sh'))
    folder.write({ 'lib/tool/deep/new': 'one' })
    await until(() => folder.has('tools/deep/new'))
  } finally {
    running.child.kill()
    await running.ended
  }
})
