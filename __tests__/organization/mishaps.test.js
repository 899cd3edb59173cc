import { BASE, FOLLOWS, LONGER, MANIFEST, ownerWith } from '../support/fake-owner.js'
import { gitInit } from '../support/git.js'
import { temporaryFolder } from '../support/scratch.js'

const LIMITED = [
  403,
  { message: 'API rate limit exceeded' },
  { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + 3000) }
]

it('costs the requests that the manual states', async () => {
  const owner = await ownerWith('web')
  const cost = async () => {
    const [{ operation, reason }] = (await owner.json('rollout')).repositories
    const own = owner.requests.filter(({ name }) => name === 'web')
    expect(owner.requests).toHaveLength(own.length + 1)
    return `${reason ?? operation}: ${own.length - owner.writes.length} + ${owner.writes.length}`
  }
  const costs = [await cost()]
  owner.release(LONGER)
  costs.push(await cost(), await cost())
  const withMinutes = minutes => ({ 'node/tests.yml': BASE.replace('minutes: 10', `minutes: ${minutes}`) })
  owner.release(withMinutes(30))
  costs.push(await cost())
  owner.commit('web', { 'README.md': 'The base moves on.\n' })
  costs.push(await cost())
  owner.release(withMinutes(40))
  costs.push(await cost())
  owner.release(withMinutes(10))
  costs.push(await cost(), await cost())
  expect(costs).toEqual([
    'fresh: 2 + 0',
    'created: 3 + 4',
    'current: 2 + 0',
    'updated: 5 + 4',
    'current: 3 + 0',
    'updated: 5 + 4',
    'closed: 9 + 2',
    'fresh: 1 + 0'
  ])
})

describe('rollout', () => {
  it.each(['2', '0'])('reads from a server that has no partial clones, with protocol %s', async version => {
    const owner = await ownerWith('web')
    owner.get('web').bare.git('config', 'uploadpack.allowFilter', 'false')
    owner.release(LONGER)
    const env = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'protocol.version', GIT_CONFIG_VALUE_0: version }
    expect((await owner.json('rollout --dry-run', { env })).repositories).toMatchObject([
      { operation: 'created', errors: [] }
    ])
  })

  it('does not count a failure against the limit, and says that a repository may be gone', async () => {
    const owner = await ownerWith('a', 'b', 'c')
    owner.release(LONGER)
    owner.intercept = ({ name }) => name === 'a' && [404, { message: 'Not Found' }]
    const { status, operations, effects } = await owner.json('rollout --limit 1')
    expect([status, operations]).toEqual([1, { a: 'failed', b: 'created', c: 'waiting' }])
    expect(effects[0].hint).toContain('deleted')
  })

  it("refuses the Action's inputs that choose a branch, which it would not obey", async () => {
    const owner = await ownerWith()
    const { status, stdout } = await owner.action({ mode: 'rollout', 'pr-base': 'develop' })
    expect([status, owner.requests]).toEqual([1, []])
    expect(stdout).toContain('the "pr-base" input cannot be used with "mode: rollout"')
  })

  it('reports the mistake in a broken manifest, also with --to', async () => {
    const owner = await ownerWith()
    owner.add('web', { [MANIFEST]: `${FOLLOWS}workflows: [\n` })
    expect((await owner.json('rollout --to v2')).errorsOf('web')).toEqual(['yaml-syntax'])
  })

  it('says where a rate limit kept it from looking for a pull request to close', async () => {
    const owner = await ownerWith('web')
    owner.intercept = ({ name }) => name === 'web' && LIMITED
    const { status, stdout } = await owner.cli('rollout --org o --from o/ci/node')
    expect([status, stdout]).toEqual([1, expect.stringContaining('may still have a pull request to close')])
  })

  it.each([
    ['a rate limit', LIMITED, /rate limit/],
    ['a token that has expired', [401, { message: 'Bad credentials' }], /organization\.md#the-token/]
  ])('stops at %s while it lists the repositories', async (_, answer, words) => {
    const owner = await ownerWith()
    owner.intercept = () => answer
    const { status, stderr } = await owner.cli('rollout --org o --from o/ci/node')
    expect([status, stderr]).toEqual([1, expect.stringMatching(words)])
  })

  it.each(['git@host.invalid:o/web.git', 'ssh://git@host.invalid:22/o/web', 'file:///srv/o/web.git/'])(
    'finds the repository of a checkout whose remote is %s',
    async address => {
      const owner = await ownerWith('web')
      owner.release(LONGER)
      const checkout = owner.checkout('web')
      checkout.git('remote', 'set-url', 'origin', address)
      expect((await owner.json(['rollout', '--dry-run', checkout.root])).operations).toEqual({
        web: 'created'
      })
    }
  )

  it('names no input of the Action for a checkout that has no commit or no branch', async () => {
    const owner = await ownerWith('detached')
    const [detached, empty] = [owner.checkout('detached'), gitInit(temporaryFolder())]
    detached.git('checkout', '--quiet', '--detach')
    empty.write({ [MANIFEST]: FOLLOWS }).git('remote', 'add', 'origin', `${owner.url}/o/empty`)
    const { repositories } = await owner.json(['rollout', detached.root, empty.root])
    expect(repositories.map(({ errors }) => errors[0].hint)).toEqual(
      Array(2).fill(expect.stringContaining('check out the branch'))
    )
  })
})
