import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { parse } from 'yaml'
import { brief, cli, json, withSteps } from '../support/cli.js'
import { fileServer, httpServer } from '../support/git-server.js'
import { GIT_ENV } from '../support/git.js'
import { BRANCH, github, TOKEN } from '../support/github.js'
import { projectFiles, readProjectFile } from '../support/manual.js'
import { runAction, runCli } from '../support/processes.js'
import {
  Folder,
  onePackage,
  OUTPUT,
  pipeline,
  repository,
  temporaryFolder,
  withConfiguration
} from '../support/scratch.js'

const making = target => ({ 'ci/node.yml': onePackage('node').replace('make', `make ${target}`) })
const using = (...entries) => pipeline({ more: `packages: [${entries}]` })
const [LOCK, COPY] = ['configuration.lock', 'configuration.vendor/o/ci/ci/node.yml']

async function update(folder, server, env, ...more) {
  const options = {
    env: { ...GIT_ENV, GITHUB_SERVER_URL: server.url, ...env },
    flags: ['--require', path.join(import.meta.dirname, '../support/fast-clock.cjs')].slice(
      0,
      env?.FAST ? 2 : 0
    )
  }
  const { status, stdout, stderr } = await runCli(folder, ['update', '--format', 'json', ...more], options)
  expect(stdout + stderr).not.toMatch(new RegExp(`${TOKEN}|${btoa(`x-access-token:${TOKEN}`)}`))
  const document = JSON.parse(stdout)
  return { status, ...document, problems: document.diagnostics.map(brief) }
}

