// A rollout reads only some files, and works out its commit without git. It must still propose what `pull-request` mode does.
import fs from 'node:fs'
import { BASE, branchOf, FOLLOWS, LIBRARY, LONGER, MANIFEST, ownerWith } from '../support/fake-owner.js'

const OWN = '.github/workflows/own.yml'
const OWN_BASE = BASE.replace('Tests', 'Own').replace('unit', 'own')
const copying = files => ({ 'node/preset.yml': `${LIBRARY['node/preset.yml']}files: ${files}\n` })

/** Rolls out to `web`. Neither a rollout from a checkout nor `pull-request` mode may then find anything to change. */
async function expectAgreement(owner) {
  const [web] = (await owner.json('rollout --only web')).repositories
  expect(web).toMatchObject({ operation: 'created', errors: [] })
  const again = await owner.json(['rollout', '--dry-run', owner.checkout('web').root])
  expect(again.repositories).toMatchObject([{ reason: 'current', files: web.files }])
  const env = { GITHUB_REPOSITORY: 'o/web', GITHUB_SERVER_URL: owner.url }
  const { operation, writes } = await owner
    .get('web')
    .run({ update: 'true', fix: 'true', prune: 'true' }, { env })
  expect([operation, writes]).toEqual(['none', []])
  return web.files
}

describe('rollout proposes what pull-request mode does', () => {
  it('for copies with carriage returns, which stay unless the repository has git take them out', async () => {
    const owner = await ownerWith()
    await owner.follower('web', FOLLOWS, { 'auto/.gitattributes': '* text=auto\nraw.bat -text\n' })
    owner.release({
      ...copying('{run.bat: run.bat, auto/run.bat: run.bat, auto/raw.bat: run.bat}'),
      'node/run.bat': 'one\r\ntwo\r\n'
    })
    await expectAgreement(owner)
    const { bare } = owner.get('web')
    const sizeOf = name => bare.git('cat-file', '-s', `${branchOf()}:${name}`)
    expect(['run.bat', 'auto/run.bat', 'auto/raw.bat'].map(sizeOf)).toEqual(['10', '8', '10'])
  })

  it('for a copy that only gains its run bit, in a manifest with no workflow', async () => {
    const owner = await ownerWith()
    owner.release({ 'node/run.sh': 'true\n' })
    await owner.follower('web', "version: '1'\nfrom: o/ci/node@v1\nfiles: {bin/run.sh: run.sh}\n")
    fs.chmodSync(owner.get('ci').person.path('node/run.sh'), 0o755)
    owner.release({})
    expect(await expectAgreement(owner)).toContain('bin/run.sh')
  })

  it('for a vendored file that moves, and a second source', async () => {
    const owner = await ownerWith()
    owner.release({ 'node/own.yml': OWN_BASE }, 'v0')
    owner.release({})
    await owner.follower('web', `${FOLLOWS}workflows: {own.yml: {extends: o/ci/node/own.yml@v0}}\n`, {
      '.github/pipelines/more/configuration.yml':
        "version: '1'\nextends: o/ci/node/tests.yml@v1\nname: More\njobs: {unit: {extend: true, name: more}}\n"
    })
    owner.release({
      'node/tests.yml':
        'extends: own.yml\njobs: {own: {extend: true, name: mine}, unit: {runs-on: x, steps: [{run: x}]}}\n'
    })
    expect((await expectAgreement(owner)).join()).toMatch(
      /more\/configuration\.lock.*@v0\/node\/own\.yml|@v0\/node\/own\.yml.*more\/configuration\.lock/
    )
  })

  it('for a vendored file that is no longer used, behind a linked folder', async () => {
    const owner = await ownerWith()
    const { person } = owner.add('web')
    person.write({
      'ci/configuration.yml': "version: '1'\nextends: o/ci/node/tests.yml@v1\n",
      '.github/pipelines/NOTE': ''
    })
    fs.symlinkSync('../../ci', person.path('.github/pipelines/tests'))
    person.write({ 'ci/configuration.vendor/o/ci/gone/old.yml': 'on: push\n' })
    owner.commit('web')
    expect(await expectAgreement(owner)).toContain('ci/configuration.vendor/o/ci/gone/old.yml')
  })

  /** `web` also has a workflow from a source that is in none of the usual places. */
  async function withOwnSource(files) {
    const owner = await ownerWith('web')
    const { person } = owner.get('web')
    person.write({ 'ci/old.yml': `version: '1'\noutput: ${OWN}\n${OWN_BASE}`, 'ci/NOTE': '', ...files })
    expect(await owner.cli('generate --conf ci/old.yml', { cwd: person.root })).toMatchObject({ status: 0 })
    owner.release(LONGER)
    return [owner, person]
  }

  it('for a workflow whose source has moved, which is not pruned', async () => {
    const [owner, person] = await withOwnSource()
    fs.renameSync(person.path('ci/old.yml'), person.path('ci/new.yml'))
    owner.commit('web')
    expect(await expectAgreement(owner)).not.toContain(OWN)
  })

  it('for a workflow whose source is gone, in a repository with submodules', async () => {
    const [owner, person] = await withOwnSource({ '.gitmodules': '' })
    fs.rmSync(person.path('ci/old.yml'))
    owner.commit('web')
    expect(await expectAgreement(owner)).toContain(OWN)
  })
})

it('says of a missing file what it would say in a whole checkout', async () => {
  const owner = await ownerWith()
  owner.add('web', {
    [MANIFEST]: `${FOLLOWS}workflows: {own.yml: {extends: ./ci/own.yml}}\n`,
    'ci/Own.yml': OWN_BASE
  })
  const [sparse] = (await owner.json('rollout')).repositories
  const [whole] = (await owner.json(['rollout', owner.checkout('web').root])).repositories
  expect([sparse.operation, sparse.errors]).toEqual(['failed', whole.errors])
})

it('takes no run bit from a checkout whose git ignores them', async () => {
  const owner = await ownerWith('web')
  const checkout = owner.checkout('web')
  checkout.git('config', 'core.fileMode', 'false')
  fs.chmodSync(checkout.path(MANIFEST), 0o755)
  expect((await owner.json(['rollout', checkout.root])).operations).toEqual({ web: 'none' })
})
