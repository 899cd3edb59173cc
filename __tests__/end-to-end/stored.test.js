// Never regenerate a stored-by-* folder: each stands for what users have committed.
import { cli, json } from '../support/cli.js'
import { projectFiles, readProjectFile } from '../support/manual.js'
import { repository } from '../support/scratch.js'

function stored(name) {
  const from = `__tests__/stored/stored-by-${name}`
  return repository(
    Object.fromEntries(
      projectFiles(from, /\.(yml|lock)$/).map(file => [file.slice(from.length + 1), readProjectFile(file)])
    )
  )
}

test('sources, a lock, a copy and a workflow that v1 stored are still fresh', async () => {
  expect(await cli(stored('v1'), 'check')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('is kept at "v5"')
  })
})

test('a workflow with the job that finds the changed paths is still fresh', async () => {
  expect(await json(stored('v1-paths'), 'check --strict')).toMatchObject({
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