describe.each([
  ['file://', fileServer],
  ['HTTP with a token', () => httpServer(TOKEN)]
])('by %s', (_, makeServer) => {
  const env = { GH_TOKEN: TOKEN }

  test('a moving tag is followed only by update, which changes nothing when nothing is new', async () => {
    const server = await makeServer()
    const ci = server.repository('o/ci', making('one'), 'v1')
    const folder = using('o/ci/ci/node.yml@v1')
    expect((await json(folder, 'check')).problems).toEqual(['configuration.yml:5 not-fetched'])
    expect((await update(folder, server, env)).problems).toEqual([])
    const [first, sha256] = [
      ci.git('rev-parse', 'HEAD'),
      createHash('sha256').update(ci.read('ci/node.yml')).digest('hex')
    ]
    expect(parse(folder.read(LOCK))).toEqual({
      version: 1,
      packages: { 'o/ci/ci/node.yml@v1': { commit: first, sha256 } },
      pins: {}
    })
    expect(folder.read(COPY)).toBe(ci.read('ci/node.yml'))
    expect((await update(folder, server, env)).workflows).toMatchObject([
      { stored: [], written: false, changes: [] }
    ])

    const second = ci.commit(making('two'))
    ci.git('tag', '--force', 'v1')
    expect((await cli(folder, 'check')).status).toBe(0)
    const [{ changes }] = (await update(folder, server, env)).workflows
    expect(changes[0]).toMatchObject({
      kind: 'package-moved',
      link: `${server.url}/o/ci/compare/${first}...${second}`
    })
    expect(folder.read()).toContain('make two')
  })

  test('an annotated tag, a branch and a commit of one repository live side by side, and leave no litter', async () => {
    const server = await makeServer()
    const ci = server.repository('o/ci', { ...making('commit'), 'other.yml': onePackage('other') })
    const commits = [ci.git('rev-parse', 'HEAD'), ci.commit(making('tag'))]
    ci.git('tag', '-a', '-m', 'Release', 'v1')
    commits.push(ci.commit(making('branch')))
    ci.git('branch', 'release/next@2')
    const entries = [commits[0], 'v1', 'release/next@2'].map(
      (ref, index) => `{uses: o/ci/ci/node.yml@${ref}, as: p${index}}`
    )
    const [folder, TMPDIR] = [using(...entries, 'o/ci/other.yml@v1'), temporaryFolder()]
    expect((await update(folder, server, { ...env, TMPDIR })).problems).toEqual([])
    expect(folder.read().match(/make \w+/g)).toEqual(['make commit', 'make tag', 'make branch'])
    expect(Object.values(parse(folder.read(LOCK)).packages).map(({ commit }) => commit)).toEqual([
      commits[0],
      commits[2],
      commits[1],
      commits[1]
    ])
    // One for each ref, and one for the history that shows the tag to be newer than the commit.
    expect(server.requests.filter(({ isFetch }) => isFetch)).toHaveLength(
      server.url.startsWith('http') ? 4 : 0
    )
    expect(fs.readdirSync(TMPDIR)).toEqual([])

    folder.write(withConfiguration({ more: `packages: [${entries[1]}]` }))
    expect((await cli(folder, 'generate')).status).toBe(0)
    await update(folder, server, env)
    expect(Object.keys(folder.snapshot())).toEqual([
      OUTPUT,
      LOCK,
      'configuration.vendor/.gitattributes',
      COPY,
      'configuration.yml'
    ])
    await update(folder.write(withConfiguration({ 'pkg_a.yml': onePackage('a') })), server, env)
    expect(fs.readdirSync(folder.root).sort()).toEqual(['.git', '.github', 'configuration.yml', 'pkg_a.yml'])
  })

  test('each fault has its own message at its entry, and no file changes', async () => {
    const server = await makeServer()
    const ci = server.repository('o/ci', { ...making('one'), 'broken.yml': 'id: b\nhooks: {nowhere: {}}' })
    const blob = ci.git('hash-object', '-w', '--stdin', { input: 'ci' })
    ci.git(
      'update-index',
      '--add',
      '--cacheinfo',
      `120000,${blob},link`,
      '--cacheinfo',
      `160000,${ci.git('rev-parse', 'HEAD')},module`
    )
    ci.git('commit', '-m', 'More')
    for (const args of [
      ['tag', 'v1'],
      ['tag', 'both'],
      ['branch', 'both']
    ])
      ci.git(...args)
    const folder = using('o/ci/ci/node.yml@v1')
    await update(folder, server, env)

    const faults = {
      'o/none/a.yml@v1': /remote-missing the repository o\/none is not found/,
      'o/ci/ci/node.yml@v2': /remote-missing o\/ci has no tag or branch "v2" did you mean "v1"/,
      [`o/ci/ci/node.yml@${'1'.repeat(40)}`]: /remote-missing o\/ci has no commit/,
      'o/ci/ci/nod.yml@v1': /remote-missing .* has no file "ci\/nod.yml" did you mean "ci\/node.yml"/,
      'o/ci/ci/node.yml@both': /remote-refused "both" is both a tag and a branch/,
      'o/ci/link@v1': /remote-refused "link" is a link/,
      'o/ci/link/node.yml@v1': /remote-refused "link" is a link/,
      'o/ci/module/a.yml@v1': /remote-refused "module" is a submodule/,
      'o/ci/ci@v1': /remote-refused "ci" is a folder/,
      'o/ci/broken.yml@v1': /unknown-stage/
    }
    const before = folder.write(withConfiguration({ more: `packages: [${Object.keys(faults)}]` })).snapshot()
    const { status, diagnostics } = await update(folder, server, env)
    const [broken, ...others] = diagnostics.map(({ code, message, hint }) => `${code} ${message} ${hint}`)
    expect([...others, broken]).toEqual(Object.values(faults).map(words => expect.stringMatching(words)))
    expect(diagnostics[0].related).toMatchObject([{ file: 'configuration.yml', line: 5 }])
    expect([status, folder.snapshot()]).toEqual([1, before])
  })
})

async function fetched() {
  const server = fileServer()
  server.repository('o/ci', making('one'), 'v1')
  const folder = using('o/ci/ci/node.yml@v1')
  await update(folder, server)
  return { server, folder }
}

