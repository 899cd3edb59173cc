import { cli } from '../support/cli.js'
import { BRANCH, github, scene, TOKEN } from '../support/github.js'
import { onePackage, OUTPUT, withConfiguration } from '../support/scratch.js'

const INPUTS = { 'pr-labels': 'ci', 'pr-reviewers': 'someone' }
const stale = scene(() => github(withConfiguration({ 'pkg_a.yml': onePackage('a') })))
const proposed = scene(async () => {
  const hub = await stale()
  await hub.run(INPUTS)
  return hub
})

const SCENES = {
  created: stale,
  updated: async () => {
    const hub = await proposed()
    hub.push({ 'pkg_b.yml': onePackage('b') })
    return hub
  },
  closed: async () => {
    const hub = await proposed()
    await cli(hub.person, 'generate')
    hub.push({})
    return hub
  }
}

const PASSING_FAULTS = {
  'a 502': () => [502, { message: 'Bad Gateway' }],
  'a rate limit': () => [
    403,
    { message: 'You have exceeded a secondary rate limit.' },
    { 'retry-after': '2' }
  ],
  'a lost reply': work => (work(), 'drop'),
  'a reply that breaks off': work => (work(), 'cut')
}

/** Gives a way back to the present state. */
function savepoint(hub) {
  const [pulls, tip] = [JSON.stringify(hub.pulls), hub.tip()]
  return () => {
    hub.pulls = JSON.parse(pulls)
    hub.bare.git('update-ref', ...(tip ? [`refs/heads/${BRANCH}`, tip] : ['-d', `refs/heads/${BRANCH}`]))
  }
}

const stateOf = hub => ({
  tree: hub.tip() && hub.bare.git('rev-parse', `${BRANCH}^{tree}`),
  pulls: hub.pulls.map(({ state, body, labels, reviewers, sha }) => ({
    state,
    labels,
    reviewers,
    body: body.replace(sha, 'its tip')
  }))
})

describe.each(Object.keys(SCENES))('a pull request to be %s', operation => {
  let hub, checkout, restore, routes, expected
  const run = () => hub.run(INPUTS, { checkout })

  beforeAll(async () => {
    hub = await SCENES[operation]()
    ;[restore, checkout] = [savepoint(hub), hub.clone('--depth=1')]
    const smooth = await run()
    ;[routes, expected] = [smooth.routes, stateOf(hub)]
    expect([smooth.operation, expected.pulls.length]).toEqual([operation, 1])
  })

  test.each(Object.keys(PASSING_FAULTS))(
    'ends the same when each request in turn first meets %s',
    async fault => {
      restore()
      const toRetry = new Set()
      hub.intercept = ({ route, work }) =>
        toRetry.delete(route) ? undefined : (toRetry.add(route), PASSING_FAULTS[fault](work))
      const troubled = await run()
      expect(troubled).toMatchObject({ status: 0, operation, commands: [] })
      expect(troubled.routes.length).toBeGreaterThanOrEqual(routes.length * 2)
      expect(stateOf(hub)).toEqual(expected)
    }
  )

  test('is completed by the next run after a kill at each request in turn', async () => {
    const completed = new Set()
    for (const [at, route] of routes.entries()) {
      restore()
      hub.intercept = ({ index, work }) =>
        index === at ? (work(), hub.child.kill('SIGKILL'), 'drop') : undefined
      expect((await run()).operation).toBeUndefined()
      // A kill at a read leaves what the one before it left, and a run starts from nothing else.
      const left = JSON.stringify([stateOf(hub), checkout.snapshot()])
      if (completed.size === completed.add(left).size) continue
      hub.intercept = () => undefined
      expect([route, (await run()).status, stateOf(hub)]).toEqual([route, 0, expected])
    }
    expect(completed.size).toBeGreaterThan(1)
  })
})

test.each(['updated', 'closed'])(
  "a person's push survives at any moment before the ref is %s",
  async operation => {
    const hub = await SCENES[operation]()
    const [restore, checkout] = [savepoint(hub), hub.clone('--depth=1')]
    const { routes } = await hub.run(INPUTS, { checkout })
    const write = routes.findIndex(route => /^(PATCH|DELETE) \/git\/refs/.test(route))
    expect(write).toBeGreaterThan(2)
    for (let at = 0; at <= write; at++) {
      restore()
      let theirs
      hub.intercept = ({ index }) => {
        if (index !== at) return undefined
        theirs = hub.push({ 'notes.txt': 'By a person.' }, BRANCH)
        // At the write itself, the push lands while the write waits to be tried again.
        return at === write ? [502, { message: 'Bad Gateway' }] : undefined
      }
      expect([at, (await hub.run(INPUTS, { checkout })).operation, hub.tip(), hub.open.length]).toEqual([
        at,
        'blocked',
        theirs,
        1
      ])
    }
  }
)

