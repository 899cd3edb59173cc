// Never regenerate a stored-by-* folder: each stands for what users have committed.
import { cli, json } from './support/cli.js'
import { projectFiles, readProjectFile } from './support/manual.js'
import { repository } from './support/scratch.js'

function stored(name) {
  const from = `__tests__/stored-by-${name}`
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
