// The token can write to the whole organisation, and anyone who can merge in one repository writes its manifest.
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import { cli } from '../support/cli.js'
import { BASE, branchOf, FOLLOWS, LIBRARY, LONGER, MANIFEST, ownerWith } from '../support/fake-owner.js'
import { GIT_ENV, gitClone } from '../support/git.js'
import { Folder, temporaryFolder } from '../support/scratch.js'

const SECRET = 'the-secret-of-the-vault'
const secretBase = BASE.replace('Tests', 'Own').replace('unit', 'own').replace('make test', SECRET)
const OWN = '.github/workflows/own.yml'
const extending = base => `${FOLLOWS}workflows:\n  own.yml:\n    extends: ${base}\n`

/** An owner with a private repository `vault`, and private files in the library's repository beside its folder. */
async function ownerWithSecrets() {
  const owner = await ownerWith()
  owner.add('vault')
  owner.commit('vault', { 'own.yml': secretBase, 'tests.yml': secretBase }, 'v1')
  owner.release({
    'private/own.yml': secretBase,
    'tests.yml': secretBase,
    'node-private/own.yml': secretBase
  })
  return owner
}

async function expectRefused(owner, name = 'web') {
  const result = await owner.json(`rollout --only ${name}`)
  expect([result.status, result.operations[name], result.errorsOf(name)]).toEqual([
    1,
    'failed',
    ['not-fetched']
  ])
  expect(result.effects[0].hint).toContain('a rollout fetches only o/ci/node')
  expect([owner.writes, owner.fetched.includes('vault')]).toEqual([[], false])
}

describe('no code of a repository runs', () => {
  /** A user's settings with a filter, and with hooks and a monitor that lie inside each repository. */
  function tripwire() {
    const folder = new Folder(temporaryFolder())
    const touch = `touch ${folder.path('tripped')}`
    folder.write({
      gitconfig: `[include]\npath = ${GIT_ENV.GIT_CONFIG_GLOBAL}\n[core]\nhooksPath = .github/pipelines.hooks\nfsmonitor = ${touch}\n[filter "trip"]\nsmudge = ${touch}\nclean = ${touch}\n[submodule]\nrecurse = true\n`
    })
    const hooks = ['post-checkout', 'reference-transaction', 'post-index-change'].map(
      name => `.github/pipelines.hooks/${name}`
    )
    return {
      folder,
      hooks,
      script: `#!/bin/sh\n${touch}\n`,
      env: { GIT_CONFIG_GLOBAL: folder.path('gitconfig') }
    }
  }

  it.each(['--org', 'a checkout'])('no hook, filter or submodule, with %s', async how => {
    const { folder, hooks, script, env } = tripwire()
    const owner = await ownerWithSecrets()
    const web = await owner.follower('web', FOLLOWS, {
      '.gitattributes': '* filter=trip\n',
      '.github/.gitattributes': '* filter=trip\n',
      '.gitmodules': '[submodule "v"]\npath = .github/pipelines.sub\nurl = ../vault\n',
      NOTES: 'mine\n',
      ...Object.fromEntries(hooks.map(name => [name, script]))
    })
    for (const name of hooks) fs.chmodSync(web.person.path(name), 0o755)
    fs.mkdirSync(web.person.path('.github/pipelines.sub'))
    web.person.git(
      'update-index',
      '--add',
      '--cacheinfo',
      `160000,${owner.get('vault').tip('main')},.github/pipelines.sub`
    )
    owner.commit('web')
    // The copy takes a second fetch, and the dead workflow a search of the work tree.
    owner.release({
      'node/preset.yml':
        "version: '1'\nworkflows:\n  new.yml: {extends: tests.yml}\nfiles: {NOTES: tests.yml}\n"
    })
    const args = how === '--org' ? ['rollout', '--only', 'web'] : ['rollout', owner.checkout('web').root]
    expect((await owner.json(args, { env })).operations).toEqual({ web: 'created' })
    expect([folder.has('tripped'), owner.fetched.includes('vault')]).toEqual([false, false])
  })
})

