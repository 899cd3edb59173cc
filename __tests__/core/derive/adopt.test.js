import fs from 'node:fs'
import fc from 'fast-check'
import { parse, stringify } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { projectFiles, readProjectFile } from '../../support/manual.js'
import { addRepository, adopting, libraryOf, organization, release } from '../../support/organization.js'
import { PROPERTY } from '../../support/property.js'
import { edited, edits, plain, SAMPLE } from '../../support/random-workflows.js'
import { repository } from '../../support/scratch.js'

const CI = stringify(SAMPLE())
const manifestOf = (folder, name) => parse(folder.read(`${name}/.github/pipelines.yml`))
const family = (...texts) => Object.fromEntries(texts.map((text, at) => ['abcdef'[at], { 'ci.yml': text }]))

async function adopted(...texts) {
  const repositories = family(...texts)
  const folder = organization(repositories)
  const result = await json(folder, adopting(...Object.keys(repositories)))
  expect(result).toMatchObject({ status: 0, kept: [] })
  const entries = Object.keys(repositories).map(
    name => manifestOf(folder, name).workflows?.['ci.yml'] ?? null
  )
  return { folder, entries, base: parse(folder.read('ci/ci.yml')) }
}

test('it changes no workflow of the example, and update then takes each over', async () => {
  const folder = organization({ api: {}, blog: {}, shop: {} })
  for (const name of projectFiles('examples/adopt', /\.yml$/))
    folder.write({ [name.slice('examples/adopt/'.length)]: readProjectFile(name) })
  const before = folder.snapshot()
  expect(await cli(folder, 'adopt api blog shop --library ci --from acme/ci@v1')).toMatchObject({
    status: 0,
    stderr: ''
  })
  expect(folder.snapshot()).toMatchObject(before)
  expect(folder.read('ci/tests.yml')).toContain('# Install scripts have no business in CI.')
  await release(folder, ['api', 'blog', 'shop'])
  for (const [name, text] of Object.entries(before))
    expect([folder.read(name).includes('AUTO-GENERATED'), parse(folder.read(name))]).toEqual([
      true,
      parse(text)
    ])
})