test('a Windows checkout of the copies and the lock is fresh, and update leaves it alone', async () => {
  const { server, folder } = await fetched()
  for (const file of [COPY, LOCK]) folder.edit(file, '\n', '\r\n')
  const before = folder.snapshot()
  expect([
    (await cli(folder, 'check')).status,
    (await update(folder, server)).status,
    folder.snapshot()
  ]).toEqual([0, 0, before])
})

test.each([
  ['an edited copy', folder => folder.edit(COPY, 'make', 'take'), 'copy-changed'],
  ['a missing copy', folder => fs.rmSync(folder.path(COPY)), 'not-fetched'],
  [
    'a merge conflict in the lock',
    folder => folder.edit(LOCK, 'pins:', '<<<<<<< ours\npins:'),
    'invalid-lock'
  ]
])('%s is an error that update mends', async (_, spoil, code) => {
  const { server, folder } = await fetched()
  const before = folder.snapshot()
  spoil(folder)
  expect(await json(folder, 'check')).toMatchObject({
    status: 1,
    diagnostics: [{ code, hint: expect.stringContaining('gh-ci-assembler update') }]
  })
  await update(folder, server)
  expect(folder.snapshot()).toEqual(before)
})

test.each([
  ["a later release's lock", folder => folder.edit(LOCK, 'version: 1', 'version: 2'), 'invalid-lock'],
  ["another program's lock", folder => folder.write({ [LOCK]: 'precious' }), 'invalid-lock'],
  [
    'a link in the vendor folder',
    folder => (
      fs.renameSync(folder.path('configuration.vendor/o'), folder.path('mine')),
      fs.symlinkSync(folder.path('mine'), folder.path('configuration.vendor/o'), 'junction')
    ),
    'unsafe-path'
  ]
])('update does not write over %s', async (_, spoil, code) => {
  const { server, folder } = await fetched()
  spoil(folder)
  const before = folder.snapshot()
  expect((await update(folder, server)).diagnostics).toMatchObject([{ code }])
  expect(folder.snapshot()).toEqual(before)
})

test.each([
  '-o/ci/a.yml@v1',
  'o/../a.yml@v1',
  'o/ci/../../a.yml@v1',
  'o/ci/.git/config@v1',
  'o/ci/a\\..\\b.yml@v1',
  'o/ci/*.yml@v1',
  'o/ci/a.yml@--upload-pack=x',
  'o/ci/a.yml@a:b',
  'o/ci/a.yml@../x'
])('%s never reaches git', async entry =>
  expect((await json(using(`'${entry}'`), 'check')).problems).toEqual(['configuration.yml:5 invalid-remote'])
)

test('a local path that looks remote starts with ./, and a flag may name a remote package', async () => {
  const { server, folder } = await fetched()
  folder.write({ 'a/b/c@d.yml': onePackage('local') })
  expect(
    (await update(folder, server, {}, '-p', './a/b/c@d.yml', '-p', 'o/ci/ci/node.yml@v1')).problems
  ).toEqual([])
  expect(folder.read()).toContain('--pkg ./a/b/c@d.yml --pkg o/ci/ci/node.yml@v1')
})

