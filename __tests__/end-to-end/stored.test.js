// Never regenerate a stored-by-* folder: each stands for what users have committed.
import fs from 'node:fs'
import { cli, json } from '../support/cli.js'
import { projectFiles, readProjectFile } from '../support/manual.js'
import { repository } from '../support/scratch.js'

function stored(name) {
  const from = `__tests__/stored/stored-by-${name}`
  return repository(
    Object.fromEntries(
      projectFiles(from, /\.(yml|lock|md|sh|vendored|gitignore)$/).map(file => [
        file.slice(from.length + 1),
        readProjectFile(file)
      ])
    )
  )
}

test('sources, a lock, a copy and a workflow that v1 stored are still fresh', async () => {
  expect(await cli(stored('v1'), 'check')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('is kept at "v5"')
  })
})

describe('a workflow with the first job that finds the changed paths', () => {
  const WORKFLOW = '.github/workflows/ci.yml'
  const OUTDATED = { status: 0, problems: ['warning configuration.yml:15 outdated-workflow'] }

  test('is fresh, with a warning until it is regenerated', async () => {
    const folder = stored('v1-paths')
    expect(await json(folder, 'check')).toMatchObject(OUTDATED)
    expect((await json(folder, 'generate')).workflows).toMatchObject([{ written: true }])
    expect(folder.read(WORKFLOW)).toContain('merge_group.base_ref')
    expect(await json(folder, 'check')).toMatchObject({ status: 0, problems: [] })
  })

  test.each([
    ['actions: {actions/checkout: v6}', 'v6'],
    [`actions: {actions/checkout: ${'a'.repeat(40)}}`, 'a'.repeat(40)],
    ['keep_newer_actions: true', 'v8']
  ])('is fresh with %s', async (setting, ref) => {
    const folder = stored('v1-paths')
    folder.write({ 'configuration.yml': `${folder.read('configuration.yml')}${setting}\n` })
    const first = folder.read(WORKFLOW)
    await cli(folder, 'generate')
    const [header] = folder.read(WORKFLOW).split('\nname: CI')
    folder.write({
      [WORKFLOW]: header + first.slice(first.indexOf('\nname: CI')).replaceAll('@v7', `@${ref}`)
    })
    expect(await json(folder, 'check')).toMatchObject(OUTDATED)
  })

  test.each([
    ['result=true', 'result=false'],
    ['fetch-depth: 2', 'fetch-depth: 1'],
    ['fetch-depth: 2', 'fetch-depth: 2\n          path: elsewhere'],
    ['|| github.event.before', '|| github.sha'],
    ['services/web/**', 'services/www/**'],
    ['lib test', 'lib check']
  ])('is stale with %j changed to %j', async (from, to) => {
    expect((await cli(stored('v1-paths').edit(WORKFLOW, from, to), 'check')).status).toBe(2)
  })
})

test('a workflow whose job for the changed paths knows merge queues and submodules is still fresh', async () => {
  expect(await json(stored('v1-paths-queue'), 'check --strict')).toMatchObject({
    status: 0,
    workflows: [{ changes: [] }]
  })
})

describe('a workflow with the guards of v1', () => {
  test('is fresh, with a warning until it is regenerated', async () => {
    const folder = stored('v1-guards')
    expect(await json(folder, 'check')).toMatchObject({
      status: 0,
      problems: ['warning configuration.yml:5 outdated-workflow']
    })
    expect((await json(folder, 'generate')).workflows).toMatchObject([{ written: true }])
    expect(folder.read('workflow.yml')).toContain("needs.slow.result == 'skipped'")
    expect(await json(folder, 'check')).toMatchObject({ status: 0, problems: [] })
  })

  test('is stale once anything else differs', async () => {
    const folder = stored('v1-guards').edit('workflow.yml', '!failure() && ', '')
    expect((await cli(folder, 'check')).status).toBe(2)
  })
})

test('a manifest, its lock at a SHA-256 commit, its copies and a header with a policy record are still fresh', async () => {
  const folder = stored('v1-manifest')
  expect(await json(folder, 'check --strict')).toMatchObject({
    status: 0,
    workflows: [{ changes: [] }, { changes: [] }]
  })
  const { workflows } = await json(folder.edit('.github/pipelines.yml', 'stable', 'next'), 'check')
  expect(workflows.flatMap(({ changes }) => changes.map(({ kind }) => kind))).toEqual(['trigger-changed'])
})

test('a preset, its copies, a least version and a lock with files and folders are still fresh', async () => {
  const folder = stored('v1-preset')
  fs.chmodSync(folder.path('tools/run.sh'), 0o755)
  expect(await json(folder, 'check --strict')).toMatchObject({
    status: 0,
    workflows: [{ changes: [] }],
    copies: Array(3).fill({ state: 'same' })
  })
  // The lock's hashes still show that the copies are ours, and its record of the run bit still holds.
  fs.rmSync(folder.path('tools/run.sh'))
  await cli(folder, 'generate')
  expect(fs.statSync(folder.path('tools/run.sh')).mode & 0o100).toBe(0o100)
  folder.edit('.github/pipelines.yml', 'workflows:', 'files: {SUPPORT.md: null}\nworkflows:')
  expect((await json(folder, 'generate --prune')).pruned).toEqual(['SUPPORT.md'])
})
