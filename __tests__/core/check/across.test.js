// Mistakes that show only beside the repository's other workflows.
import { json } from '../../support/cli.js'
import { JOB, repository } from '../../support/scratch.js'

const workflow = (keys, job = '') => `${keys}\npermissions: {}\njobs: {x: {${job}${JOB}}}\n`

/** `a.yml` and `b.yml` are generated, and any other file is written by hand. */
async function problemsWith({ a, b, hand, entry = '' }) {
  const folder = repository({
    '.github/pipelines.yml': `version: 1\nfrom: ./lib\nworkflows:\n  a.yml: ${entry}\n${b ? '  b.yml:' : ''}`,
    'lib/a.yml': a,
    ...(b && { 'lib/b.yml': b }),
    ...(hand && { '.github/workflows/hand.yml': hand })
  })
  return (await json(folder, 'generate --dry-run')).problems
}

describe('two workflows in one concurrency group', () => {
  const grouped = (on, group = 'ci-${{ github.ref }}', cancels = true, name = 'CI') =>
    workflow(`concurrency: {group: '${group}', cancel-in-progress: ${cancels}}\non: ${on}\nname: ${name}`)
  const BY_NAME = '${{ github.workflow }}-${{ github.ref }}'

  test.each([
    ['one event starts both', grouped('push'), grouped('[push, pull_request]')],
    ['the group reads a name that they share', grouped('push', BY_NAME), grouped('push', BY_NAME)],
    ['only one of them cancels', grouped('push'), grouped('push', undefined, false)],
    [
      'their branches overlap',
      grouped('{push: {branches: [main, next]}}'),
      grouped('{push: {branches: [main]}}')
    ],
    [
      'the groups are those of their jobs',
      ...['A', 'B'].map(name =>
        workflow(`on: push\nname: ${name}`, 'concurrency: {group: g, cancel-in-progress: true}, ')
      )
    ]
  ])('are pointed out where %s', async (_, a, b) => {
    expect(await problemsWith({ a, b })).toEqual([
      expect.stringMatching(/^warning lib\/b.yml:\d concurrency-clash$/)
    ])
    expect(await problemsWith({ a, hand: b })).toEqual([
      expect.stringMatching(/^warning lib\/a.yml:\d concurrency-clash$/)
    ])
  })

  test.each([
    ['they take turns', grouped('push', 'deploy', false), grouped('push', 'deploy', false)],
    ['their names set the groups apart', grouped('push', BY_NAME), grouped('push', BY_NAME, true, 'Other')],
    [
      'closing a pull request stops its run',
      grouped('pull_request'),
      grouped('{pull_request: {types: [closed]}}')
    ],
    ['they run on other events', grouped('push'), grouped('release')],
    ['a person starts each', grouped('workflow_dispatch'), grouped('workflow_dispatch')],
    [
      'they run on other branches',
      grouped('{push: {branches: [main]}}'),
      grouped('{push: {branches: [next]}}')
    ],
    [
      "one ignores the other's branch",
      grouped('{push: {branches: [main]}}'),
      grouped('{push: {branches-ignore: [main]}}')
    ],
    [
      'one is for branches and one for tags',
      grouped('{push: {branches: [main]}}'),
      grouped('{push: {tags: [v*]}}')
    ],
    [
      'the group reads the run',
      grouped('push', '${{ github.run_id }}'),
      grouped('push', '${{ github.run_id }}')
    ]
  ])('raise no alarm where %s', async (_, a, b) => expect(await problemsWith({ a, b })).toEqual([]))
})

describe('a workflow that waits for another by name', () => {
  const a = workflow('name: Tests\non: push')
  const waiting = name => workflow(`on: {workflow_run: {workflows: ['${name}']}}`)

  test('is pointed out when an entry renames that one', async () => {
    const entry = '{name: Ours}'
    expect(await problemsWith({ a, entry, b: waiting('Tests') })).toEqual([
      'warning lib/b.yml:1 dead-trigger'
    ])
    expect(await problemsWith({ a, entry, hand: waiting('Tests') })).toEqual([
      'warning .github/pipelines.yml:4 dead-trigger'
    ])
  })

  test('is pointed out when no workflow has the name', async () =>
    expect(await problemsWith({ a, b: waiting('Test') })).toEqual(['warning lib/b.yml:1 dead-trigger']))

  test.each(['Tests', 'By hand', 'Te*', 'pages-build-deployment'])('raises no alarm for %s', async name =>
    expect(await problemsWith({ a, b: waiting(name), hand: workflow('name: By hand\non: push') })).toEqual([])
  )
})
