import { cli, json } from '../support/cli.js'
import { BASE, FOLLOWS, LONGER, MANIFEST, ownerWith } from '../support/fake-owner.js'
import { repository } from '../support/scratch.js'

const names = ({ repositories }) => repositories.map(({ name }) => name)
const inJob = keys => `${FOLLOWS}workflows:\n  tests.yml:\n    jobs:\n      unit: ${keys}\n`
const patching = patch => inJob(`{extend: {patch_steps: [${patch}]}}`)

describe('finding the repositories', () => {
  it('passes over those that are archived, disabled or empty, or do not name the library', async () => {
    const owner = await ownerWith('web')
    owner.twins('web', ['archived'], { isArchived: true })
    owner.twins('web', ['disabled'], { isDisabled: true })
    owner.add('empty')
    owner.add('plain', { '.github/workflows/tests.yml': BASE })
    owner.add('other', { [MANIFEST]: `# Not o/ci/node@v1 any more.\n${FOLLOWS.replace('node', 'node-two')}` })
    owner.add('foreign', { [MANIFEST]: 'steps: [another program]\n' })
    owner.add('aside', { 'README.md': '' }).push({ [MANIFEST]: FOLLOWS }, 'topic')
    owner.add('wider', { [MANIFEST]: "version: '1'\nfrom: O/CI@v1\nextends: node/preset.yml\n" })
    owner.add('configured', { 'configuration.yml': "version: '1'\nextends: o/ci/node/tests.yml@v1\n" })
    const result = await owner.json('survey')
    expect([result.status, names(result)]).toEqual([0, ['configured', 'web', 'wider']])
    expect(result.passedOver).toEqual(['aside', 'ci', 'empty', 'foreign', 'other', 'plain'])
    expect(owner.fetched).not.toContain('archived')
  })

  it.each([
    ['an organisation', {}],
    ["an organisation, with an App's token", { isApp: true }],
    ["a user's account", { isUser: true }],
    ["a user's account, with an App's token", { isUser: true, isApp: true }]
  ])('reads every page for %s', async (_, kind) => {
    const owner = Object.assign(await ownerWith('a', 'b'), { pageSize: 2 }, kind)
    owner.twins('a', ['c'], { isPrivate: false })
    expect(names(await owner.json('survey'))).toEqual(['a', 'b', 'c'])
    expect(names(await owner.json('survey --only o/{A,b} --only !b'))).toEqual(['a'])
  })

  it('does not take a list that breaks off for the whole', async () => {
    const owner = Object.assign(await ownerWith('a', 'b'), { pageSize: 2 })
    owner.intercept = () => owner.requests.length === 2 && [403, { message: 'Forbidden' }]
    expect(await owner.json('survey')).toMatchObject({ status: 1, problems: ['token-permission'] })
  })

  it.each([
    ['survey --org nobody --from o/ci', 'no organisation or user "nobody"'],
    ['survey --org o/ci --from o/ci', 'not the name of an organisation'],
    ['survey --from o/ci', 'needs a checkout, or --org'],
    ['survey . --org o --from o/ci', 'not both'],
    ['survey --org o', 'needs --from'],
    ['check --format markdown', 'use text or json']
  ])('refuses %s', async (args, message) => {
    const owner = await ownerWith()
    expect(await owner.cli(args)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) })
  })

  it("asks the server's own API where GITHUB_API_URL is not set", async () => {
    const owner = await ownerWith('web')
    const { apiOf } = await import('../../src/remote/server.js')
    expect(apiOf({ GITHUB_SERVER_URL: owner.url })).toBe(owner.api)
    expect([apiOf({}), apiOf({ GITHUB_SERVER_URL: 'https://acme.ghe.com' })]).toEqual([
      'https://api.github.com',
      'https://api.acme.ghe.com'
    ])
  })
})