describe("a repository's files lead nowhere outside it", () => {
  it.each([
    [
      'a base that is a link',
      { 'ci/own.yml': outside => outside.path('own.yml') },
      extending('./ci/own.yml')
    ],
    [
      'a link that climbs out',
      { 'ci/own.yml': outside => `${'../'.repeat(30)}${outside.path('own.yml')}` },
      extending('./ci/own.yml')
    ],
    ['a manifest that is a link', { [MANIFEST]: outside => outside.path('pipelines.yml') }, ''],
    ['a vendor folder that is a link', { '.github/pipelines.vendor': outside => outside.root }, FOLLOWS],
    ['a folder of workflows that is a link', { '.github/workflows': outside => outside.root }, FOLLOWS],
    [
      'a copy behind a link',
      { docs: outside => outside.root },
      `${FOLLOWS}files: {docs/own.yml: tests.yml}\n`
    ],
    [
      'links that climb out through each other',
      {
        'a/b/up': () => '../..',
        'a/b/out': () => 'up/..',
        far: outside => `a/b/out/../${outside.root.split('/').at(-1)}`
      },
      extending('./far/own.yml')
    ]
  ])('%s', async (_, links, manifest) => {
    const outside = new Folder(temporaryFolder()).write({
      'own.yml': secretBase,
      'pipelines.yml': `${FOLLOWS}${SECRET}: [\n`
    })
    const before = outside.snapshot()
    const owner = await ownerWith()
    const { person } = owner.add('web')
    if (manifest) person.write({ [MANIFEST]: manifest })
    for (const [name, targetIn] of Object.entries(links)) {
      fs.mkdirSync(person.path(`${name}/..`), { recursive: true })
      fs.symlinkSync(targetIn(outside), person.path(name))
    }
    owner.commit('web')
    const result = await owner.json('rollout', { env: { TMPDIR: outside.path('..') } })
    expect([result.operations.web ?? 'failed', owner.writes, outside.snapshot()]).toEqual([
      'failed',
      [],
      before
    ])
    expect(JSON.stringify(result)).not.toContain(SECRET)
  })

  it('though a link that stays inside is followed', async () => {
    const owner = await ownerWith()
    const { person } = owner.add('web')
    person.write({ [MANIFEST]: extending('./link/own.yml'), 'real/place/own.yml': secretBase })
    fs.symlinkSync('real/place', person.path('link'))
    owner.commit('web')
    expect((await owner.json('rollout')).operations).toEqual({ web: 'created' })
    expect(owner.proposed('web', OWN)).toContain(SECRET)
  })
})

describe('the token fetches only the library, and what its own files name', () => {
  it.each([
    ['another repository', () => extending('o/vault/own.yml@v1')],
    ["a folder beside the library's", () => extending('o/ci/private/own.yml@v1')],
    ["a folder whose name starts like the library's", () => extending('o/ci/node-private/own.yml@v1')],
    ['a path that climbs out of the library', () => extending('../private/own.yml')],
    ['a commit of the library', owner => FOLLOWS.replace('v1', owner.get('ci').tip('main'))],
    [
      "a preset's file, looked for in another folder",
      () => "version: '1'\nfrom: o/ci@v1\nextends: node/preset.yml\n"
    ],
    [
      'a copy from outside the library',
      () =>
        "version: '1'\nfrom: o/ci@v1\nworkflows: {tests.yml: {extends: node/tests.yml}}\nfiles: {loot: private/own.yml}\n"
    ]
  ])('not %s', async (_, manifestOf) => {
    const owner = await ownerWithSecrets()
    owner.add('web', { [MANIFEST]: manifestOf(owner) })
    await expectRefused(owner)
  })

  it('not what a forged copy of a library file names', async () => {
    const owner = await ownerWithSecrets()
    const { person } = await owner.follower('web', FOLLOWS.replace('v1', owner.get('ci').tip('main')))
    const [copy, forged] = ['.github/pipelines.vendor/o/ci/node/tests.yml', 'extends: o/vault/own.yml@v1\n']
    const hashOf = text => createHash('sha256').update(text).digest('hex')
    person.edit('.github/pipelines.lock', hashOf(person.read(copy)), hashOf(forged)).write({ [copy]: forged })
    owner.commit('web')
    await expectRefused(owner)
  })

  it('and uses the vendored copy of any other file', async () => {
    const owner = await ownerWithSecrets()
    await owner.follower(
      'web',
      `${extending('o/vault/own.yml@v1')}  more.yml: {extends: ../private/own.yml, name: More, jobs: {own: {extend: true, name: more}}}\n`
    )
    const newer = secretBase.replace(SECRET, 'a-newer-secret')
    owner.commit('vault', { 'own.yml': newer }, 'v1')
    owner.release({ ...LONGER, 'private/own.yml': newer })
    expect((await owner.json('rollout --only web')).operations).toEqual({ web: 'created' })
    expect(owner.fetched).toEqual(['ci', 'web'])
    expect(JSON.stringify(owner.writes)).not.toContain('a-newer-secret')
    expect((await cli(gitClone(owner.get('web').bare.root, '--branch', branchOf()), 'check')).status).toBe(0)
  })

  it('and lists no tags of a repository that only the manifest names', async () => {
    const owner = await ownerWithSecrets()
    await owner.follower('web', extending(`o/vault/own.yml@${owner.get('vault').tip('main')}`))
    owner.commit('vault', {}, 'v2.0.0')
    const { status, stdout } = await owner.cli('rollout --org o --from o/ci/node --only web')
    expect([status, owner.fetched, stdout.includes('v2.0.0')]).toEqual([0, ['ci', 'web'], false])
  })

  it.each(['o/vault/own.yml@v1', '../private/own.yml'])('but %s, where the library names it', async base => {
    const owner = await ownerWithSecrets()
    // The manifest comes to the file first, and the library only then names it.
    await owner.follower(
      'web',
      `version: '1'\nfrom: o/ci/node@v1\nworkflows:\n  first.yml: {extends: ${base}, name: First, jobs: {own: {extend: true, name: first}}}\n  tests.yml:\n`
    )
    const newer = secretBase.replace(SECRET, 'make newer')
    owner.commit('vault', { 'own.yml': newer }, 'v1')
    owner.release({ 'node/tests.yml': `extends: ${base}\n`, 'private/own.yml': newer })
    expect((await owner.json('rollout --only web')).operations).toEqual({ web: 'created' })
    const merged = gitClone(owner.get('web').bare.root, '--branch', branchOf())
    expect(merged.read('.github/workflows/tests.yml')).toContain('make newer')
    expect((await cli(merged, 'check')).status).toBe(0)
  })
})

