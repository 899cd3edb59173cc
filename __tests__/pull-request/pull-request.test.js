import fs from 'node:fs'
import net from 'node:net'
import { cli } from '../support/cli.js'
import { BRANCH, github, scene } from '../support/github.js'
import { listen } from '../support/loopback.js'
import { NODES } from '../support/processes.js'
import { Folder, onePackage, OUTPUT, withConfiguration } from '../support/scratch.js'

const making = target => ({ 'pkg_a.yml': onePackage('a').replace('make', `make ${target}`) })
const stale = scene(() => github(withConfiguration(making('one'))))
const proposed = scene(proposedWith)

async function proposedWith(inputs) {
  const hub = await stale()
  expect(await hub.run(inputs)).toMatchObject({ status: 0, operation: 'created' })
  return hub
}

async function regenerateOnMain(hub) {
  await cli(hub.person, 'generate')
  hub.push({})
}

async function expectQuiet(hub, inputs) {
  const run = await hub.run(inputs)
  expect(run).toMatchObject({ status: 0, operation: 'none', writes: [], commands: [] })
  expect(run.routes.length).toBeLessThanOrEqual(3)
  return run
}

const workflowOn = (hub, branch = BRANCH) => hub.bare.git('show', `${branch}:${OUTPUT}`)

test.each(NODES)(
  'opens a pull request from a shallow checkout, which it leaves as it was, on %s',
  async (_, node) => {
    const hub = await stale()
    hub.push({ 'README.md': 'More history.' })
    const checkout = hub.clone('--depth=1').write({ 'stray.txt': 'stray', 'README.md': 'edited' })
    const gitFiles = () => new Folder(checkout.path('.git')).snapshot()
    const before = gitFiles()
    const inputs = { 'pr-labels': 'ci\nbot', 'pr-reviewers': '@someone\no/platform', 'pr-draft': true }
    const run = await hub.run(inputs, { checkout, node })

    expect(run).toMatchObject({ status: 0, commands: [] })
    expect(run.outputs).toEqual({
      changed: 'true',
      path: OUTPUT,
      'pull-request-operation': 'created',
      'pull-request-number': '1',
      'pull-request-url': `${hub.url}/o/r/pull/1`
    })
    expect(hub.pulls).toMatchObject([
      {
        title: 'ci: regenerate gh-ci-assembler.yml',
        draft: true,
        labels: ['ci', 'bot'],
        reviewers: ['someone', 'team platform']
      }
    ])
    expect(hub.pulls[0].body).toMatch(/job `build--a--x` is added[^]*```mermaid/)
    expect(run.summary).toContain(`[#1](${hub.url}/o/r/pull/1)`)
    expect(hub.changed()).toEqual([OUTPUT])
    expect(`${workflowOn(hub)}\n`).toBe(checkout.read())
    const tree = hub.bare.git('rev-parse', `${BRANCH}^{tree}`)
    expect(hub.requests.find(({ route }) => route === 'POST /git/commits').body).toEqual({
      tree,
      parents: [hub.tip('main')],
      message: `ci: regenerate gh-ci-assembler.yml\n\nGenerated-by: gh-ci-assembler\nGenerated-tree: ${tree}`
    })
    expect(gitFiles()).toEqual(before)
    expect((await expectQuiet(hub, inputs)).outputs).toMatchObject({
      changed: 'true',
      'pull-request-number': '1'
    })
  }
)

test('does nothing when nothing differs, even where the bytes do', async () => {
  const hub = await stale()
  await regenerateOnMain(hub)
  hub.push({ [OUTPUT]: `${hub.person.read()}# Reformatted.\n` })
  expect((await expectQuiet(hub)).outputs).toEqual({
    changed: 'false',
    path: OUTPUT,
    'pull-request-operation': 'none'
  })
})

test('judges staleness against HEAD, though an earlier step regenerated the work tree', async () => {
  const hub = await stale()
  const checkout = hub.clone()
  await cli(checkout, 'generate')
  expect(await hub.run({}, { checkout })).toMatchObject({
    operation: 'created',
    outputs: { changed: 'true' }
  })
})

test('closes its pull request and deletes the branch once the base is fresh', async () => {
  const hub = await proposed()
  await regenerateOnMain(hub)
  expect(await hub.run()).toMatchObject({ operation: 'closed', outputs: { 'pull-request-number': '1' } })
  expect([hub.open, hub.tip()]).toEqual([[], undefined])
  await expectQuiet(hub)
})

test('moves the ref once for other content, and leaves labels as people left them', async () => {
  const hub = await proposedWith({ 'pr-labels': 'ci' })
  hub.pulls[0].labels = []
  hub.push({ 'pkg_b.yml': onePackage('b') })
  const run = await hub.run({ 'pr-labels': 'ci', 'pr-title': 'Other' })
  expect(run.operation).toBe('updated')
  expect(run.writes.filter(route => route.includes('/refs'))).toEqual(['PATCH /git/refs/{ref}'])
  expect(hub.open).toMatchObject([
    { number: 1, title: 'Other', labels: [], body: expect.stringContaining('build--b--x') }
  ])
  expect(hub.bare.git('rev-parse', `${BRANCH}^`)).toBe(hub.tip('main'))
})

test.each([false, true])(
  'follows a moved base only if it changed the same files (listings cut: %s)',
  async isCut => {
    const hub = await stale()
    await regenerateOnMain(hub)
    hub.push(making('two'))
    await hub.run()
    hub.truncatesTrees = isCut
    hub.push({ 'README.md': 'Unrelated.' })
    expect(await (isCut ? hub.run() : expectQuiet(hub))).toMatchObject({ operation: 'none', writes: [] })
    hub.push({ [OUTPUT]: workflowOn(hub, 'main').replace('make one', 'make by-hand') })
    expect((await hub.run()).operation).toBe('updated')
    expect(hub.bare.git('rev-parse', `${BRANCH}^`)).toBe(hub.tip('main'))
  }
)

test('does not bring back a declined pull request, until the content changes or the branch goes', async () => {
  const hub = await proposed()
  hub.pulls[0].state = 'closed'
  hub.push({ 'README.md': 'Unrelated.' })
  expect((await expectQuiet(hub)).log).toContain('Delete its branch')
  hub.push(making('two'))
  expect((await hub.run()).operation).toBe('created')
  hub.pulls[1].state = 'closed'
  hub.bare.git('branch', '-D', BRANCH)
  expect((await hub.run()).outputs).toMatchObject({
    'pull-request-operation': 'created',
    'pull-request-number': '3'
  })
})

test.each(['--no-ff', '--squash'])(
  "reuses a branch that was merged with %s, a person's commit included",
  async how => {
    const hub = await proposed()
    hub.push({ 'notes.txt': 'By a person.' }, BRANCH)
    hub.merge(how)
    await expectQuiet(hub)
    hub.push(making('two'))
    expect((await hub.run()).operation).toBe('created')
    expect([hub.changed(), hub.open.length]).toEqual([[OUTPUT], 1])
    expect(workflowOn(hub)).toContain('make two')
  }
)

const amend = clone => {
  clone.write({ 'notes.txt': 'By a person.' }).git('add', '.')
  clone.git('commit', '--amend', '--no-edit')
}

describe.each([
  ['an added commit', hub => hub.push({ 'notes.txt': 'By a person.' }, BRANCH)],
  ['an amended commit', hub => hub.asPerson(BRANCH, amend)],
  [
    'a commit that the pull request does not show yet',
    hub => ((hub.pulls[0].lags = true), hub.push({ 'notes.txt': '!' }, BRANCH))
  ]
])('a branch with %s', (_, interfere) => {
  test.each([
    ['moved', hub => hub.push(making('two'))],
    ['deleted', regenerateOnMain]
  ])('is not %s', async (_, change) => {
    const hub = await proposed()
    const theirs = interfere(hub)
    hub.person.git('checkout', 'main')
    await change(hub)
    expect(await hub.run()).toMatchObject({
      status: 0,
      operation: 'blocked',
      writes: [],
      commands: [{ command: 'warning', title: 'branch-blocked' }]
    })
    expect([hub.tip(), hub.open.length]).toEqual([theirs, 1])
  })
})

test.each([
  ['a commit after its squash merge', hub => (hub.merge('--squash'), hub.push({ 'notes.txt': '!' }, BRANCH))],
  [
    'a history of its own',
    hub => hub.asPerson(BRANCH, clone => (clone.git('checkout', '--orphan', 'other'), clone.commit()))
  ],
  [
    'a pull request into another base',
    hub => (hub.push({}, 'release'), (hub.pulls[0].base = 'release'), hub.tip())
  ]
])('a branch with %s is left alone', async (_, interfere) => {
  const hub = await proposed()
  const tip = interfere(hub)
  hub.push(making('two'))
  expect(await hub.run()).toMatchObject({ operation: 'blocked', writes: [] })
  expect(hub.tip()).toBe(tip)
})

test("finds its pull request on a later page, and a person's commit too", async () => {
  const hub = await proposed()
  hub.pageSize = 1
  hub.addPull({ state: 'closed', sha: hub.tip('main') })
  hub.addPull({ isFromFork: true, sha: hub.tip('main') })
  hub.push(making('two'))
  expect((await hub.run()).outputs).toMatchObject({
    'pull-request-operation': 'updated',
    'pull-request-number': '1'
  })
  hub.push({ 'notes.txt': '!' }, BRANCH)
  expect((await hub.run()).operation).toBe('blocked')
})

test('commits refreshed sources and pr-add-paths as git would, and nothing else', async () => {
  const hub = await github(
    withConfiguration({
      ...making('one'),
      '.gitignore': 'pkg_ignored.yml\n*.log\n',
      '.gitattributes': '*.yml text\n',
      'more/old.txt': 'old',
      'more/same.txt': 'same'
    })
  )
  const binary = Buffer.from([0xff, 0, 0xfe])
  const checkout = hub.clone().write({
    'pkg_a.yml': making('two')['pkg_a.yml'].replaceAll('\n', '\r\n'),
    'pkg_ü [new].yml': onePackage('b'),
    'pkg_ignored.yml': onePackage('c'),
    'more/image.bin': binary,
    'more/empty': '',
    'more/renamed.txt': 'old',
    'more/private.txt': 'no',
    'more/debug.log': 'no',
    'stray.txt': 'no'
  })
  fs.rmSync(checkout.path('more/old.txt'))
  const inputs = { 'pr-add-paths': 'more\n!more/private.txt\nnothing-here' }
  expect((await hub.run(inputs, { checkout })).operation).toBe('created')
  expect(hub.changed()).toEqual([
    OUTPUT,
    'more/empty',
    'more/image.bin',
    'more/old.txt',
    'more/renamed.txt',
    'pkg_a.yml',
    'pkg_ü [new].yml'
  ])
  expect(hub.bare.run(['show', `${BRANCH}:more/image.bin`]).stdout.equals(binary)).toBe(true)
  expect(hub.bare.git('show', `${BRANCH}:pkg_a.yml`)).not.toContain('\r')
  expect(await hub.run(inputs, { checkout })).toMatchObject({ operation: 'none', writes: [] })
})

test("takes a submodule's new commit for its sources, and passes over another repository's", async () => {
  const hub = await github(withConfiguration({ more: 'packages: [shared/*.yml, other/*.yml]' }))
  const shared = await github(making('one'))
  const allowed = ['-c', 'protocol.file.allow=always']
  hub.asPerson(
    'main',
    clone => (clone.git(...allowed, 'submodule', 'add', shared.bare.root, 'shared'), clone.commit())
  )
  const next = shared.push(making('two'))
  const checkout = hub.clone()
  checkout.git(...allowed, 'submodule', 'update', '--init', '--remote')
  checkout.git('init', 'other')
  expect(
    (await hub.run({}, { checkout: checkout.write({ 'other/b.yml': onePackage('b') }) })).operation
  ).toBe('created')
  expect(hub.changed()).toEqual([OUTPUT, 'shared'])
  expect(hub.bare.git('rev-parse', `${BRANCH}:shared`)).toBe(next)
})

test("serves another repository than the run's, on the branch that is checked out", async () => {
  const hub = await stale()
  hub.push({}, 'release/1')
  const options = { checkout: hub.clone('--branch=release/1'), env: { GITHUB_REPOSITORY: 'o/platform' } }
  await hub.run({ 'pr-repository': 'o/r', 'commit-message': 'Subject\n\nBody.' }, options)
  expect(hub.open).toMatchObject([{ base: 'release/1', head: 'gh-ci-assembler/release/1/gh-ci-assembler' }])
  expect(hub.bare.git('show', '-s', '--format=%B', hub.open[0].head)).toMatch(
    /^Subject\n\nBody.\n\nGenerated-by/
  )
})

test('warns of a label or a reviewer that cannot be set, sets the others, and does not try for ever', async () => {
  const hub = await stale()
  const inputs = { 'pr-labels': `${'x'.repeat(51)}\nci`, 'pr-reviewers': 'author\nsomeone' }
  expect(await hub.run(inputs)).toMatchObject({
    status: 0,
    commands: [
      {
        command: 'warning',
        title: 'pull-request-detail',
        message: expect.stringMatching(/label[^]*review from/)
      }
    ]
  })
  expect(hub.open).toMatchObject([{ labels: ['ci'], reviewers: ['someone'] }])
  await expectQuiet(hub, inputs)
})

test.each([
  ['pr-branch is the base', { 'pr-branch': 'refs/heads/main' }, () => ({}), 'names the base'],
  ['pr-branch is no name', { 'pr-branch': '../x' }, () => ({}), 'not a valid branch name'],
  ['pr-repository is no name', { 'pr-repository': 'o/..' }, () => ({}), 'names no repository'],
  ['the token is empty', { token: '' }, () => ({}), 'is empty'],
  ['the token is wrong', { token: 'expired' }, () => ({}), 'not valid'],
  ['the base does not exist', { 'pr-base': 'mian' }, () => ({}), 'is not on the branch "mian"'],
  ['HEAD is not on the base', {}, checkout => (checkout.commit(), {}), 'is not on the branch "main"'],
  [
    'HEAD is a merge commit',
    {},
    checkout => ({ GITHUB_REF: 'refs/pull/7/merge', GITHUB_SHA: checkout.commit() }),
    'merge commit'
  ],
  [
    'HEAD is a tag',
    {},
    checkout => (checkout.git('checkout', '--detach'), { GITHUB_REF: 'refs/tags/v1' }),
    'has no base'
  ],
  ['there is no commit', {}, checkout => (checkout.git('checkout', '--orphan', 'x'), {}), 'git finds none']
])('refuses when %s', async (_, inputs, prepare, words) => {
  const hub = await stale()
  const checkout = hub.clone()
  const run = await hub.run(inputs, { checkout, env: prepare(checkout) })
  expect(run).toMatchObject({
    status: 1,
    writes: [],
    commands: [{ command: 'error', message: expect.stringContaining(words) }]
  })
})

test.each([
  [
    'workflowRefusal',
    [403, { message: 'Resource not accessible by integration' }],
    /GITHUB_TOKEN can never[^]*Workflows[^]*#tokens/
  ],
  ['workflowRefusal', [404, { message: 'Not Found' }], /not allowed to write workflow files[^]*"workflow"/],
  [
    'pullRefusal',
    [403, { message: 'GitHub Actions is not permitted to create or approve pull requests.' }],
    /repository's settings/
  ]
])('says which token can do what this one may not (%s %j)', async (kind, refusal, words) => {
  const hub = Object.assign(await stale(), { [kind]: refusal })
  expect(await hub.run()).toMatchObject({
    status: 1,
    commands: [{ title: 'token-permission', message: expect.stringMatching(words) }]
  })
})

test('an old run, run again, undoes no newer work', async () => {
  const hub = await stale()
  const staleCheckout = hub.clone()
  await regenerateOnMain(hub)
  expect(await hub.run({}, { checkout: staleCheckout })).toMatchObject({ operation: 'none', writes: [] })
  const freshCheckout = hub.clone()
  hub.push(making('two'))
  await hub.run()
  expect(await hub.run({}, { checkout: freshCheckout })).toMatchObject({ operation: 'none', writes: [] })
})

test('a package that an earlier step renamed goes from the repository too', async () => {
  const hub = await stale()
  await regenerateOnMain(hub)
  const checkout = hub.clone()
  fs.renameSync(checkout.path('pkg_a.yml'), checkout.path('pkg_b.yml'))
  await hub.run({}, { checkout })
  expect(hub.changed()).toEqual(['pkg_a.yml', 'pkg_b.yml'])
})

test("goes through the runner's proxy", async () => {
  const hub = await stale()
  const tunnels = []
  const proxy = await listen(undefined, server =>
    server.on('connect', (request, socket) => {
      tunnels.push(request.url)
      const upstream = net.connect(new URL(hub.url).port, '127.0.0.1', () =>
        socket.write('HTTP/1.1 200 OK\r\n\r\n')
      )
      for (const [from, to] of [
        [socket, upstream],
        [upstream, socket]
      ])
        from.on('error', () => to.destroy()).pipe(to)
    })
  )
  // The client bypasses a proxy for the usual names of loopback, and this one is never looked up.
  const run = await hub.run(
    {},
    { env: { http_proxy: proxy, GITHUB_API_URL: 'http://fake.localhost/api/v3' } }
  )
  expect([run.operation, tunnels[0]]).toEqual(['created', 'fake.localhost:80'])
})

test("a merge queue's branch is no base", async () => {
  const hub = await stale()
  const checkout = hub.clone()
  checkout.git('checkout', '--quiet', '-b', 'gh-readonly-queue/main/pr-1-abc')
  expect(await hub.run({}, { checkout })).toMatchObject({
    status: 1,
    routes: [],
    commands: [{ message: expect.stringContaining('merge queue') }]
  })
})

test("a fork with its parent's owner finds its pull request, open or declined", async () => {
  const hub = Object.assign(await proposed(), { hasParentsOwner: true })
  expect(await hub.run()).toMatchObject({
    operation: 'none',
    writes: [],
    outputs: { 'pull-request-number': '1' }
  })
  hub.pulls[0].state = 'closed'
  expect(await hub.run()).toMatchObject({ operation: 'none', writes: [] })
  hub.pulls[0].state = 'open'
  await regenerateOnMain(hub)
  expect([(await hub.run()).operation, hub.open]).toEqual(['closed', []])
})

test('commits its own output under autocrlf and safecrlf, and paths with backslashes', async () => {
  const hub = await stale()
  const checkout = hub
    .clone('-c', 'core.autocrlf=true', '-c', 'core.safecrlf=true')
    .write({ 'docs/a.md': 'a\r\n', 'docs/b.md': '' })
  await hub.run({ 'pr-add-paths': 'docs\\*.md\n!docs\\b.md' }, { checkout })
  expect([hub.changed(), workflowOn(hub).includes('\r')]).toEqual([[OUTPUT, 'docs/a.md'], false])
})

test('never commits a workflow that actions.lock does not cover', async () => {
  const lockOf = ref => ({
    '.github/workflows/actions.lock': `workflows:\n  '${OUTPUT}': ['actions/Cache@${ref}']\n`
  })
  const sources = withConfiguration({
    'pkg_a.yml': onePackage('a').replace('run: make', 'uses: actions/cache/save@v5')
  })
  const hub = await github({ ...sources, ...lockOf('v4') })
  const run = (ref, paths) => hub.run({ 'pr-add-paths': paths }, { checkout: hub.clone().write(lockOf(ref)) })
  const refusal = {
    status: 1,
    writes: [],
    commands: [{ title: 'actions-lock', message: expect.stringContaining('--no-narrow') }]
  }
  expect(await run('v5', '')).toMatchObject(refusal)
  expect(await run('v5.0.1', '.github/workflows/actions.lock')).toMatchObject(refusal)
  expect((await run('v5', '.github/workflows/actions.lock')).operation).toBe('created')
})