describe('survey', () => {
  it('shows the releases in use, what is hand-written, and equal overrides together', async () => {
    const owner = await ownerWith()
    owner.release({}, 'v1.0.0')
    owner.release({})
    await owner.follower('a', patching('{before: test, steps: [{name: Database, run: make db}]}'), {
      '.github/workflows/deploy.yml': BASE.replace('unit', 'x')
    })
    owner.release(LONGER)
    owner.get('ci').bare.git('tag', 'v1.1.0', 'v1')
    await owner.follower('b', patching('{prepend: [{run: make db, name: Database}]}'))
    await owner.follower('c', inJob('{extend: true, timeout-minutes: 5}'))
    const { status, stdout } = await owner.cli('survey --org o --from o/ci/node')
    expect(status).toBe(0)
    expect(stdout).toMatch(
      /^3 repositories use o\/ci\/node\. With overrides: 3\. With hand-written workflows: 1\./
    )
    expect(stdout).toContain('  - v1, fetched when it pointed to v1.1.0\n    in 2 of 3: b and c\n')
    expect(stdout).toContain('  - deploy.yml in 1 of 3: a\n')
    expect(stdout).toContain('  - tests.yml: 2 of 3 add the step "Database" to job "unit"\n    a and b\n')
    expect(stdout).toContain(
      '  - c, in tests.yml: sets "timeout-minutes" to "5" in job "unit" (.github/pipelines.yml:7)\n'
    )
    expect((await owner.cli('survey --org o --from o/ci/node --format markdown')).stdout).toContain(
      '- `tests.yml`: 2 of 3 add the step `Database` to job `unit`<br>`a` and `b`'
    )
  })

  const overridesOf = async manifest => {
    const { overrides } = await json(repository({ [MANIFEST]: manifest }), 'survey . --from o/ci')
    return overrides.map(({ message }) => message)
  }

  it.each([
    [FOLLOWS, []],
    [
      `${FOLLOWS}repository: o/web\nwith: {node: '22'}\nactions: {actions/checkout: '>= v7'}\n`,
      ['set the input "node" to "22"', 'use "actions/checkout" at ">= v7"']
    ],
    [
      `${FOLLOWS}files: {NOTES: null}\neverywhere: {harden: null}\n`,
      ['turn down the file "NOTES"', 'turn down the change "harden"']
    ],
    [`${FOLLOWS}workflows: {tests.yml: {disable: true}}\n`, ['turn this workflow down']],
    [
      `${FOLLOWS}workflows: {tests.yml: {on: {push: {branches: {append: [next]}}, schedule: null}}}\n`,
      ['add "next" to "on.push.branches"', 'remove "on.schedule"']
    ],
    [
      `${FOLLOWS}workflows: {tests.yml: {actions: {a/b@v2: null}}}\n`,
      ['cancel the line "a/b@v2" of "actions"']
    ],
    [inJob('{disable: true}'), ['turn off job "unit"']],
    [inJob('{replace: true, runs-on: x}'), ['replace job "unit"']],
    [inJob('{runs-on: x}'), ['add job "unit"']],
    [
      patching('{remove: a}, {replace: b, steps: [{run: x}]}, {merge: c, step: {env: {A: 1}}}'),
      [
        'remove the step "a" from job "unit"',
        'replace the step "b" in job "unit"',
        'set "env.A" to "1" in the step "c" of job "unit"'
      ]
    ]
  ])('reads the overrides of %j with no network', async (manifest, expected) => {
    expect(await overridesOf(manifest)).toEqual(expected)
  })

  it('keeps apart two steps that only share their name', async () => {
    const [a, b] = ['x', 'y'].map(run =>
      repository({ [MANIFEST]: patching(`{append: [{name: Seed, run: ${run}}]}`) }, run)
    )
    const { stdout } = await cli(a, ['survey', a.root, b.root, '--from', 'o/ci'])
    expect(stdout).toMatch(/not fetched yet[^]*one repository has:\n {2}- x, .*\n {2}- y, /)
  })
})

describe('preview of an organisation', () => {
  it('says how far each change gets, with the totals first', async () => {
    const owner = await ownerWith('a', 'b')
    await owner.follower('c', inJob('{extend: true, timeout-minutes: 5}'))
    await owner.follower('d', patching('{remove: test}'))
    const library = owner
      .get('ci')
      .person.write({ 'node/tests.yml': LONGER['node/tests.yml'].replace('id: test', 'id: check') })
    const run = flags =>
      owner.cli(`preview --org o --from o/ci/node --library .${flags}`, { cwd: library.root })
    const plain = await run('')
    expect(plain.status).toBe(1)
    expect(plain.stdout).toMatch(/^Of 4 that use this library, 1 would break, 3 would change/)
    const { status, stdout } = await run(' --fix --diff')
    expect(status).toBe(0)
    expect(stdout).not.toContain('(preset, from')
    expect(stdout).toContain('reaches 3 of 4; held back in c (.github/pipelines.yml:7)')
    expect(stdout).toMatch(/would make these edits:\n {2}- in 1 of 4: d\n[^]*\+.*remove: check/)
    expect(stdout).toMatch(/would change like this:\n {2}- in 2 of 4: a and b\n[^]*\+ {4}timeout-minutes: 20/)
  })

  it('is left out, and does not fail, for a pull request that has no token', async () => {
    const owner = await ownerWith('a')
    const inputs = { mode: 'preview', token: '' }
    expect(await owner.action(inputs, { env: { GITHUB_EVENT_NAME: 'pull_request' } })).toMatchObject({
      status: 0,
      commands: [{ command: 'notice' }]
    })
    expect(await owner.action(inputs, { env: { GITHUB_EVENT_NAME: 'push' } })).toMatchObject({ status: 1 })
    expect(owner.requests).toEqual([])
  })
})

it('a preview says when its repositories follow different refs', async () => {
  const owner = await ownerWith('a')
  owner.release(LONGER, 'v2')
  await owner.follower('b', FOLLOWS.replace('v1', 'v2'))
  const { stdout } = await owner.cli('preview --org o --from o/ci/node --library .', {
    cwd: owner.get('ci').person.root
  })
  expect(stdout).toContain('each is shown as if it took this release: v1 (a) and v2 (b).')
})
