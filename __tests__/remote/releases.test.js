// What `update` says and does as a library's tags move.
import { newerMajorOf, newerReleaseOf } from '../../src/remote/releases.js'
import { cli, json } from '../support/cli.js'
import { fileServer, httpServer } from '../support/git-server.js'
import { gitInit } from '../support/git.js'
import { repository } from '../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const base = (run, permissions = '{}') => ({
  'ci.yml': `on: push\npermissions: ${permissions}\njobs:\n  x:\n    runs-on: linux\n    steps:\n      - run: ${run}\n`
})
const SIMPLE = { [MANIFEST]: 'version: 1\nfrom: o/ci@v1\nworkflows: {ci.yml: }\n' }

function served() {
  const server = fileServer()
  const library = server.repository('o/ci', base('one'), 'v1')
  const options = { env: { GITHUB_SERVER_URL: server.url } }
  const release = (files, tag = 'v1') => {
    const commit = library.commit(files)
    library.git('tag', '--force', tag)
    return commit
  }
  return { library, options, release }
}

const kindsIn = ({ workflows }) => workflows[0].changes.map(({ kind }) => kind)

test.each([
  ['v1', ['v1', '2026.1', 'v2026.1', 'v20260101', '7', 'node/v3'], undefined],
  ['v1.2.0', ['v2.0.0', 'v2', '2026.1'], 'v2'],
  ['1.0', ['2.1', '2026.1'], '2.1'],
  ['2025.3', ['2026.1', 'v4'], '2026.1'],
  ['node/v1', ['node/v2.1.0', 'v3'], 'node/v2.1.0']
])('the next major after %s among %j is %s', (ref, tags, next) => expect(newerMajorOf(ref, tags)).toBe(next))

test.each([
  [
    'v1.2.0',
    ['v1', 'v1.2.0', 'v1.2.1', 'v1.10', 'v1.10.0', 'v1.11.0-rc.1', 'v2.0.0', 'node/v1.20.0'],
    'v1.10.0'
  ],
  ['v1.2', ['v1.2', 'v1.2.5'], undefined],
  ['v1.2', ['v1.2', 'v1.3.1'], 'v1.3.1'],
  ['v1', ['v1', 'v1.3.0'], undefined],
  ['v1.3.0', ['v1.2.0', 'v1.3.0'], undefined]
])('the latest release after %s among %j is %s', (ref, tags, next) =>
  expect(newerReleaseOf(ref, tags)).toBe(next)
)

test('update tells of a newer release where the ref is an exact tag or a commit', async () => {
  const { library, options, release } = served()
  const tagged = release(base('two'), 'v1.0.0')
  const between = library.commit(base('three'))
  const latest = release(base('four'), 'v1.1.0')
  const ahead = library.commit(base('five'))
  const told = {}
  for (const ref of ['v1', 'v1.0.0', 'v1.1.0', tagged, between, latest, ahead]) {
    const folder = repository({ [MANIFEST]: SIMPLE[MANIFEST].replace('v1', ref) })
    told[ref] = /newer release, "(.*?)"/.exec((await cli(folder, 'update', options)).stdout)?.[1]
  }
  expect(told).toEqual({ 'v1.0.0': 'v1.1.0', [tagged]: 'v1.1.0', [between]: 'v1.1.0' })
})

describe.each(['', 'lib/'])('a new base in the folder "%s"', folder => {
  const inFolder = files =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [folder + name, text]))
  const { 'ci.yml': text } = base('other')

  async function following() {
    const server = await httpServer()
    const library = server.repository(
      'o/ci',
      inFolder({ ...base('one'), 'old.yml': text, 'preset.yml': 'version: 1\nworkflows: {ci.yml: }\n' }),
      'v1'
    )
    const own = repository({
      [MANIFEST]: `version: 1\nfrom: o/ci${folder && '/lib'}@v1\nextends: preset.yml\n`
    })
    /** Releases these files, and gives the bases that `update` then tells of, with the number of its fetches. */
    const update = async files => {
      if (files) library.commit(inFolder(files))
      library.git('tag', '--force', 'v1')
      server.requests.length = 0
      const { stdout } = await cli(own, 'update', { env: { GITHUB_SERVER_URL: server.url } })
      return [
        [...stdout.matchAll(/new base, "(.*?)"/g)].map(match => match[1]),
        server.requests.filter(one => one.isFetch).length
      ]
    }
    expect(await update()).toEqual([[], 1])
    return { update, own }
  }

  test('is told once, unlike a base that was there, one that the preset brings, and other files', async () => {
    const { update } = await following()
    const files = {
      'scan.yml': text,
      'listed.yml': text,
      'preset.yml': 'version: 1\nworkflows: {ci.yml: , listed.yml: }\n',
      'strict.yml': 'version: 1\nextends: preset.yml\nworkflows: {scan.yml: }\n',
      'dependabot.yml': 'version: 2\nupdates: []\n',
      'broken.yml': '{',
      'examples/use.yml': text
    }
    expect([await update(files), await update()]).toEqual([
      [['scan.yml'], 2],
      [[], 1]
    ])
  })

  test('is told without a change to the lock, where the release has nothing else', async () => {
    const { update, own } = await following()
    const before = own.snapshot()
    expect([(await update({ 'scan.yml': text }))[0], own.snapshot()]).toEqual([['scan.yml'], before])
  })
})

