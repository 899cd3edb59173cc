import fc from 'fast-check'
import { parse } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { PROPERTY } from '../../support/property.js'
import { JOB, repository } from '../../support/scratch.js'

const WORKFLOW = '.github/workflows/main.yml'
const SOURCES = '.github/pipelines/main'
const FROM = `init --from ${WORKFLOW}`

const workflowOf = needs =>
  `on: push\npermissions: {}\njobs:\n${Object.entries(needs)
    .map(([id, list]) => `  ${id}: {needs: [${list}], ${JOB}}\n`)
    .join('')}`

async function imported(text) {
  const folder = repository({ [WORKFLOW]: text })
  const before = folder.read(WORKFLOW)
  expect(await json(folder, FROM)).toMatchObject({ status: 0, problems: [], workflows: [{ changed: false }] })
  expect([folder.read(WORKFLOW), (await cli(folder, 'check --strict')).status]).toEqual([before, 0])
  return { folder, hooks: parse(folder.read(`${SOURCES}/project.yml`)).hooks }
}

test('a starter passes at once from any folder, with a drift check and schema comments', async () => {
  const folder = repository({ 'sub/x': '' })
  expect(await cli(folder, 'init', { cwd: 'sub' })).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringContaining('Next:')
  })
  for (const command of ['check --strict', 'generate --strict'])
    expect(await cli(folder, command)).toMatchObject({ status: 0, stderr: '' })
  expect(folder.read('.github/workflows/check-workflows.yml')).toContain('mode: check')
  expect(folder.read('.github/pipelines/ci/pkg_app.yml')).toMatch(
    /^# yaml-language-server: \$schema=https:.*\/schemas\/package.schema.json\n/
  )
  expect(folder.read('.github/workflows/ci.yml')).not.toContain('yaml-language-server')
})

test('a starter overwrites nothing', async () => {
  const mine = { '.github/workflows/ci.yml': 'mine', '.github/workflows/check-workflows.yml': 'mine too' }
  const folder = repository(mine)
  expect((await json(folder, 'init')).workflows).toMatchObject([{ path: '.github/workflows/ci-2.yml' }])
  const before = folder.snapshot()
  expect(before).toMatchObject(mine)
  expect([(await json(folder, 'init')).diagnostics[0].code, folder.snapshot()]).toEqual(['exists', before])
})

test.each([
  [
    { build: [], unit: ['build'], e2e: ['build'], deployStaging: ['unit', 'e2e'] },
    { build: ['build'], test: ['unit', 'e2e'], 'deploy-staging': ['deployStaging'] }
  ],
  [{ lint: [], build: [], test: ['build'] }, { main: ['lint', 'build', 'test'] }],
  [
    { a: [], b: ['a'], c: ['b'], d: ['b'], e: ['c', 'b'], f: ['e', 'c', 'd'] },
    { a: ['a'], b: ['b'], 'stage-3': ['c', 'd', 'e'], f: ['f'] }
  ],
  [
    { build_x: [], build_y: [], Build: ['build_x', 'build_y'] },
    { build: ['build_x', 'build_y'], 'build-2': ['Build'] }
  ]
])('%j is cut into %j', async (needs, stages) => {
  const { hooks } = await imported(workflowOf(needs))
  expect(Object.entries(hooks).map(([name, jobs]) => [name, Object.keys(jobs)])).toEqual(
    Object.entries(stages)
  )
})

test('a chain of 300 jobs is 300 stages with no needs left', async () => {
  const { hooks } = await imported(
    workflowOf(
      Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`j${at}`, at ? [`J${at - 1}`] : []]))
    )
  )
  expect([Object.keys(hooks).length, JSON.stringify(hooks).includes('needs')]).toEqual([300, false])
})

test('any graph keeps every direct dependency', async () => {
  const graphs = fc.array(fc.array(fc.nat(3).map(Boolean), { minLength: 8, maxLength: 8 }), {
    minLength: 1,
    maxLength: 8
  })
  await fc.assert(
    fc.asyncProperty(graphs, async rows => {
      const needs = Object.fromEntries(
        rows
          .map((row, at) => [`j${at}`, row.slice(0, at).flatMap((has, other) => (has ? `j${other}` : []))])
          .reverse()
      )
      const { folder } = await imported(workflowOf(needs))
      await cli(folder, 'generate')
      expect(
        Object.fromEntries(
          Object.entries(parse(folder.read(WORKFLOW)).jobs).map(([id, job]) => [id, (job.needs ?? []).sort()])
        )
      ).toEqual(needs)
    }),
    PROPERTY(60)
  )
})

const RICH = `
  # About the file.
  on:
    workflow_call:
      outputs:
        tag: {value: "\${{ jobs.build.outputs.tag }}"} # For callers.
  permissions: {}
  env: &shared
    REGION: eu # Shared.
  # Above the jobs.
  jobs:
    # About build.
    build:
      if: vars.BUILD
      runs-on: linux
      outputs: {tag: x}
      steps: &steps
        - run: echo '$[[ inputs.x ]]'
          env: *shared
    ship:
      name: Ship
      needs: build # Why.
      environment: \${{ needs.build.outputs.tag }}
      runs-on: linux
      steps: *steps
    # A job that was.
  # The end.
  `

