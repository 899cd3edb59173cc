// What the report and the hints tell a repository that follows a remote library.
import { cli, json } from '../support/cli.js'
import { following, MANIFEST } from '../support/following.js'

const WORKFLOW = '.github/workflows/ci.yml'
const COMMIT = 'c'.repeat(40)
const job = (...steps) => ({ 'runs-on': 'ubuntu-latest', steps })
const base = (jobs, more) => ({ on: 'push', permissions: {}, jobs, ...more })
const listing = (entry = null, more) => ({ version: '1', workflows: { 'ci.yml': entry }, ...more })
const followingBase = (file, entry, more) =>
  following(
    { 'ci.yml': file, 'preset.yml': listing() },
    listing(entry, { from: 'o/ci@v1', extends: 'preset.yml', ...more })
  )
const hintOf = ({ diagnostics }, code) => diagnostics.find(one => one.code === code).hint

describe('after a bot raises an action', () => {
  const LIBRARY = base(
    {
      scan: job({ uses: 'actions/scan@v1' }),
      unit: job({ uses: 'actions/a@v1' }, { uses: 'actions/b@1.2' })
    },
    { locked: ['scan'] }
  )

  test.each([{}, { actions: { 'actions/scan': 'v2' } }])(
    'in a locked job, with %j, only the library and undoing are offered',
    async more => {
      const { folder } = await followingBase(LIBRARY, {}, more)
      const { status, stdout } = await cli(folder.edit(WORKFLOW, 'scan@v1', 'scan@v2'), 'check')
      expect(status).toBe(2)
      expect(stdout).toMatch(/locked job "scan".*in the library, or undo/)
      expect(stdout).not.toMatch(/under "actions"|assembler absorb/)
      expect(hintOf(await json(folder, 'generate'), 'action-downgraded')).toMatch(
        /in the library or undo that edit; job "scan" is locked/
      )
    }
  )

  test('in another job, check says which way its changes go, and offers both ways', async () => {
    const { folder } = await followingBase(LIBRARY, {})
    const { stdout } = await cli(folder.edit(WORKFLOW, 'a@v1', 'a@v2'), 'check')
    expect(stdout).toMatch(/Regenerating it would make[^]*is lowered[^]*under "actions"[^]*assembler absorb/)
    expect(stdout).not.toContain('locked job')
  })

  test.each([
    ['a@v1', 'a@v2', "actions/a: '>= v2'"],
    ['a@v1', `a@${COMMIT} # v2.0.0`, `actions/a: '>= ${COMMIT}' # v2.0.0`],
    ['b@1.2', 'b@1.3', 'actions/b: 1.3']
  ])('from %s to %s, the hinted line keeps it', async (from, to, line) => {
    const { folder } = await followingBase(LIBRARY, {})
    const raised = folder.edit(WORKFLOW, from, to).read(WORKFLOW)
    expect(hintOf(await json(folder, 'generate'), 'action-downgraded')).toContain(`add "${line}" under`)
    folder.write({ [WORKFLOW]: raised, [MANIFEST]: `${folder.read(MANIFEST)}actions:\n  ${line}\n` })
    expect(await cli(folder, 'check')).toMatchObject({ status: 0 })
  })

  test('keep_newer_actions starts its record calmly, and keeps a bump in a locked job', async () => {
    const { folder } = await followingBase(LIBRARY, {})
    folder.write({ [MANIFEST]: `${folder.read(MANIFEST)}keep_newer_actions: true\n` })
    expect((await cli(folder, 'generate')).stdout).toContain('adds that record, as is normal')
    expect(await cli(folder.edit(WORKFLOW, 'scan@v1', 'scan@v2'), 'check')).toMatchObject({ status: 0 })
  })
})

test.each([
  [{}, false],
  [{ inputs: { level: { default: 'high' } } }, true]
])('a lock in a base with %j offers inputs: %s', async (more, isOffered) => {
  const { first } = await followingBase(
    base({ scan: job({ run: 'scan $[[ inputs.level ]]' }) }, { locked: ['scan'], ...more }),
    { jobs: { scan: { disable: true } } }
  )
  const { message, hint } = first.diagnostics.find(({ code }) => code === 'locked')
  expect(message).toContain('this file cannot disable it')
  expect(hint.includes('inputs')).toBe(isOffered)
})

test('a step that moves into the library is said to run once again, and to be lost only when it is', async () => {
  const withSteps = (...scripts) => base({ unit: job(...scripts.map(run => ({ run }))) })
  const { release, update, printed } = await followingBase(withSteps('build'), {
    jobs: { unit: { extend: { patch_steps: [{ append: [{ run: 'seed' }] }] } } }
  })
  release({ 'ci.yml': withSteps('build', 'seed') })
  expect(hintOf(await update(), 'doubled-step')).toContain('--fix')
  const { stdout } = await printed('update --fix')
  expect(stdout).toContain('job "unit" now runs the step "seed" once, and not twice')
  expect(stdout).not.toContain('loses')
  release({ 'ci.yml': withSteps('build') })
  expect((await printed('update')).stdout).toContain('job "unit" loses the step "seed"')
})

test.each([{ files: { 'bot.yml': null } }, { everywhere: { quiet: null } }])(
  'the opt-out %j may be ahead of the vendored preset',
  async more => {
    const { first } = await followingBase(base({ unit: job({ run: 'make' }) }), {}, more)
    expect(hintOf(first, 'nothing-to-remove')).toContain('run "gh-ci-assembler update"')
  }
)

describe('a change is placed in the file that makes it', () => {
  test("a preset's change to every step", async () => {
    const { release, printed } = await followingBase(base({ unit: job({ uses: 'actions/a@v1' }) }), {})
    const everywhere = { quiet: { steps: 'actions/a', default: { with: { quiet: true } } } }
    release({ 'preset.yml': listing(null, { everywhere }) })
    expect((await printed('update')).stdout).toMatch(/changes "with.quiet".*preset.yml:\d+\)/)
  })

  test("an item that the manifest appends to an input's list", async () => {
    const unit = { ...job({ run: 'make' }), strategy: { matrix: { node: '$[[ inputs.node ]]' } } }
    const inputs = { node: { type: 'array', default: [22] } }
    const { folder } = await followingBase(base({ unit }, { inputs }), {})
    folder.edit(MANIFEST, '{}', '{with: {node: {append: [24]}}}')
    expect((await cli(folder, 'generate')).stdout).toMatch(/gains "24".*\(.github\/pipelines.yml:3\)/)
  })
})
