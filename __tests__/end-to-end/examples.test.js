import { parse, stringify } from 'yaml'
import { DRIFT_CHECK } from '../../src/workspace/operations/starter.js'
import { assemble, json } from '../support/cli.js'
import { projectFiles, readProjectFile } from '../support/manual.js'
import { ACTION } from '../support/processes.js'
import { repository } from '../support/scratch.js'

const FILES = [...projectFiles('examples', /\.(yml|lock)$/), ...projectFiles('.github', /\.yml$/)]

/** The files under a folder, as a repository. */
const copyOf = root =>
  repository(
    Object.fromEntries(
      [...FILES, 'action.yml']
        .filter(name => name.startsWith(root))
        .map(name => [name.slice(root.length), readProjectFile(name)])
    )
  )

// The platform example needs a server, so it is tested with the remote packages.
test.each([
  ['', ['--conf', 'examples/basic/configuration.yml']],
  ['', []],
  ['examples/delivery/', []],
  ['examples/monorepo/', []]
])('%j has its current workflows committed: %j', async (root, flags) => {
  const { problems, workflows } = await json(copyOf(root), ['generate', '--dry-run', '--strict', ...flags])
  expect([problems, workflows.length > 0]).toEqual([[], true])
  for (const { path, content } of workflows) expect(readProjectFile(root + path)).toBe(content)
})

const handWritten = FILES.filter(
  name =>
    /^jobs:/m.test(readProjectFile(name)) &&
    !/\/(library\/node|adopt)\//.test(name) &&
    !readProjectFile(name).includes('AUTO-GENERATED')
)

test.each(handWritten)(
  '%s is a valid workflow, and gives this Action only inputs that it has',
  async name => {
    const { jobs, ...root } = parse(readProjectFile(name))
    const configuration = stringify({ ...root, version: 1, stages: ['all'], project: 'project.yml' })
    const { diagnostics } = await assemble({
      'configuration.yml': configuration,
      'project.yml': stringify({ hooks: { all: jobs } })
    })
    // Users name this Action by its major tag, and we cannot know the commit that it will have.
    expect(
      diagnostics.filter(
        ({ message }) => !message.startsWith('"org/gh-ci-assembler-action" is not pinned to a commit')
      )
    ).toEqual([])

    const ours = Object.values(jobs)
      .flatMap(job => job.steps)
      .filter(step => step.uses?.startsWith('org/gh-ci-assembler-action@'))
    expect(Object.keys(ACTION.inputs)).toEqual(
      expect.arrayContaining(ours.flatMap(step => Object.keys(step.with ?? {})))
    )
  }
)

test('the drift check that init writes is the example', () => {
  expect(parse(DRIFT_CHECK)).toEqual(parse(readProjectFile('examples/drift-check/check-workflows.yml')))
})
