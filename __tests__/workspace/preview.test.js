import fs from 'node:fs'
import { cli, json } from '../support/cli.js'
import { addRepository, organization, release } from '../support/organization.js'
import { Folder, repository } from '../support/scratch.js'

const BASE = `on: push
permissions: {}
jobs:
  build:
    runs-on: linux
    permissions: {packages: write}
    steps:
      - run: fetch
        env: {KEY: '\${{ secrets.KEY }}'}
      - run: compile
      - {id: pack, run: pack}
`
const manifest = entry => `version: 1\nfrom: acme/ci@v1 # Ours.\nworkflows:\n  ci.yml: ${entry}\n`
const PREVIEW = 'preview a b c --library ci --from acme/ci'

async function released() {
  const folder = organization({ a: {}, b: {}, c: {} }).write({
    'ci/ci.yml': BASE,
    'a/.github/pipelines.yml': manifest(''),
    'b/.github/pipelines.yml': manifest(''),
    'c/.github/pipelines.yml': manifest('{jobs: {build: {extend: {patch_steps: [{remove: pack}]}}}}')
  })
  return { folder, ...(await release(folder, ['a', 'b', 'c'])) }
}

describe('preview', () => {
  test('groups what a release would do, the worst first, and writes nothing', async () => {
    const { folder } = await released()
    expect(await json(folder, PREVIEW)).toMatchObject({ status: 0, effects: [] })
    addRepository(folder, 'd', { 'own.yml': BASE })
    const before = folder
      .edit('ci/ci.yml', '- run: compile\n      - {id: pack, run: pack}', '- {run: lint, shell: bash}')
      .snapshot()
    const { status, stdout } = await cli(folder, `${PREVIEW} d`)
    expect([status, folder.snapshot()]).toEqual([1, before])
    expect(stdout).toMatch(
      /^Of 3 .* 1 would break, 2 would change.*\nIt is not used by d\.\n\nWould break:\n.*"pack".*\n +in 1 of 3: c\n[^]*Review with care:\n.*loses the step.*\n +in 2 of 3: a and b\n/
    )
  })

  test('tells a checkout that is broken already from one that the release breaks', async () => {
    const { folder } = await released()
    folder.write({ 'a/.github/pipelines.yml': manifest('{jobs: {gone: {disable: true}}}') })
    const states = async () => {
      const { status, repositories } = await json(folder, PREVIEW)
      return [status, ...repositories.map(({ state }) => state)]
    }
    expect(await states()).toEqual([0, 'already-broken', 'same', 'same'])
    expect((await cli(folder, PREVIEW)).stdout).toMatch(/0 would break.*\nBroken already: a\./)
    folder.edit('ci/ci.yml', 'on: push', 'on: psuh')
    expect(await states()).toEqual([1, 'broken', 'broken', 'broken'])
  })

  test('cannot tell what a file of another repository would do, and says so', async () => {
    const { folder } = await released()
    folder.edit('ci/ci.yml', 'on: push', 'on: push\npackages: [other/tools/scan.yml@v1]')
    expect(await json(folder, PREVIEW)).toMatchObject({
      status: 0,
      effects: [{ level: 'unknown', kind: 'not-fetched', repositories: ['a', 'b', 'c'] }],
      repositories: Array(3).fill({ state: 'unknown' })
    })
  })

  test('names the file that a base was renamed to', async () => {
    const { folder } = await released()
    fs.rmSync(folder.path('ci/ci.yml'))
    folder.write({
      'ci/node/build.yml': BASE.replace('compile', 'make'),
      'ci/cd.yml': 'on: release\njobs: {ship: {}}'
    })
    expect((await json(folder, PREVIEW)).effects).toMatchObject([
      { hint: expect.stringContaining('"node/build.yml"') }
    ])
  })

  test('expands a wildcard itself, to the checkouts among its matches', async () => {
    const { folder } = await released()
    const { repositories } = await json(folder, 'preview * --library ci --from acme/ci')
    expect(repositories.map(({ name }) => name)).toEqual(['a', 'b', 'c'])
    expect((await json(folder, 'preview x* --library ci --from acme/ci')).problems).toEqual(['no-match'])
  })

  test('fails where no checkout uses the library, as after a mistyped --from', async () => {
    expect(await json((await released()).folder, `${PREVIEW}x`)).toMatchObject({
      status: 1,
      problems: ['no-match']
    })
  })

  test('passes a risky change that breaks no one, and shows only the warnings that are new', async () => {
    const { folder } = await released()
    folder.edit('ci/ci.yml', 'run: compile', 'run: compile ${{ github.head_ref }}')
    const { status, effects } = await json(folder, PREVIEW)
    expect([status, effects.map(({ kind, repositories }) => [kind, repositories.length])]).toEqual([
      0,
      [
        ['script-injection', 3],
        ['step-changed', 3]
      ]
    ])
    await release(folder, ['a', 'b', 'c'])
    expect((await json(folder, PREVIEW)).effects).toEqual([])
  })
})

describe('update', () => {
  async function withV2(text) {
    const { folder, library, run } = await released()
    library.commit({ 'ci.yml': text })
    library.git('tag', 'v2')
    return { run, checkout: name => new Folder(folder.path(name)) }
  }

  test('mentions a newer major, shows it in a dry run, and moves to it', async () => {
    const { run, checkout } = await withV2(BASE.replace('      - run: compile\n', ''))
    const before = checkout('a').snapshot()
    expect((await run('a', 'update')).stdout).toContain('update --to acme/ci@v2 --dry-run')
    expect((await run('a', 'update --to v2 --dry-run')).stdout).toMatch(
      /Would write .github\/workflows\/ci.yml[^]*loses the step "compile"[^]*"acme\/ci" moves from "v1 .* to "v2 /
    )
    expect(checkout('a').snapshot()).toEqual(before)
    await run('a', 'update --to acme/ci@v2')
    expect([checkout('a').read('.github/pipelines.yml'), (await run('a', 'check')).status]).toEqual([
      manifest('').replace('@v1', '@v2'),
      0
    ])
  })

  test.each([
    ['v2', 'unknown-step'],
    ['v3', 'remote-missing'],
    ['other/ci@v2', 'usage']
  ])('--to %s fails with %s, and changes no file', async (ref, code) => {
    const { run, checkout } = await withV2(BASE.replace('id: pack, run: pack', 'run: zip'))
    const before = checkout('c').snapshot()
    expect([await run('c', `update --to ${ref}`), checkout('c').snapshot()]).toEqual([
      expect.objectContaining({ status: 1, stderr: expect.stringContaining(`[${code}]`) }),
      before
    ])
  })
})

test.each([
  ['keeps its check name', '  make:\n    name: build', '', ['job-renamed', 'job-changed']],
  ['is alike in content', '  make:', '', ['check-renamed', 'job-renamed']],
  [
    'loses a step too',
    '  make:',
    '      - run: compile\n',
    ['check-renamed', 'step-removed', 'job-renamed', 'job-changed']
  ]
])('a renamed job that %s raises no alarm for what it had before', async (_, key, lost, kinds) => {
  const folder = repository({ 'configuration.yml': `version: 1\n${BASE}` })
  await cli(folder, 'generate')
  folder.edit('configuration.yml', '  build:', key).edit('configuration.yml', lost, '')
  expect((await json(folder, 'check')).workflows[0].changes.map(({ kind }) => kind)).toEqual(kinds)
})