describe('a base', () => {
  test('has what most have, and one that differs gets a directive', async () => {
    const { base, entries } = await adopted(CI.replace('timeout-minutes: 10', 'timeout-minutes: 5'), CI, CI)
    expect([base, entries]).toEqual([
      SAMPLE(),
      [{ jobs: { lint: { extend: true, 'timeout-minutes': 5 } } }, null, null]
    ])
  })

  test('has one input, named after its key, for a value that varies in many places', async () => {
    const { base, entries } = await adopted(
      CI,
      CI,
      CI.replaceAll('"24"', '"20"'),
      CI.replaceAll('"24"', '"22"')
    )
    expect([base.inputs, entries[2]]).toEqual([
      { 'node-version': { default: '24' } },
      { with: { 'node-version': '20' } }
    ])
  })

  test("has only the comments that most have, since a minority's may silence a linter", async () => {
    const common = CI.replace('  unit:', '  # The tests.\n  unit:')
    const { folder } = await adopted(
      `# Licence\n${common.replace('npm ci', 'npm ci # lint: ignore')}`,
      common,
      common
    )
    expect(folder.read('ci/ci.yml').match(/# (?!yaml-).*/g)).toEqual(['# The tests.'])
  })

  test("reads the repository's name wherever that stands, and has no default for a secret", async () => {
    const own = name => ({
      'ci.yml': CI.replace('LEVEL: info', `DB: ${name}_test\n  IMAGE: example.org/acme/${name}`)
        .replaceAll('cache: npm', `token: \${{ secrets.${name.length} }}`.replace(/\d/, 'KEY_$&'))
        .replaceAll('npm ci', `npm ci -w ${name}`)
    })
    const folder = organization({ shop: own('shop'), blogs: own('blogs') })
    await cli(folder, adopting('shop', 'blogs'))
    expect([parse(folder.read('ci/ci.yml')).inputs, manifestOf(folder, 'shop').workflows['ci.yml']]).toEqual([
      { token: { type: 'string' } },
      { with: { token: '${{ secrets.KEY_4 }}' } }
    ])
  })

  test("has an input for a command's flags", async () => {
    const { base, entries } = await adopted(
      ...['--quiet', '--quiet', '--quiet --force', '--quiet --omit dev'].map(flags =>
        CI.replaceAll('npm ci', `npm ci ${flags}`)
      )
    )
    expect([base.jobs.lint.steps[2].run, entries[3]]).toEqual([
      'npm ci $[[ inputs.npm-ci-args ]]',
      { with: { 'npm-ci-args': '--quiet --omit dev' } }
    ])
  })

  test('has the newest version of each action, and the others go to "actions" with their comments', async () => {
    const pinned = (digit, tag) => CI.replaceAll('checkout@v5', `checkout@${`${digit}a`.repeat(20)} # ${tag}`)
    const { folder, entries } = await adopted(pinned(1, 'v5.0.0'), pinned(1, 'v5.0.0'), pinned(2, 'v6.1.0'))
    expect([entries[2], folder.read('ci/ci.yml').match(/checkout@.*/g)]).toEqual([
      null,
      Array(3).fill(`checkout@${'2a'.repeat(20)} # v6.1.0`)
    ])
    expect(folder.read('a/.github/pipelines.yml')).toContain(
      `actions/checkout@${'2a'.repeat(20)}: ${'1a'.repeat(20)} # v5.0.0`
    )
  })

  test('follows the newer of two generations, even if that is the smaller', async () => {
    const old = CI.replaceAll('@v5', '@v4')
      .replaceAll('    timeout-minutes: 10\n', '')
      .replace(/permissions:\n.*\n/, 'concurrency: {group: one-at-a-time, cancel-in-progress: true}\n')
    const { folder, base, entries } = await adopted(old, old, old, old, CI, CI)
    expect([base, entries[5], Object.keys(libraryOf(folder))]).toEqual([
      SAMPLE(),
      null,
      ['ci.yml', 'preset.yml']
    ])
    await release(folder, ['a'])
    expect(plain(parse(folder.read('a/.github/workflows/ci.yml')))).toEqual(plain(parse(old)))
  })
})

test('workflows are alike by content, and what gains nothing or is broken stays, with its reason', async () => {
  const lone = 'on: issues\njobs: {greet: {runs-on: x, steps: [{run: hello}]}}\n'
  const folder = organization({
    a: { 'ci.yml': CI, 'bad.yml': 'on: push\njobs: {a: {stpes: []}}\n' },
    b: { 'main.yaml': CI, 'ci.yml': lone },
    c: { 'ci.yml': CI, 'torn.yml': 'a: [' },
    d: {}
  })
  const { status, kept } = await json(folder, adopting('a', 'b', 'c', 'd'))
  expect([status, Object.keys(libraryOf(folder)), manifestOf(folder, 'b').workflows]).toEqual([
    0,
    ['ci.yml', 'preset.yml'],
    { 'main.yaml': { extends: 'ci.yml' } }
  ])
  expect(
    kept.map(({ repository, workflow, reason }) => [repository, workflow, reason.split(':')[0]])
  ).toEqual([
    ['a', 'bad.yml', 'it cannot be imported'],
    ['b', 'ci.yml', 'no other workflow is enough like it'],
    ['c', 'torn.yml', 'it cannot be imported']
  ])
})

test('the next repository uses the library as it is, and a manifest keeps its other bytes', async () => {
  const { folder } = await adopted(CI, CI, CI.replaceAll('"24"', '"20"'), CI.replaceAll('"24"', '"22"'))
  const library = libraryOf(folder)
  const own =
    '# Ours.\r\nversion: 1\r\nfrom:   acme/ci@v1\r\nworkflows:\r\n    other.yml: { extends: ci.yml }\r\n'
  addRepository(folder, 'next', { 'ci.yml': CI.replaceAll('"24"', '"18"') })
  folder.write({ 'next/.github/pipelines.yml': own })
  expect((await json(folder, adopting('next'))).bases).toMatchObject([{ created: false }])
  expect([libraryOf(folder), folder.read('next/.github/pipelines.yml')]).toEqual([
    library,
    `${own.replace(/from.*\r\n/, 'repository: acme/next\r\n$&extends: preset.yml\r\n')}    ci.yml:\r\n      with: {node-version: "18"}\r\n`
  ])
})

test('a dry run writes nothing, and the order of the arguments changes nothing', async () => {
  const texts = [CI.replace('npm ci', 'yarn'), CI.replace('npm ci', 'pnpm i')]
  const folder = organization(family(...texts))
  const before = folder.snapshot()
  const one = await json(folder, [...adopting('a', 'b'), '--dry-run'])
  expect([await json(folder, [...adopting('./b/', 'a', 'a'), '--dry-run']), folder.snapshot()]).toEqual([
    one,
    before
  ])
  expect(one.files.map(({ path, written }) => [path, written])).toEqual([
    ['ci/ci.yml', false],
    ['ci/preset.yml', false],
    ['a/.github/pipelines.yml', false],
    ['b/.github/pipelines.yml', false]
  ])
})

test('progress shows on a terminal only', async () => {
  const stderrOf = async isTTY =>
    (await cli(organization(family(CI, CI)), adopting('a', 'b'), { isTTY })).stderr
  expect([await stderrOf(true), await stderrOf(false)]).toEqual([
    expect.stringContaining('Reading: 0 of 2'),
    ''
  ])
})

describe('nothing is written', () => {
  test.each([
    ['for a folder that is no checkout', adopting('a', 'b', 'a/.github'), {}, 'no checkout: it has no .git'],
    ['for a library that is a file', adopting('a', 'b'), { ci: 'in the way' }, 'is a file'],
    ['without --from', ['adopt', 'a', '--library', 'ci'], {}, 'adopt needs --from'],
    ['for a --from with no ref', ['adopt', 'a', 'b', '--library', 'ci', '--from', 'acme/ci'], {}, 'acme/ci']
  ])('%s', async (_, args, files, words) => {
    const folder = organization(family(CI, CI)).write(files)
    const before = folder.snapshot()
    expect([await cli(folder, args), folder.snapshot()]).toEqual([
      { status: 1, stdout: '', stderr: expect.stringContaining(words) },
      before
    ])
  })

  test('when the disk fills at the last file', async () => {
    const folder = organization(family(CI, CI))
    const [before, { writeFileSync }] = [folder.snapshot(), fs]
    let left = 3
    fs.writeFileSync = (...args) => {
      if (left-- === 0) throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' })
      writeFileSync(...args)
    }
    const result = await cli(folder, adopting('a', 'b')).finally(() => (fs.writeFileSync = writeFileSync))
    expect([result, folder.snapshot()]).toEqual([
      { status: 1, stdout: '', stderr: expect.stringMatching(/space|full/) },
      before
    ])
  })
})

test("a library's file that is in the way keeps its bytes", async () => {
  const folder = organization(family(CI, CI)).write({ 'ci/ci.yml': 'not: a workflow\n' })
  await cli(folder, adopting('a', 'b'))
  expect([folder.read('ci/ci.yml'), parse(folder.read('ci/preset.yml')).workflows]).toEqual([
    'not: a workflow\n',
    { 'ci.yml': { extends: 'ci-lint.yml' } }
  ])
})

test('for random families, adopt and then generate give every original', async () => {
  const counts = { all: 0, adopted: 0 }
  const members = fc.array(fc.tuple(fc.boolean(), edits(0, 4)), { minLength: 2, maxLength: 6 })
  await fc.assert(
    fc.asyncProperty(edits(0, 4), edits(0, 6), members, async (common, ofGroup, own) => {
      const originals = own.map(([isInGroup, changes]) =>
        edited(SAMPLE(), [...common, ...(isInGroup ? ofGroup : []), ...changes])
      )
      const repositories = family(...originals.map(one => stringify(one)))
      const folder = organization(repositories)
      expect(await json(folder, adopting(...Object.keys(repositories)))).toMatchObject({
        status: 0,
        diagnostics: []
      })
      for (const [at, name] of Object.keys(repositories).entries()) {
        counts.all++
        if (!folder.has(`${name}/.github/pipelines.yml`)) continue
        const manifest = folder.read(`${name}/.github/pipelines.yml`).replace('acme/ci@v1', './')
        const { workflows } = await json(
          repository({ ...libraryOf(folder), '.github/pipelines.yml': manifest }),
          'generate --dry-run'
        )
        expect(workflows.length).toBeLessThan(2)
        for (const { content } of workflows) expect(plain(parse(content))).toEqual(plain(originals[at]))
        counts.adopted += workflows.length
      }
    }),
    PROPERTY(40)
  )
  expect(counts.adopted / counts.all).toBeGreaterThan(0.9)
})