describe('credentials', () => {
  async function guarded() {
    const server = await httpServer(TOKEN)
    server.repository('o/ci', making('one'), 'v1')
    return { server, folder: using('o/ci/ci/node.yml@v1') }
  }

  test.each([
    [{}, /set GH_TOKEN/],
    [{ GITHUB_TOKEN: 'wrong' }, /the token cannot read the repository/]
  ])('with %j, access is denied and nothing prompts', async (env, hint) => {
    const { server, folder } = await guarded()
    expect((await update(folder, server, env)).diagnostics).toMatchObject([
      { code: 'remote-denied', hint: expect.stringMatching(hint) }
    ])
  })

  test("the user's own work beside a wrong token, which does not get them erased", async () => {
    const { server, folder } = await guarded()
    const stored = `${server.url.replace('//', `//me:${TOKEN}@`)}\n`
    const home = new Folder(temporaryFolder())
    home.write({
      stored,
      config: `[credential]\nhelper = store --file ${home.path('stored').replaceAll('\\', '/')}\n`
    })
    expect(
      (await update(folder, server, { GIT_CONFIG_GLOBAL: home.path('config'), GH_TOKEN: 'wrong' })).problems
    ).toEqual([])
    expect(home.read('stored')).toContain(TOKEN)
  })

  test("the token is in no argument, and beats the checkout's own header", async () => {
    const { server, folder } = await guarded()
    const GIT_TRACE = path.join(temporaryFolder(), 'trace')
    folder.write({ '.git/config': '[http]\nextraheader = Authorization: Basic d3Jvbmc=\n' })
    const run = await runAction(
      folder,
      { update: true, token: 'wrong', 'packages-token': TOKEN },
      { env: { ...GIT_ENV, GITHUB_SERVER_URL: server.url, GIT_TRACE } }
    )
    expect(run.status).toBe(0)
    expect(fs.readFileSync(GIT_TRACE, 'utf8')).toContain('fetch')
    expect(fs.readFileSync(GIT_TRACE, 'utf8') + JSON.stringify([run, folder.snapshot()])).not.toMatch(
      new RegExp(`${TOKEN}|Basic`)
    )
  })

  test('the token does not follow a redirect to another server', async () => {
    const [{ server, folder }, elsewhere] = [await guarded(), await httpServer()]
    elsewhere.repository('o/ci', making('moved'), 'v1')
    server.intercept = (request, response) =>
      response.writeHead(301, { location: elsewhere.url + request.url }).end()
    expect((await update(folder, server, { GH_TOKEN: TOKEN })).problems).toEqual([])
    expect(new Set(elsewhere.requests.map(({ password }) => password))).toEqual(new Set([undefined]))
  })
})

test('a server that refuses the connection, or says nothing, is given up on', async () => {
  const silent = Object.assign(await httpServer(), { intercept: () => true })
  for (const [server, env] of [
    [{ url: 'http://127.0.0.1:9' }, {}],
    [silent, { FAST: '1' }]
  ])
    expect((await update(using('o/ci/a.yml@v1'), server, env)).diagnostics).toMatchObject([
      { code: 'remote-unreachable' }
    ])
})

test('pins are resolved by update, in remote packages too, and kept by generate', async () => {
  const server = fileServer()
  const tool = server.repository('o/tool', {})
  tool.git('tag', '-a', '-m', 'Release', 'v1')
  const [tagged, tip] = [tool.git('rev-parse', 'HEAD'), tool.commit()]
  server.repository(
    'o/ci',
    { 'p.yml': 'id: p\nhooks: {test: {call: {uses: o/tool/.github/workflows/w.yml@main}}}' },
    'v1'
  )
  const steps = withSteps(
    'uses: o/tool@v1 # why',
    '{uses: O/Tool/sub@v1}',
    `uses: o/none@${tip}`,
    'uses: ./local',
    'uses: docker://image'
  )
  const folder = pipeline({
    ...steps,
    'local/action.yml': 'runs: {using: node24, main: a.js}',
    more: 'pin_actions: true\npackages: [pkg_a.yml, o/ci/p.yml@v1]'
  })
  expect((await update(folder, server)).problems).toEqual([])
  expect(folder.read().match(/(?<=uses: ).*/g)).toEqual([
    `o/tool@${tagged} # v1 # why`,
    `O/Tool/sub@${tagged} # v1`,
    `o/none@${tip}`,
    './local',
    'docker://image',
    `o/tool/.github/workflows/w.yml@${tip} # main`
  ])
  expect(parse(folder.read(LOCK)).pins).toEqual({ 'o/tool@main': tip, 'o/tool@v1': tagged })
  expect((await cli(folder, 'check')).status).toBe(0)

  folder.edit('pkg_a.yml', 'o/tool@v1', 'o/tool@main2')
  expect((await json(folder, 'generate')).problems).toEqual(['pkg_a.yml:7 not-fetched'])
  tool.git('branch', 'v1')
  expect((await update(folder, server)).problems).toEqual([
    'pkg_a.yml:7 remote-missing',
    'pkg_a.yml:8 remote-refused'
  ])
})

