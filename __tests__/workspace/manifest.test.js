import fs from 'node:fs'
import { parse } from 'yaml'
import { brief, cli, json } from '../support/cli.js'
import { fileServer, httpServer } from '../support/git-server.js'
import { GIT_ENV } from '../support/git.js'
import { github } from '../support/github.js'
import { runAction, runCli } from '../support/processes.js'
import { JOB, repository } from '../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const workflow = name => `.github/workflows/${name}.yml`
const LIBRARY = {
  'lib/a.yml': `inputs: {branch: {default: main}}\npackages: [../parts.yml]\non: {push: {branches: ['$[[ inputs.branch ]]']}}\npermissions: {}\nrules: {number-spelling: error}\njobs: {a: {runs-on: x, env: {V: 3.10}, steps: [{include: build}]}}`,
  'lib/b.yml': `on: push\npermissions: {}\njobs: {b: {${JOB}}}`,
  'parts.yml': 'id: parts\nfragments: {build: {steps: [{run: build}]}}'
}
/** Its entries start on line 5. */
const manifest = (entries, from = './lib', root = '') => ({
  [MANIFEST]: `version: '1'\nfrom: ${from}\nrules: {number-spelling: off}\nworkflows:\n${entries.replace(/^/gm, '  ')}\n${root}`
})
const local = (...args) => repository({ ...LIBRARY, ...manifest(...args) })

test("its root holds for every entry that does not say otherwise, and wins over a base's", async () => {
  const entries =
    'a.yml:\nb.yml:\nc.yml: {extends: a.yml, with: {branch: c}, rules: {number-spelling: warning}}\nd.yml: {extends: ./lib/a.yml, with: {branch: null}, jobs: {own: {include: small}}}'
  const folder = local(entries, './lib', `with: {branch: root}\nfragments: {small: {job: {${JOB}}}}`)
  expect((await json(folder, 'generate')).problems).toEqual(['warning lib/a.yml:6 number-spelling'])
  const [a, c, d] = ['a', 'c', 'd'].map(name => parse(folder.read(workflow(name))))
  expect([a, c, d].map(one => one.on.push.branches[0])).toEqual(['root', 'c', 'main'])
  expect(Object.keys(d.jobs)).toEqual(['a', 'own'])
})

test.each([
  [['c.yml:'], 5, 'no-match'],
  [['a:'], 5, 'invalid-source'],
  [['../a.yml: {extends: a.yml}'], 5, 'invalid-source'],
  [['a.yml: {output: b.yml}'], 5, 'unknown-source-key'],
  [['a.yml: {wiht: {}}'], 5, 'unknown-source-key'],
  [['a.yml: [b]'], 5, 'invalid-source'],
  [['a.yml: {extends: }'], 5, 'empty-value'],
  [['b.yml: {with: {branch: a}}'], 5, 'invalid-input'],
  [['a.yml:\nA.yml: {extends: a.yml}'], 6, 'output-conflict'],
  [['a.yml: {extends: a.yml}', 'null'], 5, 'no-match'],
  [['a.yml:', 'lib'], 2, 'invalid-remote'],
  [['a.yml:', 'o/ci/../x@v1'], 2, 'invalid-remote'],
  [['a.yml: {extends: ../../x.yml}', 'o/ci/lib@v1'], 5, 'unsafe-path'],
  [['b.yml:', './lib', 'with: {branch: a}'], 6, 'invalid-input'],
  [['b.yml:', './lib', 'env: {}'], 6, 'unknown-source-key']
])('%j is an error on line %i, %s, and nothing is written', async (row, line, code) => {
  const folder = local(...row)
  const before = folder.snapshot()
  expect([(await json(folder, 'generate')).problems, folder.snapshot()]).toEqual([
    [`${MANIFEST}:${line} ${code}`],
    before
  ])
})

test('a workflow that it no longer lists is dead', async () => {
  const folder = local('a.yml:\nb.yml:')
  await cli(folder, 'generate')
  folder.write(manifest('a.yml:'))
  expect((await runAction(folder, { mode: 'check' })).commands).toMatchObject([
    { title: 'dead-workflow', file: workflow('b') }
  ])
  expect((await json(folder, 'generate --prune')).pruned).toEqual([workflow('b')])
})

test('a file that many workflows use is read once', async () => {
  const folder = local('a.yml:\nb.yml: {extends: a.yml}\nc.yml: {extends: a.yml}')
  const { readFileSync } = fs
  const read = []
  fs.readFileSync = (file, ...rest) => (read.push(file), readFileSync(file, ...rest))
  const { status } = await cli(folder, 'generate').finally(() => (fs.readFileSync = readFileSync))
  expect([status, read.filter(file => String(file).startsWith(folder.root)).sort()]).toEqual([
    0,
    [MANIFEST, 'lib/a.yml', 'parts.yml'].map(name => folder.path(name))
  ])
})

