import fc from 'fast-check'
import { parse } from 'yaml'
import { cli, json } from '../support/cli.js'
import { projectFiles, readProjectFile } from '../support/manual.js'
import { mutated, mutations } from '../support/mutations.js'
import { PROPERTY } from '../support/property.js'
import { repository } from '../support/scratch.js'

const filesUnder = (folder, prefix = '') =>
  Object.fromEntries(
    projectFiles(folder, /\.(yml|lock)$/).map(name => [
      prefix + name.slice(folder.length + 1),
      readProjectFile(name)
    ])
  )

/** Valid: the library reads it, its `needs` are its jobs, and GitHub's parser passes it when read afresh. */
async function expectValid(text) {
  const { jobs } = parse(text, { logLevel: 'silent' })
  expect(Object.keys(jobs)).toEqual(
    expect.arrayContaining(Object.values(jobs).flatMap(job => job.needs ?? []))
  )
  const folder = repository({
    'w.yml': Buffer.from(text.replace(/^# AUTO.*/, '').replace(/(?<=\w)--(?=\w)/g, '_x_'))
  })
  const { diagnostics } = await json(folder, 'init --from w.yml')
  expect(diagnostics.filter(({ level }) => level === 'error')).toEqual([])
}

async function fuzz(files, names, runs, act) {
  const outcomes = new Set()
  await fc.assert(
    fc.asyncProperty(mutations, async changes => {
      const { status, diagnostics, workflows } = await act(repository(mutated(files, names, changes)))
      expect(diagnostics.filter(({ code, hint }) => code === 'internal' || !hint)).toEqual([])
      expect(status).toBe(diagnostics.some(({ level }) => level === 'error') ? 1 : 0)
      for (const { content } of workflows) await expectValid(content)
      outcomes.add(status)
    }),
    PROPERTY(runs)
  )
  // Both ends are reached, so the mutations are neither all harmless nor all fatal.
  expect([...outcomes].sort()).toEqual([0, 1])
}

const dryRun = folder => json(folder, 'generate --dry-run')

test('mutated sources, with their references, inputs and patches, give a diagnostic or a valid workflow', () => {
  const files = filesUnder('examples/delivery')
  return fuzz(
    files,
    Object.keys(files).filter(name => /^(conf|p)/.test(name)),
    200,
    dryRun
  )
})

const withLibrary = consumer => ({
  ...filesUnder('examples/platform/library/node', 'node/'),
  '.github/pipelines.yml': readProjectFile(`examples/platform/${consumer}/.github/pipelines.yml`).replace(
    /from: .*/,
    'from: ./node'
  )
})

test.each(['api', 'web'])('so do the manifest of %s, its bases and their fragments', consumer => {
  const files = withLibrary(consumer)
  return fuzz(files, ['.github/pipelines.yml', ...Object.keys(files)], 100, dryRun)
})

test('so do jobs and packages with paths', () =>
  fuzz(
    filesUnder('examples/monorepo'),
    ['configuration.yml', 'library.yml', 'service.yml'],
    120,
    async folder => {
      const [generated, marked] = [await dryRun(folder), await json(folder, 'graph --changed lib/a.c')]
      expect(marked.status).toBe(generated.status)
      return generated
    }
  ))

test('absorb takes a mutated workflow into mutated sources, or changes nothing', async () => {
  const files = withLibrary('api')
  const [tests, outcomes] = ['.github/workflows/tests.yml', new Set()]
  await fc.assert(
    fc.asyncProperty(mutations, mutations, async ([inSources], inWorkflow) => {
      let folder = repository(mutated(files, Object.keys(files), [inSources]))
      if ((await cli(folder, 'generate')).status !== 0 || !folder.has(tests))
        await cli((folder = repository(files)), 'generate')
      const before = folder.write(mutated(folder.snapshot(), [tests], inWorkflow.slice(0, 1))).snapshot()
      const { status, diagnostics } = await json(folder, 'absorb --force')
      expect(diagnostics.filter(({ code, hint }) => code === 'internal' || !hint)).toEqual([])
      if (status === 0)
        expect([(await cli(folder, 'check')).status, folder.read(tests)]).toEqual([0, before[tests]])
      else expect(folder.snapshot()).toEqual(before)
      outcomes.add(status)
    }),
    PROPERTY(60)
  )
  expect([...outcomes].sort()).toEqual([0, 1])
})

test('so do a mutated lock, copy and old workflow', () => {
  const files = filesUnder('__tests__/stored/stored-by-v1')
  return fuzz(files, Object.keys(files), 150, dryRun)
})

test.each([[[]], [['--as-package', 'p']]])('so does a mutated workflow under init --from %j', flags => {
  const text = readProjectFile('examples/delivery/.github/workflows/delivery.yml')
    .replace(/^#.*\n/gm, '')
    .replace(/(?<=\w)--(?=\w)/g, '-')
  return fuzz({ 'w.yml': text }, ['w.yml'], 60, async folder => {
    const imported = await json(folder, ['init', '--from', 'w.yml', ...flags])
    if (imported.status === 0 && flags.length === 0) expect((await cli(folder, 'check')).status).toBe(0)
    if (imported.status !== 0) expect(Object.keys(folder.snapshot())).toEqual(['w.yml'])
    return imported.status === 0 ? dryRun(folder) : imported
  })
})