test('generate and check start no process and open no connection', async () => {
  const { server, folder } = await fetched()
  const spy = new Folder(temporaryFolder()).write({
    'spy.cjs': `for (const name of ['child_process', 'net.client.socket']) require('diagnostics_channel').subscribe(name, () => process.reallyExit(99))`
  })
  const options = { flags: ['--require', spy.path('spy.cjs')], env: { GITHUB_SERVER_URL: server.url } }
  for (const mode of ['generate', 'check'])
    expect([
      (await runCli(folder, [mode], options)).status,
      (await runAction(folder, { mode }, options)).status
    ]).toEqual([0, 0])
  expect((await runCli(folder, ['update'], options)).status).toBe(99)
  expect((await runAction(folder, { mode: 'check', update: true })).commands).toMatchObject([
    { title: 'usage' }
  ])
})

test("a new tag arrives as a pull request, with the project's change, and passes check with the server gone", async () => {
  const server = await httpServer(TOKEN)
  const ci = server.repository('o/ci', { ...making('one'), 'old.yml': onePackage('old') }, 'v1')
  const project = {
    'project.yml': 'hooks: {build: {x: {extend: {provided_by: node}, timeout-minutes: 7}}}',
    '.gitignore': '*.lock'
  }
  const hub = await github(
    withConfiguration({ ...project, more: 'packages: [o/ci/ci/node.yml@v1, o/ci/old.yml@v1]' })
  )
  const run = () => hub.run({ update: true }, { env: { GITHUB_SERVER_URL: server.url } })
  expect((await run()).operation).toBe('created')
  hub.merge('--squash')
  expect(await run()).toMatchObject({ operation: 'none', writes: [] })

  const [before, after] = [ci.git('rev-parse', 'HEAD'), ci.commit(making('two'))]
  ci.git('tag', '--force', 'v1')
  hub.push(withConfiguration({ ...project, more: 'packages: [o/ci/ci/node.yml@v1]' }))
  expect((await run()).operation).toBe('created')
  expect(hub.changed()).toEqual([OUTPUT, LOCK, COPY, 'configuration.vendor/o/ci/old.yml'])
  expect(hub.open[0].body).toContain(
    `moves from \`v1 (${before.slice(0, 12)})\` to \`v1 (${after.slice(0, 12)})\` ([compare](${server.url}/o/ci/compare/${before}...${after}))`
  )
  expect(hub.bare.git('show', `${BRANCH}:${OUTPUT}`)).toMatch(/timeout-minutes: 7[^]*make two/)
  hub.merge()

  fs.rmSync(server.root, { recursive: true })
  expect(await runAction(hub.clone('--depth=1'), { mode: 'check' })).toMatchObject({
    status: 0,
    outputs: { changed: 'false' }
  })
})

test('the platform example gives the workflow that it shows', async () => {
  const filesOf = name =>
    Object.fromEntries(
      projectFiles(`examples/platform/${name}`, /\.yml$/).map(file => [
        file.split(`/${name}/`)[1],
        readProjectFile(file)
      ])
    )
  const server = fileServer()
  server.repository('example-org/ci', filesOf('library'), 'v1')
  for (const [name, count] of [
    ['api', 3],
    ['web', 2]
  ])
    expect(await update(repository(filesOf(name)), server, {}, '--strict')).toMatchObject({
      problems: [],
      workflows: Array(count).fill({ changed: false, written: false })
    })
  expect(
    await json(repository(filesOf('library')), 'generate --strict --conf test/pipelines.yml')
  ).toMatchObject({ status: 0, problems: [] })
})

test("one repository's 500 is not blamed on the others", async () => {
  const server = await httpServer()
  server.repository('o/ci', making('one'), 'v1')
  server.intercept = (request, response) => request.url.includes('/bad/') && response.writeHead(500).end()
  const { diagnostics } = await update(using('o/bad/a.yml@v1', 'o/ci/ci/node.yml@v1'), server)
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('fails to serve o/bad') }])
})