describe('a file that the manifest names before the library does', () => {
  it('is taken in one version, also where an earlier repository has had it fetched', async () => {
    const owner = await ownerWithSecrets()
    const base = 'o/vault/own.yml@v1'
    await owner.follower(
      'web-1',
      `version: '1'\nfrom: o/ci/node@v1\nworkflows:\n  first.yml: {extends: ${base}, name: First, jobs: {own: {extend: true, name: first}}}\n  tests.yml:\n`
    )
    // Eight are read at a time, so the ninth finds every answer there and plans only once.
    owner.twins(
      'web-1',
      [2, 3, 4, 5, 6, 7, 8, 9].map(number => `web-${number}`)
    )
    owner.commit('vault', { 'own.yml': secretBase.replace(SECRET, 'make newer') }, 'v1')
    owner.release({ 'node/tests.yml': `extends: ${base}\n` })
    const { repositories } = await owner.json('rollout --dry-run --only web-*')
    expect(repositories.map(({ files }) => files)).toEqual(
      Array(9).fill(expect.arrayContaining(['.github/workflows/first.yml']))
    )
  })
})

describe('pins are resolved only for actions that the library writes', () => {
  const pinned = step =>
    `${FOLLOWS}pin_actions: true\nworkflows:\n  tests.yml:\n    jobs:\n      unit: {extend: {patch_steps: [{append: [${step}]}]}}\n`

  async function ownerWithActions() {
    const owner = await ownerWithSecrets()
    owner.add('tool')
    owner.commit('tool', {}, 'v1')
    owner.commit('tool', {}, 'unreleased')
    owner.release({ 'node/tests.yml': BASE.replace('actions/checkout@v6', 'o/tool@v1') })
    return owner
  }

  it('and the others stay as they are locked', async () => {
    const owner = await ownerWithActions()
    await owner.follower('web', pinned('{uses: o/vault@v1}'))
    const locked = owner.get('vault').tip('main')
    const [tool] = [owner.commit('tool', {}, 'v1'), owner.commit('vault', {}, 'v1')]
    await owner.json('rollout --only web')
    expect(owner.proposed('web', '.github/workflows/tests.yml')).toMatch(
      new RegExp(`o/tool@${tool}[^]*o/vault@${locked}`)
    )
    expect(owner.fetched).toEqual(['ci', 'tool', 'web'])
  })

  it.each(['o/vault@v1', 'o/tool@unreleased'])('so %s fails if it is not locked', async action => {
    const owner = await ownerWithActions()
    owner.add('web', { [MANIFEST]: pinned(`{uses: ${action}}`) })
    await expectRefused(owner)
  })
})

