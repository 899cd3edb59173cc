// `absorb` must not undo an edit of a source, or change a workflow that it was not asked about.
import { cli, json } from '../support/cli.js'
import { gitInit } from '../support/git.js'

const [MANIFEST, WORKFLOW] = ['.github/pipelines.yml', '.github/workflows/ci.yml']
const job = id =>
  `  ${id}:\n    runs-on: linux\n    timeout-minutes: 5\n    steps:\n      - run: make ${id}\n`
const BASE = `on: push\npermissions: {}\njobs:\n${job('unit')}${job('fuzz')}`
const DISABLE = '    jobs: {fuzz: {disable: true}}\n'

async function committed(files) {
  const folder = gitInit().write(files)
  await cli(folder, 'generate')
  folder.commit()
  return folder
}
const withManifest = () =>
  committed({ 'lib/ci.yml': BASE, [MANIFEST]: `version: 1\nfrom: ./lib\nworkflows:\n  ci.yml:\n${DISABLE}` })

test.each([
  ['only a source is edited', folder => folder.edit(MANIFEST, DISABLE, ''), MANIFEST],
  ['that edit is staged', folder => folder.edit(MANIFEST, DISABLE, '').git('add', '--all'), MANIFEST],
  [
    'the workflow has another edit too',
    folder => folder.edit(MANIFEST, DISABLE, '').edit(WORKFLOW, ': 5', ': 6'),
    MANIFEST
  ],
  [
    'a step was added to the base, and another to the workflow',
    folder =>
      folder
        .edit('lib/ci.yml', 'make unit\n', 'make unit\n      - run: upload\n')
        .edit(WORKFLOW, '      - run', '      - uses: actions/cache@v4\n      - run'),
    'lib/ci.yml'
  ]
])('it refuses when %s', async (_, edit, source) => {
  const folder = await withManifest()
  edit(folder)
  const before = folder.snapshot()
  const { status, diagnostics } = await json(folder, 'absorb')
  expect([status, diagnostics, folder.snapshot()]).toMatchObject([
    1,
    [{ code: 'uncommitted', file: source, message: expect.stringContaining('would undo') }],
    before
  ])
})

test('it takes a committed edit of the workflow, as a bot makes one', async () => {
  const folder = (await withManifest()).edit(WORKFLOW, ': 5', ': 6')
  folder.commit()
  expect([(await cli(folder, 'absorb')).status, (await cli(folder, 'check')).status]).toEqual([0, 0])
})

test('it takes an edit of the workflow beside an edit of another source that was generated', async () => {
  const folder = (await withManifest()).edit(MANIFEST, DISABLE, '')
  await cli(folder, 'generate')
  folder.edit(WORKFLOW, 'make unit', 'make all')
  expect([(await cli(folder, 'absorb')).status, folder.read('lib/ci.yml')]).toEqual([
    0,
    expect.stringContaining('make all')
  ])
})

test.each([
  ['in a usual place', '.github/pipelines/b/configuration.yml', true],
  ['in a usual place, with no workflow yet', '.github/pipelines/b/configuration.yml', false],
  ['known only by its header', 'ci/deep/er/b.yml', true]
])('--conf leaves a shared base alone for a configuration %s', async (_, other, isGenerated) => {
  const configuration = name =>
    `version: 1\nextends: ../../../lib/ci.yml\noutput: .github/workflows/${name}.yml\n`
  const own = '.github/pipelines/a/configuration.yml'
  const folder = gitInit().write({
    'lib/ci.yml': BASE,
    [own]: configuration('ci'),
    [other]: configuration('b')
  })
  await cli(folder, ['generate', '-c', own, ...(isGenerated ? ['-c', other] : [])])
  folder.commit()
  folder.edit(WORKFLOW, 'make unit', 'make all')
  expect([(await cli(folder, `absorb -c ${own}`)).status, folder.read('lib/ci.yml')]).toEqual([0, BASE])
  expect(folder.read(own)).toContain('make all')
})