test.each(['sha1', 'sha256'])(
  'a SHA-256 repository serves packages and pins where git defaults to %s',
  async format => {
    const server = await httpServer()
    const long = server.repository(
      'o/long',
      { 'p.yml': onePackage('p').replace('run: make', 'uses: o/long@v1') },
      'v1',
      '--object-format=sha256'
    )
    server.repository('o/short', { 'q.yml': onePackage('q') }, 'v1', '--object-format=sha1')
    const commit = long.git('rev-parse', 'HEAD')
    const folder = pipeline({
      more: `pin_actions: true\npackages: [o/long/p.yml@v1, {uses: o/long/p.yml@${commit}, as: r}, o/short/q.yml@v1]`
    })
    const env = {
      GIT_DEFAULT_HASH: format,
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'init.defaultObjectFormat',
      GIT_CONFIG_VALUE_0: format
    }
    expect((await update(folder, server, env)).problems).toEqual([])
    expect([commit.length, folder.read()]).toEqual([
      64,
      expect.stringContaining(`uses: o/long@${commit} # v1`)
    ])
    expect((await cli(folder, 'check --strict')).status).toBe(0)
  }
)

describe('pin_actions leaves alone', () => {
  const SLSA = 'slsa-framework/slsa-github-generator'
  const CALL = `${SLSA}/.github/workflows/generator_generic_slsa3.yml`
  const calling = { 'pkg_b.yml': `id: b\nhooks: {test: {y: {uses: ${CALL}@v2.1.0}}}` }

  test('its exceptions, and the SLSA generator', async () => {
    const server = fileServer()
    const commit = server.repository('o/tool', {}, 'v1').git('rev-parse', 'HEAD')
    const folder = pipeline({
      ...withSteps('uses: o/tool@v1', 'uses: Ours/x/y@v1'),
      ...calling,
      more: 'pin_actions: {except: [ours/*]}'
    })
    expect((await update(folder, server)).problems).toEqual([])
    expect(folder.read().match(/(?<=uses: ).*/g)).toEqual([
      `o/tool@${commit} # v1`,
      'Ours/x/y@v1',
      `${CALL}@v2.1.0`
    ])
  })

  test.each([
    ['a', 0, ['warning configuration.yml:5 outdated-workflow']],
    ['b', 2, []]
  ])('a workflow that has the generator at the commit %s…', async (digit, status, problems) => {
    const folder = pipeline({
      ...calling,
      more: 'pin_actions: true',
      [LOCK]: `version: 1\npackages: {}\npins: {${SLSA}@v2.1.0: "${'a'.repeat(40)}"}`
    })
    await cli(folder, 'generate')
    expect(await json(folder.edit(OUTPUT, '@v2.1.0', `@${digit.repeat(40)}`), 'check')).toMatchObject({
      status,
      problems
    })
  })
})

test.each(['', 'keep_newer_actions: true'])(
  'with %j, no hint has a copy edited, or sets what is set',
  async more => {
    const server = fileServer()
    const step = `uses: a/b@${'a'.repeat(40)} # v1`
    server.repository('o/ci', { 'p.yml': withSteps(step, 'uses: c/d@v1')['pkg_a.yml'] }, 'v1')
    const folder = pipeline({ more: `packages: [o/ci/p.yml@v1]\n${more}` })
    await update(folder, server)
    const { diagnostics, workflows } = await json(folder.edit(OUTPUT, step, 'uses: a/b@v2'), 'generate')
    expect(diagnostics.map(({ code }) => code)).toEqual(['action-downgraded', 'unpinned-action'])
    expect(diagnostics[1].hint).toContain('must stay as it is')
    const advice = [diagnostics[0].hint, ...workflows[0].notes].join('\n')
    expect(advice).not.toMatch(/here too|at the source line/)
    expect(advice).toContain(`add "a/b: '>= v2'" under "actions" in configuration.yml`)
    expect(advice).not.toContain('keep_newer_actions')
  }
)