describe('with a remote library', () => {
  const FILES = manifest('a.yml:\nb.yml:', 'o/ci/lib@v1')
  async function serving() {
    const server = await httpServer()
    const library = server.repository('o/ci', LIBRARY, 'v1')
    const release = files => (library.commit(files), library.git('tag', '--force', 'v1'))
    const update = async folder => {
      const { stdout } = await runCli(folder, ['update', '--format', 'json'], {
        env: { ...GIT_ENV, GITHUB_SERVER_URL: server.url }
      })
      return JSON.parse(stdout)
    }
    return { server, release, update }
  }

  test('one fetch gives one lock, and check is offline', async () => {
    const { server, release, update } = await serving()
    const folder = repository(FILES)
    expect((await update(folder)).diagnostics).toEqual([])
    expect(server.requests.filter(({ isFetch }) => isFetch)).toHaveLength(1)
    expect(Object.keys(parse(folder.read('.github/pipelines.lock')).packages)).toEqual(
      ['lib/a.yml', 'lib/b.yml', 'parts.yml'].map(name => `o/ci/${name}@v1`)
    )
    expect((await cli(folder, 'check --strict')).status).toBe(0)

    const before = folder.snapshot()
    release({ 'README.md': 'Nothing in use.' })
    expect([(await update(folder)).workflows.flatMap(one => one.changes), folder.snapshot()]).toEqual([
      [],
      before
    ])

    release({ 'lib/b.yml': 'extends: ../../x.yml' })
    expect([(await update(folder)).diagnostics.map(brief), folder.snapshot()]).toEqual([
      ['.github/pipelines.vendor/o/ci/lib/b.yml:1 unsafe-path'],
      before
    ])

    await update(folder.write(manifest('a.yml:', 'o/ci/lib@v1')))
    expect(folder.has('.github/pipelines.vendor/o/ci/lib/b.yml')).toBe(false)
  })

  test('a scheduled run opens one pull request', async () => {
    const { server } = await serving()
    const hub = await github(FILES)
    await hub.run({ update: true }, { env: { GITHUB_SERVER_URL: server.url } })
    expect(hub.open).toMatchObject([{ head: 'gh-ci-assembler/main/pipelines' }])
    expect(hub.changed(hub.open[0].head)).toHaveLength(7)
  })
})

test("a repository's own actions come before a base's, however closely that names them", async () => {
  const folder = repository({
    'lib/a.yml':
      'on: push\npermissions: {}\nactions: {o/x@v1: v2}\njobs: {a: {runs-on: x, steps: [{uses: o/x@v1}]}}',
    ...manifest('a.yml:', './lib', 'actions: {o/x: v3}')
  })
  await cli(folder, 'generate')
  expect(folder.read(workflow('a'))).toContain('uses: o/x@v3')
})

describe('update, on a manifest that no longer uses its library', () => {
  const STORED = [
    '.github/pipelines.lock',
    '.github/pipelines.vendor/.gitattributes',
    '.github/pipelines.vendor/acme/ci/ci.yml'
  ]
  const BASE = `on: push\npermissions: {}\njobs: {x: {${JOB}}}\n`
  const manifest = workflows => ({ [MANIFEST]: `version: '1'\nfrom: acme/ci@v1\nworkflows: ${workflows}\n` })

  async function changedTo(workflows) {
    const server = fileServer()
    server.repository('acme/ci', { 'ci.yml': BASE }, 'v1')
    const options = { env: { GITHUB_SERVER_URL: server.url } }
    const folder = repository(manifest('{ci.yml: }'))
    await cli(folder, 'update', options)
    expect(STORED.filter(name => folder.has(name))).toEqual(STORED)
    return [folder.write(manifest(workflows)), options]
  }

  test.each([
    ['no workflow', '{}'],
    [
      'only a workflow of its own',
      `{ci.yml: {extends: null, on: push, permissions: {}, jobs: {x: {${JOB}}}}}`
    ]
  ])('removes the lock and the copies when %s is left', async (_, workflows) => {
    const [folder, options] = await changedTo(workflows)
    const { status, stdout } = await cli(folder, 'update --prune', options)
    expect(status).toBe(0)
    for (const name of STORED) expect(stdout).toContain(`Removed ${name}.\n`)
    expect([STORED[0], '.github/pipelines.vendor'].filter(name => folder.has(name))).toEqual([])
  })

  test('a dry run names them, and removes nothing', async () => {
    const [folder, options] = await changedTo('{}')
    const before = folder.snapshot()
    const { stored } = await json(folder, 'update --dry-run', options)
    expect(stored).toEqual(STORED.map(path => ({ path, removed: true })))
    expect(folder.snapshot()).toEqual(before)
  })

  test('a pull request removes them', async () => {
    const [folder, { env }] = await changedTo('{}')
    const hub = await github(folder.snapshot())
    expect((await hub.run({ update: true, prune: true, 'pr-branch': 'b' }, { env })).operation).toBe(
      'created'
    )
    expect(hub.changed('b')).toEqual([...STORED, '.github/workflows/ci.yml'])
  })

  test('--to moves a manifest that lists no workflow', async () => {
    const folder = repository(manifest('{}'))
    expect(await cli(folder, 'update --to v2')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Wrote .github\/pipelines.yml.\n[^]*\n\+from: acme\/ci@v2\n/)
    })
    expect(folder.read(MANIFEST)).toContain('from: acme/ci@v2\n')
  })
})
