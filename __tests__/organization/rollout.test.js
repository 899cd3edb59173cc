import fs from 'node:fs'
import { cli } from '../support/cli.js'
import { BASE, branchOf, FOLLOWS, LIBRARY, LONGER, MANIFEST, ownerWith } from '../support/fake-owner.js'
import { gitClone } from '../support/git.js'
import { TOKEN } from '../support/github.js'

const TESTS = '.github/workflows/tests.yml'
const each = (names, operation) => Object.fromEntries(names.map(name => [name, operation]))
const limited = headers => [403, { message: 'API rate limit exceeded' }, headers]

describe('rollout', () => {
  it('opens one pull request in each repository that changes, and then has nothing to write', async () => {
    const owner = await ownerWith('web', 'Api')
    owner.twins('web', ['old'], { base: 'release/trunk' })
    expect((await owner.json('rollout')).operations).toEqual(each(['Api', 'old', 'web'], 'none'))
    expect(owner.requests.filter(({ name }) => name === 'web')).toHaveLength(2)

    owner.release(LONGER)
    const first = await owner.json('rollout')
    expect(first).toMatchObject({
      status: 0,
      operations: each(['Api', 'old', 'web'], 'created'),
      passedOver: ['ci']
    })
    expect([...new Set(owner.writes.map(({ name }) => name))]).toEqual(['Api', 'old', 'web'])
    expect(
      owner.requests
        .filter(({ name }) => name === 'web')
        .map(({ method }) => method)
        .join()
    ).toBe('GET,GET,GET,POST,POST,POST,POST')
    expect(owner.get('old').open).toMatchObject([{ base: 'release/trunk', head: branchOf('release/trunk') }])
    const merged = gitClone(owner.get('web').bare.root, '--branch', branchOf())
    expect(merged.read(TESTS)).toContain('timeout-minutes: 20')
    expect((await cli(merged, 'check')).status).toBe(0)

    expect((await owner.json('rollout')).repositories[0]).toMatchObject({
      operation: 'none',
      reason: 'current',
      pullRequest: { number: 1 }
    })
    expect(owner.writes).toEqual([])

    owner.release({ 'node/tests.yml': BASE.replace('minutes: 10', 'minutes: 30') })
    expect((await owner.json('rollout --only web')).operations).toEqual({ web: 'updated' })
    owner.release(LIBRARY)
    expect((await owner.json('rollout --only !old')).operations).toEqual(each(['Api', 'web'], 'closed'))
    expect(owner.get('web').open).toEqual([])
  })

  it('proposes just what pull-request mode does, so that neither undoes the other', async () => {
    const owner = await ownerWith()
    await owner.follower(
      'web',
      `${FOLLOWS}workflows:\n  tests.yml:\n    jobs:\n      unit: {extend: true, timeout-minutes: 20}\n`
    )
    owner.release({
      ...LONGER,
      'node/preset.yml': `${LIBRARY['node/preset.yml']}files: {.editorconfig: editorconfig}\n`,
      'node/editorconfig': 'root = true\n'
    })
    const { repositories } = await owner.json('rollout')
    expect(repositories[0].files).toEqual(expect.arrayContaining([MANIFEST, '.editorconfig']))
    expect(owner.proposed('web', MANIFEST)).toBe(FOLLOWS.trimEnd())

    const inputs = { update: 'true', fix: 'true', prune: 'true' }
    const env = { GITHUB_REPOSITORY: 'o/web', GITHUB_SERVER_URL: owner.url }
    expect(await owner.get('web').run(inputs, { env })).toMatchObject({
      status: 0,
      operation: 'none',
      writes: []
    })
  })

  it('prunes what the library drops, and leaves alone a file that is in the way of a copy', async () => {
    const owner = await ownerWith()
    owner.release({
      'node/preset.yml': "version: '1'\nworkflows:\n  tests.yml:\n  old.yml:\nfiles: {docs/OLD: note}\n",
      'node/old.yml': BASE.replace('Tests', 'Old').replace('unit', 'old'),
      'node/note': 'x\n'
    })
    await owner.follower('web', FOLLOWS, { 'docs/MINE': 'mine\n' })
    owner.release({ 'node/preset.yml': `${LIBRARY['node/preset.yml']}files: {docs/MINE: note}\n` })
    const { effects } = await owner.json('rollout')
    expect(owner.proposed('web', '.github/workflows/old.yml')).toBeUndefined()
    expect(owner.proposed('web', 'docs/OLD')).toBeUndefined()
    expect(owner.proposed('web', 'docs/MINE')).toBe('mine')
    expect(effects.filter(({ level }) => level === 'warning')).toMatchObject([
      { kind: 'name-taken', place: 'docs/MINE' }
    ])
  })

  it('fetches the files that the sources lead to, and no others', async () => {
    const owner = await ownerWith()
    const job = id => `id: ${id}\nhooks: {build: {x: {runs-on: linux, steps: [{uses: ./tools/${id}}]}}}\n`
    const action = 'runs: {using: node24, main: index.js}\n'
    const web = await owner.follower(
      'web',
      `${FOLLOWS}workflows:\n  own.yml:\n    extends: ./ci/base.yml\n`,
      {
        'ci/base.yml': "on: push\npermissions: {}\nstages: [build]\npackages: ['parts/**/pkg_*.yml']\n",
        'ci/parts/deep/er/pkg_a.yml': job('a'),
        'ci/parts/pkg_b.yml': job('b'),
        'tools/a/action.yml': action,
        'tools/b/action.yml': action,
        'src/large.bin': 'never needed'
      }
    )
    owner.release(LONGER)
    // Only a server that is asked for this file can miss it.
    const hash = web.bare.git('rev-parse', 'main:src/large.bin')
    fs.rmSync(web.bare.path(`objects/${hash.slice(0, 2)}/${hash.slice(2)}`))
    const { repositories } = await owner.json('rollout --dry-run')
    expect(repositories).toMatchObject([{ operation: 'created', errors: [] }])
    expect(repositories[0].files.filter(file => file.includes('workflows/'))).toEqual([TESTS])
  })

  it('stops at the limit with status 0, and the next run goes on', async () => {
    const owner = await ownerWith('a', 'b', 'c')
    owner.release(LONGER)
    const dry = await owner.json('rollout --limit 2 --dry-run')
    expect(dry).toMatchObject({
      status: 0,
      operations: { a: 'created', b: 'created', c: 'waiting' },
      remaining: 1
    })
    expect(owner.writes).toEqual([])
    expect(await owner.json('rollout --limit 1')).toMatchObject({
      status: 0,
      operations: { a: 'created', b: 'waiting', c: 'waiting' }
    })
    expect((await owner.json('rollout --limit 1')).operations).toEqual({
      a: 'none',
      b: 'created',
      c: 'waiting'
    })
  })

  it('moves repositories to another major', async () => {
    const owner = await ownerWith('web')
    owner.release(LONGER, 'v2')
    expect((await owner.cli('rollout --org o --from o/ci/node')).stdout).toMatch(
      /library, and is up to date[^]*newer release, "v2"/
    )
    expect((await owner.json('rollout --to v2')).operations).toEqual({ web: 'created' })
    expect(owner.proposed('web', MANIFEST)).toContain('from: o/ci/node@v2')
    expect(owner.proposed('web', TESTS)).toContain('timeout-minutes: 20')
  })

  it("leaves a branch with a person's commit alone, and does not reopen what was declined", async () => {
    const owner = await ownerWith('a', 'b')
    owner.release(LONGER)
    await owner.json('rollout')
    owner.get('b').open[0].state = 'closed'
    expect((await owner.json('rollout')).repositories[1]).toMatchObject({
      operation: 'none',
      reason: 'declined'
    })
    const tip = owner.get('a').push({ 'note.txt': 'mine' }, branchOf())
    const { status, stdout } = await owner.cli('rollout --org o --from o/ci/node')
    expect([status, owner.writes, owner.get('a').tip(branchOf())]).toEqual([0, [], tip])
    expect(stdout).toMatch(/^2 repositories use this library\. Pull requests: 1 blocked and 1 declined\./)
    expect(stdout).toMatch(/Needs a person:\n {2}! someone has pushed.*\n {4}in 1 of 2: a#1/)
  })

  it('reports each repository that fails, and goes on with the others', async () => {
    const owner = await ownerWith('a-gone', 'b-refuses', 'c-refuses', 'd-broken', 'e-hand', 'f-fine')
    owner.commit('d-broken', { [MANIFEST]: `${FOLLOWS}workflows: [\n` })
    owner.commit('e-hand', {
      [MANIFEST]: `${FOLLOWS}workflows: {tests.yml: {}}\n`,
      [TESTS]: BASE.replace('make test', 'make mine')
    })
    owner.release(LONGER)
    fs.rmSync(owner.get('a-gone').bare.root, { recursive: true })
    owner.intercept = ({ name, line }) =>
      name?.endsWith('refuses') &&
      line.startsWith('POST') &&
      line.endsWith('/pulls') && [403, { message: 'No' }]
    const result = await owner.json('rollout')
    expect(result).toMatchObject({
      status: 1,
      operations: { ...each(['a-gone', 'b-refuses', 'd-broken', 'e-hand'], 'failed'), 'f-fine': 'created' }
    })
    expect(['a-gone', 'b-refuses', 'd-broken', 'e-hand'].flatMap(result.errorsOf)).toEqual([
      'remote-missing',
      'token-permission',
      'yaml-syntax',
      'hand-written'
    ])
    expect(result.effects[0]).toMatchObject({
      kind: 'token-permission',
      repositories: ['b-refuses', 'c-refuses']
    })
  })

  it('takes a repository that hangs after the others, and fails only one that is huge', async () => {
    const owner = await ownerWith('a-slow', 'b-huge', 'c')
    owner.commit('b-huge', { '.github/workflows/big.yml': `# ${'x'.repeat(25 * 1024 * 1024)}` })
    owner.release(LONGER)
    const held = []
    owner.git.intercept = (request, response) => request.url.includes('a-slow') && held.push(response)
    owner.intercept = ({ name, line }) => {
      if (name === 'c' && line.startsWith('POST') && line.endsWith('/pulls'))
        for (const response of held) response.writeHead(500).end()
      if (name === 'c' && line.startsWith('POST'))
        owner.git.intercept = (request, response) =>
          request.url.includes('a-slow') && !!response.writeHead(500).end()
    }
    const result = await owner.json('rollout', { env: { HURRY: '1' } })
    expect(result.operations).toEqual({ 'a-slow': 'failed', 'b-huge': 'failed', c: 'created' })
    expect(['a-slow', 'b-huge'].flatMap(result.errorsOf)).toEqual(['remote-unreachable', 'limit'])
  })

  it('waits for a short rate limit, and stops at a long one', async () => {
    const owner = await ownerWith('a', 'b', 'c')
    await owner.follower(
      'd',
      `${FOLLOWS}workflows: {tests.yml: {disable: true}, own.yml: {extends: null, on: push, permissions: {}, jobs: {x: {runs-on: linux, steps: [{run: x}]}}}}\n`
    )
    owner.release(LONGER)
    let short = 1
    const reset = String(Math.floor(Date.now() / 1000) + 3000)
    owner.intercept = ({ name, method }) =>
      method === 'POST' &&
      (name === 'a'
        ? short-- > 0 && limited({ 'retry-after': '180' })
        : limited({ 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset }))
    const result = await owner.json('rollout')
    expect(result).toMatchObject({
      status: 1,
      remaining: 2,
      operations: { a: 'created', b: 'waiting', c: 'waiting', d: 'none' }
    })
    expect(owner.requests.at(-1)).toMatchObject({ name: 'b', method: 'POST' })
    expect((await owner.cli('rollout --org o --from o/ci/node')).stdout).toContain(
      "GitHub's rate limit stopped the run, and 2 repositories remain"
    )

    owner.intercept = () => undefined
    expect(await owner.json('rollout')).toMatchObject({
      status: 0,
      operations: { a: 'none', b: 'created', c: 'created' }
    })
  })

  it('asks for a pause of a second after the reply to each write', async () => {
    const owner = await ownerWith('a', 'b')
    owner.release(LONGER)
    const log = owner.git.path('clock.log')
    owner.git.write({
      'clock.cjs': `
        const fs = require('node:fs')
        const { subscribe } = require('node:diagnostics_channel')
        const note = word => fs.appendFileSync(${JSON.stringify(log)}, word)
        subscribe('undici:request:create', ({ request }) => request.method !== 'GET' && note('send '))
        subscribe('undici:request:headers', ({ request }) => request.method !== 'GET' && note('reply '))
        const real = setTimeout
        globalThis.setTimeout = (callback, delay, ...rest) => {
          if (delay <= 1000 || delay > 1100 || callback.name !== '') return real(callback, delay > 4000 ? delay : delay / 200, ...rest)
          note('pause ')
          return real(() => (note('over '), callback()), 40)
        }
        `
    })
    await owner.json('rollout', { flags: ['--require', owner.git.path('clock.cjs')] })
    expect(fs.readFileSync(log, 'utf8')).toMatch(/^(send reply pause over ){7}send reply pause /)
  })

  it.each([1, 3, 4, 6])('completes a run that was killed at write %i', async count => {
    const owner = await ownerWith('a', 'b')
    owner.release(LONGER)
    owner.intercept = () => void (owner.writes.length === count && owner.child.kill('SIGKILL'))
    expect(
      (await owner.cli('rollout --org o --from o/ci/node', { env: { TMPDIR: owner.git.root } })).status
    ).toBeNull()
    owner.intercept = () => undefined
    expect((await owner.json('rollout')).status).toBe(0)
    expect(['a', 'b'].map(name => owner.get(name).pulls.length)).toEqual([1, 1])
    expect(owner.proposed('b', TESTS)).toContain('timeout-minutes: 20')
  })

  it('tells where the release is held back, and who no release reaches', async () => {
    const owner = await ownerWith('a')
    await owner.follower(
      'b',
      `${FOLLOWS}workflows:\n  tests.yml:\n    jobs:\n      unit: {extend: true, timeout-minutes: 5}\n`
    )
    await owner.follower('c', FOLLOWS.replace('v1', owner.get('ci').tip('main')))
    owner.release(LONGER)
    const { stdout } = await owner.cli('rollout --org o --from o/ci/node')
    expect(stdout).toMatch(
      /Held back by overrides:\n {2}! tests.yml: the library .*20.*\n {4}held back in b \(.github\/pipelines.yml:7\)/
    )
    expect(stdout).toMatch(/holds the library at a commit.*\n {4}in 1 of 3: c\n/)
    expect(owner.get('b').open[0].body).toMatch(/held back/i)
  })

  it.each([
    ['--limit many', 'not a whole number'],
    [`--to ${'a'.repeat(40)}`, 'cannot move repositories'],
    ['--only nothing', "no repository's name fits"]
  ])('refuses %s', async (flag, message) => {
    const owner = await ownerWith()
    expect(await owner.json(`rollout ${flag}`)).toMatchObject({
      status: 1,
      diagnostics: [{ message: expect.stringContaining(message) }]
    })
  })

  it('needs a token, unless it is a dry run', async () => {
    const owner = await ownerWith()
    const { status, stderr } = await owner.cli('rollout --org o --from o/ci', { env: { GH_TOKEN: '' } })
    expect([status, owner.requests]).toEqual([1, []])
    expect(stderr).toContain('set GH_TOKEN')
  })
})

describe('rollout with checkouts', () => {
  it.each(['only the manifest', 'the result of update'])(
    'proposes an adoption of which %s is there, and leaves the checkout as it was',
    async stage => {
      const owner = await ownerWith()
      owner.add('web', { [TESTS]: BASE, 'README.md': 'one\n' })
      const checkout = owner
        .checkout('web')
        .write({ [MANIFEST]: FOLLOWS.replaceAll('\n', '\r\n'), 'README.md': 'unrelated work\n' })
      checkout.git('config', 'core.autocrlf', 'true')
      if (stage.includes('update')) expect((await owner.cli('update', { cwd: checkout.root })).status).toBe(0)
      const stateOf = () => [
        checkout.snapshot(),
        checkout.git('status', '--porcelain'),
        checkout.git('count-objects')
      ]
      const before = stateOf()

      expect((await owner.json(['rollout', checkout.root])).operations).toEqual({ web: 'created' })
      expect(stateOf()).toEqual(before)
      const merged = gitClone(owner.get('web').bare.root, '--branch', branchOf())
      expect([merged.read(MANIFEST), merged.read('README.md')]).toEqual([FOLLOWS, 'one\n'])
      expect((await cli(merged, 'check')).status).toBe(0)
      expect((await owner.json(['rollout', checkout.root])).operations).toEqual({ web: 'none' })
    }
  )

  it('fails for a checkout with a commit that is not pushed, or with no remote', async () => {
    const owner = await ownerWith('a', 'b')
    owner.release(LONGER)
    const [ahead, alone] = ['a', 'b'].map(name => owner.checkout(name))
    ahead.commit({ secret: 'x' })
    alone.git('remote', 'remove', 'origin')
    const { status, effects } = await owner.json(['rollout', ahead.root, alone.root])
    expect([status, owner.writes]).toEqual([1, []])
    expect(
      effects
        .filter(({ level }) => level === 'error')
        .map(({ hint }) => hint)
        .sort()
    ).toEqual([expect.stringContaining('git remote add'), expect.stringContaining('not pushed')])
  })
})

describe('mode: rollout', () => {
  it('sets the details of each pull request, and writes its report as the summary', async () => {
    const owner = await ownerWith('a', 'b')
    owner.release(LONGER)
    const inputs = { mode: 'rollout', limit: '1', 'pr-labels': 'ci', 'pr-title': 'ci: follow the library' }
    expect(await owner.action({ ...inputs, 'dry-run': 'true' })).toMatchObject({ status: 0 })
    expect(owner.writes).toEqual([])
    const { status, summary } = await owner.action(inputs)
    expect(status).toBe(0)
    expect(owner.get('a').open).toMatchObject([{ labels: ['ci'], title: 'ci: follow the library' }])
    expect(summary).toMatch(
      /^## Rollout of the library\n\n2 repositories use this library\. Pull requests: 1 waiting and 1 opened\./
    )
    expect(summary).toContain(`(<${owner.url}/o/a/pull/1>)`)
    expect(summary).not.toContain(TOKEN)
  })

  it.each(['generate', 'pull-request'])('has inputs that mode %s refuses', async mode => {
    const owner = await ownerWith()
    const { status, log } = await owner.action({ mode, from: '', 'dry-run': 'true' })
    expect([status, log]).toEqual([1, expect.stringContaining('the "dry-run" input cannot be used')])
  })
})