const now = () => Math.floor(Date.now() / 1000)

test.each([
  [
    'a server that keeps failing',
    () => [503, { message: `Unavailable for ${TOKEN}\n::error::forged ##[error]forged` }],
    4,
    'is unavailable'
  ],
  ['a 429 that lasts', () => [429, { message: 'Slow down' }], 4, 'rate limit'],
  [
    'a limit that resets soon, but lasts',
    () => [403, { message: 'No' }, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': now() + 5 }],
    4,
    'rate limit'
  ],
  [
    'a limit that resets in an hour',
    () => [403, { message: 'No' }, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': now() + 3600 }],
    1,
    'rate limit'
  ],
  ['a long retry-after', () => [429, { message: 'Slow down' }, { 'retry-after': '600' }], 1, 'rate limit']
])('gives up on %s within its bound', async (_, answer, tries, words) => {
  const hub = Object.assign(await stale(), { intercept: answer })
  const run = await hub.run()
  expect(run).toMatchObject({
    status: 1,
    commands: [{ command: 'error', message: expect.stringContaining(words) }]
  })
  expect(run.routes).toHaveLength(tries)
})

test('sets on the next run the labels that an outage kept it from setting', async () => {
  const hub = await stale()
  hub.intercept = ({ route }) => (route.endsWith('/labels') ? [500, { message: 'Oops' }] : undefined)
  expect(await hub.run(INPUTS)).toMatchObject({
    status: 0,
    operation: 'created',
    commands: [{ command: 'warning' }]
  })
  hub.intercept = () => undefined
  await hub.run(INPUTS)
  expect([hub.open[0].labels, hub.changed()]).toEqual([['ci'], [OUTPUT]])
})

test('the read before a move has four tries, not four for each of the move', async () => {
  const hub = await SCENES.updated()
  const isPastCommit = () => hub.requests.some(({ route }) => route === 'POST /git/commits')
  hub.intercept = ({ route }) =>
    route.startsWith('GET') && isPastCommit() ? [503, { message: 'Unavailable' }] : undefined
  const { routes, commands } = await hub.run()
  expect([routes.slice(routes.indexOf('POST /git/commits') + 1).length, commands[0].title]).toEqual([
    4,
    'pull-request'
  ])
})

test('a branch that may not be deleted stays, and does not pass for a declined one', async () => {
  const hub = await SCENES.closed()
  hub.intercept = ({ route }) =>
    route.startsWith('DELETE') ? [422, { message: 'Cannot delete this branch' }] : undefined
  expect(await hub.run()).toMatchObject({
    status: 0,
    operation: 'closed',
    commands: [{ command: 'warning' }]
  })
  hub.asPerson('main', clone => clone.git('revert', '--no-edit', 'HEAD'))
  expect((await hub.run()).operation).toBe('created')
})

describe('labels and reviewers that GitHub cannot set at first', () => {
  const UNKNOWN = [
    422,
    { message: "Validation Failed: Could not resolve to a node with the global id of 'x'" }
  ]

  test('are tried again', async () => {
    const hub = await stale()
    let refusals = 2
    hub.intercept = ({ route }) => (route.endsWith('/labels') && refusals-- > 0 ? UNKNOWN : undefined)
    expect([(await hub.run(INPUTS)).commands, hub.open[0].labels]).toEqual([[], ['ci']])
  })

  test('stay pending, and no other is set again', async () => {
    const hub = await stale()
    const inputs = { ...INPUTS, 'pr-reviewers': 'someone\no/team' }
    hub.intercept = () => (hub.requests.at(-1).body?.team_reviewers?.length ? UNKNOWN : undefined)
    expect((await hub.run(inputs)).commands).toMatchObject([
      { message: expect.stringContaining('Members: read') }
    ])
    expect(hub.open[0]).toMatchObject({ labels: ['ci'], reviewers: ['someone'] })
    Object.assign(hub.open[0], { labels: [], reviewers: [] })
    hub.intercept = () => undefined
    await hub.run(inputs)
    expect(hub.open[0]).toMatchObject({ labels: [], reviewers: ['team team'] })
    expect((await hub.run(inputs)).writes).toEqual([])
  })
})
