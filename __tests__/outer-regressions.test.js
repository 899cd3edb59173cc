import fs from 'node:fs'
import { cli, json } from './support/cli.js'
import { fileServer } from './support/git-server.js'
import {
  CONFIGURATION,
  Folder,
  JOB,
  onePackage,
  OUTPUT,
  pipeline,
  repository,
  temporaryFolder
} from './support/scratch.js'

describe('update, on a manifest that no longer uses its library', () => {
  const MANIFEST = '.github/pipelines.yml'
  const STORED = ['.github/pipelines.lock', '.github/pipelines.vendor/acme/ci/ci.yml']
  const BASE = `on: push\npermissions: {}\njobs: {x: {${JOB}}}\n`
  const manifest = workflows => ({ [MANIFEST]: `version: '1'\nfrom: acme/ci@v1\nworkflows: ${workflows}\n` })

  async function changedTo(workflows) {
    const server = fileServer()
    server.repository('acme/ci', { 'ci.yml': BASE }, 'v1')
    const options = { env: { GITHUB_SERVER_URL: server.url } }
    const folder = repository(manifest('{ci.yml: }'))
    await cli(folder, 'update', options)
    expect(STORED.filter(name => folder.has(name))).toEqual(STORED)
    return [folder.write(manifest(workflows)), options]
  }

  test.each([
    ['no workflow', '{}'],
    [
      'only a workflow of its own',
      `{ci.yml: {extends: null, on: push, permissions: {}, jobs: {x: {${JOB}}}}}`
    ]
  ])('removes the lock and the copies when %s is left', async (_, workflows) => {
    const [folder, options] = await changedTo(workflows)
    const { status, stdout } = await cli(folder, 'update --prune', options)
    expect(status).toBe(0)
    for (const name of STORED) expect(stdout).toContain(`Removed ${name}.\n`)
    expect([STORED[0], '.github/pipelines.vendor'].filter(name => folder.has(name))).toEqual([])
  })

  test('a dry run names them, and removes nothing', async () => {
    const [folder, options] = await changedTo('{}')
    const before = folder.snapshot()
    const { stored } = await json(folder, 'update --dry-run', options)
    expect(stored).toEqual(STORED.map(path => ({ path, removed: true })))
    expect(folder.snapshot()).toEqual(before)
  })

  test('--to moves a manifest that lists no workflow', async () => {
    const folder = repository(manifest('{}'))
    expect(await cli(folder, 'update --to v2')).toMatchObject({ status: 0, stdout: `Wrote ${MANIFEST}.\n` })
    expect(folder.read(MANIFEST)).toContain('from: acme/ci@v2\n')
  })
})

test('--prune hides no error in finding the configurations', async () => {
  const folder = pipeline({ 'pkg_a.yml': onePackage('a') })
  await cli(folder, 'generate')
  fs.rmSync(folder.path('configuration.yml'))
  folder.write({
    '.github/pipelines/a/configuration.yml': CONFIGURATION,
    '.github/pipelines/b/configuration.yml': CONFIGURATION
  })
  const { status, problems } = await json(folder, 'generate --prune --pkg pkg_a.yml')
  expect([status, problems, folder.has()]).toEqual([1, ['usage'], true])
})

test('removing the last file leaves the root folder, and those above it', async () => {
  const source = pipeline({ 'pkg_a.yml': onePackage('a') })
  await cli(source, 'generate')
  const folder = new Folder(`${temporaryFolder()}/above/no-checkout`).write({ [OUTPUT]: source.read() })
  fs.writeFileSync(folder.path('../../beside'), '')
  expect((await cli(folder, 'generate --prune')).status).toBe(0)
  expect(fs.readdirSync(folder.root)).toEqual([])
})