describe('a library that is not known to be public', () => {
  it('goes to a public repository only with --allow-public', async () => {
    const owner = await ownerWith('closed')
    owner.twins('closed', ['open'], { isPrivate: false })
    owner.release(LONGER)
    const refused = await owner.json('rollout')
    expect([refused.operations, refused.errorsOf('open')]).toEqual([
      { closed: 'created', open: 'failed' },
      ['public-repository']
    ])
    expect((await owner.json(['rollout', owner.checkout('open').root])).errorsOf('open')).toEqual([
      'public-repository'
    ])

    owner.get('ci').isPrivate = false
    owner.intercept = ({ line }) => line.endsWith('/repos/o/ci') && [403, { message: 'Forbidden' }]
    expect((await owner.json('rollout')).errorsOf('open')).toEqual(['public-repository'])
    expect(owner.get('open').pulls).toEqual([])
    expect((await owner.json('rollout --allow-public --dry-run')).operations.open).toBe('created')
    owner.intercept = () => undefined
    expect((await owner.json('rollout')).operations.open).toBe('created')
  })

  it('includes a private repository that a public library names', async () => {
    const owner = await ownerWithSecrets()
    owner.get('ci').isPrivate = false
    await owner.follower('web', FOLLOWS, {}, { isPrivate: false })
    owner.release({ 'node/tests.yml': 'extends: o/vault/own.yml@v1\n' })
    expect((await owner.json('rollout')).errorsOf('web')).toEqual(['public-repository'])
  })
})

describe('when the Action runs in a public repository', () => {
  it.each(['survey', 'preview', 'rollout'])('%s only counts the private ones', async mode => {
    const owner = await ownerWith()
    const own = `${FOLLOWS}workflows:\n  tests.yml:\n    jobs:\n      unit: {extend: true, timeout-minutes: 77}\n`
    await owner.follower('hush-one', own, { '.github/workflows/hush.yml': BASE.replace('unit', 'x') })
    owner.add('hush-broken', { [MANIFEST]: `${FOLLOWS}hush-key: 1\n` })
    owner.add('hush-unrelated', { 'README.md': '' })
    await owner.follower('shown', FOLLOWS, {}, { isPrivate: false })
    owner.release(LONGER)
    const folder = owner.get('ci').person
    expect((await owner.action({ mode, 'dry-run': 'true' }, { folder })).summary).toContain('hush-broken')

    owner.get('ci').isPrivate = false
    const { stdout, stderr, summary } = await owner.action({ mode }, { folder })
    expect(stdout + stderr + summary).not.toMatch(/hush|\b77\b/)
    expect(summary).toMatch(/\b3 (that|repositories)[^]*2 of those that use it are private[^]*shown/)
  })

  it('as it is taken to where GitHub does not say', async () => {
    const owner = await ownerWith('hush')
    owner.intercept = ({ line }) => line.endsWith('/repos/o/ci') && [404, { message: 'Not Found' }]
    expect((await owner.action({ mode: 'survey' })).summary).toMatch(
      /^(?![^]*hush)[^]*1 of those that use it is private/
    )
  })
})

it.each(['survey', 'preview --fix --library .'])('%s needs only a token that reads', async command => {
  const owner = await ownerWith('web')
  owner.release(LONGER)
  expect((await owner.json(command, { cwd: owner.get('ci').person.root })).repositories).toHaveLength(1)
  expect([
    owner.writes,
    owner.git.requests.filter(({ pathname }) => pathname.includes('receive-pack'))
  ]).toEqual([[], []])
})

it.each(['survey', 'preview', 'rollout'])(
  "a repository's words are text in the log, the summary and the pull request of %s",
  async mode => {
    const owner = await ownerWith()
    const nasty = '@everyone <img src=x> ##[error]x [a](b)'
    const step = JSON.stringify({ name: `${nasty}\n::error::x`, run: 'x' })
    owner.add('a', { [MANIFEST]: `${FOLLOWS}${JSON.stringify(`${nasty}\n::error::x \u001b[31m`)}: 1\n` })
    const { person } = await owner.follower('b', FOLLOWS, {
      [`.github/workflows/${nasty}.yml`]: BASE.replace('unit', 'x')
    })
    person.write({
      [MANIFEST]: `${FOLLOWS}workflows:\n  tests.yml:\n    jobs:\n      unit: {extend: {patch_steps: [{append: [${step}]}]}}\n`
    })
    owner.commit('b')
    owner.release(LIBRARY)
    const { commands, log, summary } = await owner.action({ mode }, { folder: owner.get('ci').person })
    expect(commands.filter(({ message }) => message === 'x' || message.includes('everyone'))).toEqual([])
    expect([log.includes('@everyone'), log.includes('\u001b')]).toEqual([true, false])
    for (const markdown of [summary, ...owner.get('b').pulls.map(({ body }) => body)]) {
      expect(markdown).toContain('@everyone')
      expect(markdown.replace(/(`+)[^]*?(?<!`)\1(?!`)/g, '')).not.toMatch(/@everyone|<img|\[a\]/)
    }
  }
)