test('a tag that moves back is a risky change, and one that moves forward or aside is not', async () => {
  const { library, options, release } = served()
  const folder = repository(SIMPLE)
  const first = library.git('rev-parse', 'HEAD')
  await cli(folder, 'update', options)
  release(base('two'))
  release(base('three'))
  expect(kindsIn(await json(folder, 'update', options))).not.toContain('package-rolled-back')

  library.git('tag', '--force', 'v1', first)
  expect((await cli(folder, 'update --dry-run', options)).stdout).toMatch(
    /Review with care:\n +! "o\/ci" at "v1" goes back to/
  )
  expect((await json(folder, 'update --dry-run', options)).workflows[0].changes[0]).toMatchObject({
    kind: 'package-rolled-back',
    risky: true
  })

  library.git('checkout', '--quiet', '-b', 'aside', first)
  release(base('aside'))
  expect(kindsIn(await json(folder, 'update', options))).not.toContain('package-rolled-back')
})

describe('--to', () => {
  test('leaves a file that is held at another ref, and drops a version that the comment no longer stands for', async () => {
    const { library, options, release } = served()
    const commit = library.git('rev-parse', 'HEAD')
    release(base('two'), 'v2')
    const text = (ref, comment) =>
      `version: 1\nfrom: o/ci@${ref}${comment}\nworkflows:\n  ci.yml:\n  held.yml:\n    extends: o/ci/ci.yml@v1 # v1 until March\n`
    for (const [before, after] of [
      [' # v1.0.0', ''],
      [' # v1.0.0, as agreed', ' # as agreed'],
      [' # ask before v3', ' # ask before v3']
    ]) {
      const folder = repository({ [MANIFEST]: text(commit, before) })
      await cli(folder, 'update --to v2', options)
      expect(folder.read(MANIFEST)).toBe(text('v2', after))
      expect(folder.read('.github/workflows/held.yml')).toContain('run: one')
    }
  })

  test("moves a file that is named in full at the library's own ref", async () => {
    const { options, release } = served()
    release(base('two'), 'v2')
    const folder = repository({
      [MANIFEST]: 'version: 1\nfrom: o/ci@v1\nworkflows: {a.yml: {extends: o/ci/ci.yml@v1}}\n'
    })
    await cli(folder, 'update --to v2', options)
    expect(folder.read(MANIFEST)).not.toContain('@v1')
  })
})

describe('after a merge conflict in the lock', () => {
  async function inConflict() {
    const { options, release } = served()
    const folder = gitInit().write(SIMPLE)
    const updated = async () => (await cli(folder, 'update', options), folder.commit())
    await updated()
    folder.git('checkout', '--quiet', '-b', 'other')
    release(base('two'))
    await updated()
    folder.git('checkout', '--quiet', 'main')
    release(base('three'))
    await updated()
    expect(folder.run(['merge', 'other']).status).toBe(1)
    release(base('four', '{contents: write}'))
    return { folder, options }
  }

  test('update reports the changes since HEAD', async () => {
    const { folder, options } = await inConflict()
    expect(kindsIn(await json(folder, 'update --dry-run', options))).toEqual(
      expect.arrayContaining(['permission-widened', 'package-moved'])
    )
    expect((await cli(folder, 'update', options)).stdout).toMatch(
      /Review with care:\n.*"contents" rises[^]*moves from[^]*compare "HEAD"/
    )
    expect((await cli(folder, 'check')).status).toBe(0)
  })

  test("the manual's commands keep one side, with no fetch", async () => {
    const { folder } = await inConflict()
    folder.git(
      'restore',
      '--source=MERGE_HEAD',
      '--staged',
      '--worktree',
      '.github/pipelines.lock',
      '.github/pipelines.vendor'
    )
    expect((await cli(folder, 'generate')).status).toBe(0)
    expect(folder.read('.github/workflows/ci.yml')).toContain('run: two')
  })
})
