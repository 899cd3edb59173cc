import { cli, json, withSteps } from '../../support/cli.js'
import { OUTPUT, pipeline } from '../../support/scratch.js'

const [A, B] = ['a'.repeat(40), 'b'.repeat(40)]
const using = (...refs) => withSteps(...refs.map(ref => `uses: actions/cache@${ref}`))
const refsIn = folder => folder.read().match(/(?<=cache@).*/g)

/** As a bot does: every mention of the old ref, comments included. */
async function bumped(refs, from, to, more = 'keep_newer_actions: true') {
  const folder = pipeline({ ...using(...refs), more })
  await cli(folder, 'generate')
  return folder.edit(OUTPUT, `cache@${from}`, `cache@${to}`)
}

test.each([
  ['v4', 'v5', true],
  ['v9', 'v10', true],
  ['v4.1.0-beta.1', 'v4.1.0', true],
  ['release/v1', 'release/v2', true],
  [`${A} # v4.1.0`, `${B} # v4.2.0`, true],
  ['v4', `${B} # v5.0.0`, true],
  [`${A} # pinned to v1.0.0; see 9`, `${B} # pinned to v1.1.0; see 9`, true],
  [`${A} # v4.1.0`, 'v5', false],
  [`${A} # v4.1.0`, `${B} # v4.1.0`, false],
  [A, B, false],
  ['v4', 'v3', false],
  ['v4', 'main', false],
  ['v4', '1234567', false]
])('from %s to %s is kept: %s', async (from, to, isKept) => {
  const folder = await bumped([from], from, to)
  const { status, stdout } = await cli(folder, 'check --strict')
  expect([status, /is kept at .*\(pkg_a.yml:7\)/.test(stdout)]).toEqual([isKept ? 0 : 2, isKept])
  await cli(folder, 'generate')
  expect(refsIn(folder)).toEqual([isKept ? to : from])
})

test('catching the source up is drift, so that a later rollback works', async () => {
  const folder = (await bumped(['v4'], 'v4', 'v5')).write(using('v5'))
  expect(await cli(folder, 'check')).toMatchObject({
    status: 2,
    stdout: expect.stringContaining('brings that record up to date')
  })
  await cli(folder, 'generate')
  expect((await json(folder.write(using('v4')), 'generate --strict')).problems).toEqual([])
  expect(refsIn(folder)).toEqual(['v4'])
})

test('each use of one action is followed on its own', async () => {
  const folder = await bumped(['v3', 'v4'], 'v4', 'v6')
  await cli(folder.write(using('v2', 'v3', 'v4')), 'generate')
  expect(refsIn(folder)).toEqual(['v2', 'v3', 'v6'])
  await cli(folder.write(using('v2', 'v3', 'v3')), 'generate')
  expect(refsIn(folder)).toEqual(['v2', 'v3', 'v3'])
})

test('a bump from before the key was set is kept', async () => {
  const folder = (await bumped(['v4'], 'v4', 'v5', '')).edit(
    'configuration.yml',
    'stages',
    'keep_newer_actions: true\nstages'
  )
  await cli(folder, 'generate')
  expect(refsIn(folder)).toEqual(['v5'])
})

test('it cannot be had together with pins', async () => {
  const folder = pipeline({ ...using('v4'), more: 'pin_actions: true\nkeep_newer_actions: true' })
  expect((await json(folder, 'generate')).problems).toEqual(['configuration.yml:6 invalid-source'])
})

test('a bump stays with its step when steps come and move, and a rollback with its own', async () => {
  const steps = (...pairs) => withSteps(...pairs.map(([id, ref]) => `id: ${id}\nuses: actions/cache@${ref}`))
  const folder = pipeline({ ...steps(['x', 'v4'], ['y', 'v3']), more: 'keep_newer_actions: true' })
  await cli(folder, 'generate')
  folder.edit(OUTPUT, 'cache@v4', 'cache@v6').edit(OUTPUT, 'cache@v3', 'cache@v5')
  await cli(folder.write(steps(['new', 'v4'], ['y', 'v3'], ['x', 'v4'])), 'generate')
  expect(refsIn(folder)).toEqual(['v6', 'v5', 'v6'])
  await cli(folder.write(steps(['new', 'v4'], ['y', 'v3'], ['x', 'v3'])), 'generate')
  expect(refsIn(folder)).toEqual(['v6', 'v5', 'v3'])
})