test('comments, shared anchors and outputs survive, and generate then needs no --force', async () => {
  const { folder } = await imported(RICH)
  const before = parse(folder.read(WORKFLOW))
  const sources = folder.read(`${SOURCES}/configuration.yml`) + folder.read(`${SOURCES}/project.yml`)
  for (const comment of RICH.match(/# .*/g)) expect(sources).toContain(comment)
  expect((await cli(folder, 'generate --strict')).status).toBe(0)
  expect(parse(folder.read(WORKFLOW))).toEqual({
    ...before,
    jobs: { ...before.jobs, ship: { ...before.jobs.ship, needs: ['build'] } }
  })
})

test('--as-package keeps references working, and says which checks change', async () => {
  const folder = repository({ [WORKFLOW]: RICH })
  const { stdout, stderr } = await cli(folder, `${FROM} --as-package app`)
  expect([stderr, stdout.match(/.* -> .*/g), stdout.includes('--force')]).toEqual([
    '',
    ['  build -> build--app--build'],
    true
  ])
  expect((await json(folder, 'generate')).problems).toEqual([`${WORKFLOW} hand-written`])
  expect((await cli(folder, 'generate --force --strict')).status).toBe(0)
  const { on, jobs } = parse(folder.read(WORKFLOW))
  expect(on.workflow_call.outputs.tag.value).toBe('${{ jobs.build--app--build.outputs.tag }}')
  expect(jobs['ship--app--ship']).toMatchObject({
    needs: ['build--app--build'],
    environment: '${{ needs.build--app--build.outputs.tag }}'
  })
})

const ONE = workflowOf({ a: [] })

test.each([
  ['no workflow', 'name: x', '', 'not-importable'],
  ['an empty file', '', '', 'not-importable'],
  ['a generated one', `# AUTO-GENERATED by gh-ci-assembler\n${ONE}`, '', 'not-importable'],
  ['broken YAML', `${ONE}  b: [`, ':5', 'yaml-syntax'],
  ['a key of ours', `${ONE}stages: [x]`, ':5', 'unknown-key'],
  ['a directive', ONE.replace('needs', 'extend'), ':4', 'unknown-key'],
  ['a mistake', ONE.replace('run:', 'rnu:'), ':4', 'unknown-key'],
  ['a cycle', workflowOf({ a: ['a'] }), ':4', 'cycle'],
  [
    'a read that would start to work',
    `${workflowOf({ a: [], b: ['a'] })}  c: {needs: b, if: needs.a.result, ${JOB}}`,
    ':6',
    'not-importable'
  ]
])('refuses %s at its own line, and writes nothing', async (_, text, line, code) => {
  const folder = repository({ [WORKFLOW]: text })
  expect(await json(folder, FROM)).toMatchObject({ status: 1, problems: [`${WORKFLOW}${line} ${code}`] })
  expect(Object.keys(folder.snapshot())).toEqual([WORKFLOW])
})

test.each([
  ['init --as-package a', 'usage'],
  [`${FROM} --as-package A`, 'invalid-id'],
  ['init --from none.yml', 'file']
])('%s is %s', async (args, code) => {
  expect((await json(repository({ [WORKFLOW]: ONE }), args)).problems).toEqual([code])
})

test('--as-package points out ids that are used as data', async () => {
  const text = `${ONE}  b: {needs: a, if: "fromJSON(toJSON(needs)).a", ${JOB}}\n  c: {needs: a, if: "contains(needs.*.result, 'x')", ${JOB}}\n`
  expect((await cli(repository({ [WORKFLOW]: text }), `${FROM} --as-package p`)).stdout).toMatch(
    /ids as data.*\n.*pkg_p.yml:\d+\n\n/
  )
})

test('comments after the end of the document are kept', async () => {
  const { folder } = await imported(`${ONE}# One.\n...\n# Two.\n`)
  expect(folder.read(`${SOURCES}/project.yml`)).toMatch(/# One.[^]*# Two./)
})

test('under --strict, a finding of the audit leaves nothing behind', async () => {
  const folder = repository({ [WORKFLOW]: ONE.replace('{}', 'write-all') })
  expect(await json(folder, `${FROM} --strict`)).toMatchObject({
    status: 1,
    diagnostics: [{ code: 'broad-permissions' }]
  })
  expect(folder.has('.github/pipelines')).toBe(false)
})

test('an id with -- is kept', async () => {
  const { folder } = await imported(workflowOf({ 'a--b': [], c: ['a--b'] }))
  await cli(folder, 'generate')
  expect(Object.keys(parse(folder.read(WORKFLOW)).jobs)).toEqual(['a--b', 'c'])
})
