// `--prune` deletes a file only where nothing is lost with it.
import fs from 'node:fs'
import { cli, json } from '../support/cli.js'
import { fileServer } from '../support/git-server.js'
import { gitInit } from '../support/git.js'
import { JOB, repository } from '../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const [A, B, COPY] = ['a', 'b', 'copy'].map(name => `.github/workflows/${name}.yml`)
const base = name => `name: ${name}\non: push\npermissions: {}\njobs: {x: {${JOB}}}\n`
const manifest = (workflows, from = './lib') => ({
  [MANIFEST]: `version: 1\nfrom: ${from}\nworkflows: ${workflows}\n`
})
const SOURCES = { 'lib/a.yml': base('A'), 'lib/b.yml': base('B'), ...manifest('{a.yml: , b.yml: }') }

async function generated({ commit = true } = {}) {
  const folder = gitInit()
  folder.commit(SOURCES)
  await cli(folder, 'generate')
  if (commit) folder.commit()
  return folder
}

const editedCopy = folder => folder.write({ [COPY]: folder.read(A).replace('make', 'make mine') })
const prune = async (folder, flags = '') => json(folder, `generate --prune ${flags}`.trim())

describe('a dead workflow is kept, with a warning,', () => {
  test.each([
    ['in a checkout', generated],
    [
      'where there is no commit',
      async () => {
        const folder = repository(SOURCES)
        await cli(folder, 'generate')
        return folder
      }
    ]
  ])('if it is an untracked copy that someone edited, %s', async (_, prepare) => {
    const folder = editedCopy(await prepare())
    const { status, problems, pruned, diagnostics } = await prune(folder)
    expect([status, problems, pruned, folder.has(COPY)]).toEqual([
      0,
      [`warning ${COPY}:3 dead-workflow`],
      undefined,
      true
    ])
    expect(diagnostics[0].hint).toContain('--force')
    expect([(await prune(folder, '--force')).pruned, folder.has(COPY)]).toEqual([[COPY], false])
  })

  test.each([true, false])('if it has edits that are not committed (tracked: %s)', async commit => {
    const folder = (await generated({ commit })).edit(B, 'make', 'make mine').write(manifest('{a.yml: }'))
    expect([(await prune(folder)).problems, folder.has(B)]).toEqual([[`warning ${B}:3 dead-workflow`], true])
  })

  test('if its configuration has moved to a place that this run does not name', async () => {
    const configuration = name => `version: 1\noutput: .github/workflows/${name}.yml\n${base(name)}`
    const folder = gitInit().write({ 'ci/a.yml': configuration('a'), 'ci/b.yml': configuration('b') })
    await cli(folder, 'generate -c ci/*.yml')
    folder.commit()
    fs.renameSync(folder.path('ci/b.yml'), folder.path('moved.yml'))
    const { diagnostics } = await prune(folder, '-c ci/a.yml --force')
    expect([diagnostics, folder.has(B)]).toMatchObject([
      [{ hint: expect.stringContaining('--conf moved.yml') }],
      true
    ])
  })
})

describe('a dead workflow is deleted', () => {
  test.each([
    [
      'it is committed, edits and all',
      async () => {
        const folder = (await generated()).edit(B, 'make', 'mine')
        folder.commit()
        return folder
      }
    ],
    [
      'it is staged',
      async () => {
        const folder = (await generated()).edit(B, 'make', 'mine')
        folder.git('add', B)
        return folder
      }
    ],
    ['the committed sources give it', () => generated({ commit: false })]
  ])('if %s', async (_, prepare) => {
    const folder = (await prepare()).write(manifest('{a.yml: }'))
    expect([await prune(folder), folder.has(B)]).toMatchObject([{ problems: [], pruned: [B] }, false])
  })

  test('if it is a copy that no one edited', async () => {
    const folder = await generated()
    expect((await prune(folder.write({ [COPY]: folder.read(A) }))).pruned).toEqual([COPY])
  })

  test('by update, which has removed the vendored file too', async () => {
    const server = fileServer()
    server.repository('o/ci', { 'a.yml': base('A'), 'b.yml': base('B') }, 'v1')
    const options = { env: { GITHUB_SERVER_URL: server.url } }
    const folder = gitInit()
    folder.commit(manifest('{a.yml: , b.yml: }', 'o/ci@v1'))
    await cli(folder, 'update', options)
    folder.write(manifest('{a.yml: }', 'o/ci@v1'))
    expect(await json(folder, 'update --prune', options)).toMatchObject({ problems: [], pruned: [B] })
  })
})

test('a workflow is not dead if its entry has moved to a configuration in a usual place', async () => {
  const folder = repository(SOURCES)
  await cli(folder, 'generate')
  folder.write({
    ...manifest('{a.yml: }'),
    '.github/pipelines/b/configuration.yml': `version: 1\noutput: ${B}\n${base('B')}`
  })
  expect([(await prune(folder, `-c ${MANIFEST}`)).problems, folder.has(B)]).toEqual([[], true])
})

test.each([
  ['a link in the folder', folder => fs.symlinkSync(folder.path('kept/old.yml'), folder.path(COPY))],
  [
    'a linked folder',
    folder => {
      fs.rmSync(folder.path('.github/workflows'), { recursive: true })
      fs.symlinkSync(folder.path('kept'), folder.path('.github/workflows'), 'junction')
    }
  ]
])('what %s leads to is never deleted', async (_, link) => {
  const folder = await generated()
  link(folder.write({ 'kept/old.yml': folder.read(A) }))
  expect([(await prune(folder, '--force')).pruned, folder.has('kept/old.yml')]).toEqual([undefined, true])
})

test('a file whose name GitHub does not run is never deleted', async () => {
  const folder = await generated()
  folder.write({ [`${A}.bak`]: folder.read(A) })
  expect([(await prune(folder, '--force')).pruned, folder.has(`${A}.bak`)]).toEqual([undefined, true])
})

test("the next run clears what a killed one left, and leaves a living run's file and a user's", async () => {
  const folder = await generated()
  const [killed, old, living] = [2 ** 22 + 1, process.ppid, process.ppid].map(
    (pid, at) => `.github/workflows/.${pid}-k${at}x9.tmp`
  )
  folder.write({
    [killed]: 'half',
    [old]: 'half',
    [living]: 'half',
    '.github/.4194305-abc.tmp': '',
    '.github/workflows/.notes.tmp': 'mine'
  })
  fs.utimesSync(folder.path(old), 0, 0)
  const temporaries = () => Object.keys(folder.snapshot()).filter(name => name.endsWith('.tmp'))
  await cli(folder, 'check')
  expect(temporaries()).toHaveLength(5)
  await cli(folder, 'generate')
  expect(temporaries()).toEqual([living, '.github/workflows/.notes.tmp'])
})
