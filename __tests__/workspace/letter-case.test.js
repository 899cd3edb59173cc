import path from 'node:path'
import { refuseWrongCase } from '../../src/workspace/files/letter-case.js'
import { json } from '../support/cli.js'
import { JOB, onePackage, repository } from '../support/scratch.js'

const WORKFLOW = `on: push\npermissions: {}\njobs: {x: {${JOB}}}\n`
const STAGED = 'on: push\npermissions: {}\nstages: [build]\n'
const FILES = { 'lib/base.yml': WORKFLOW, 'lib/pkg.yml': onePackage('a'), 'lib/project.yml': '' }

test.each([
  ['extends: lib/Base.yml', 'lib/base.yml'],
  ['extends: LIB/base.yml', 'lib/base.yml'],
  [`packages: [lib/PKG.yml]\n${STAGED}`, 'lib/pkg.yml'],
  [`packages: [Lib/pk*.yml]\n${STAGED}`, 'lib'],
  ['project: lib/Project.yml\nextends: lib/base.yml', 'lib/project.yml']
])('%j is refused, with the right spelling', async (keys, spelling) => {
  const { status, diagnostics } = await json(
    repository({ ...FILES, 'configuration.yml': `version: 1\n${keys}` }),
    'check'
  )
  expect([status, diagnostics]).toMatchObject([
    1,
    [{ code: 'no-match', line: 2, message: expect.stringContaining(`is spelt "${spelling}"`) }]
  ])
})

test('the refusal rests on what folders list, so it holds where the wrong spelling opens the file', () => {
  const root = path.resolve('/repository')
  const list = folder => (folder === root ? ['Lib'] : ['cafe\u0301.yml', 'a.yml', 'A.yml'])
  const attempt = name => () => refuseWrongCase(root, path.join(root, name), undefined, list)
  expect(attempt('lib/a.yml')).toThrow('is spelt "Lib/a.yml"')
  for (const name of ['Lib/A.yml', 'Lib/caf\u00e9.yml', 'Lib/other.yml']) expect(attempt(name)).not.toThrow()
})

test.each([
  [
    'version: 1.0\nfrom: ./lib\nworkflows: {base.yml: }',
    ['warning .github/pipelines.yml:1 source-passed-over']
  ],
  ['version: 2\nworkflows: {build: {}}', []]
])('beside a configuration, a file %j in the place of the manifest', async (text, problems) => {
  const folder = repository({
    ...FILES,
    'configuration.yml': `version: 1\n${WORKFLOW}`,
    '.github/pipelines.yml': text
  })
  expect((await json(folder, 'generate')).problems).toEqual(problems)
})

test("a manifest that is no longer read as one is known by its workflow's header", async () => {
  const manifest = '.github/pipelines.yml'
  const folder = repository({
    ...FILES,
    'configuration.yml': `version: 1\n${WORKFLOW}`,
    [manifest]: 'version: 1\nworkflows: {a.yml: {extends: ./lib/base.yml}}'
  })
  await json(folder, 'generate')
  expect((await json(folder.edit(manifest, 'version', 'verison'), 'check')).problems).toEqual([
    `warning ${manifest}:1 source-passed-over`
  ])
})
