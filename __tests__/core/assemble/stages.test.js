import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import { assemble, cli, json } from '../../support/cli.js'
import { bare, evaluate } from '../../support/runner.js'
import { calledFile, JOB, pipeline } from '../../support/scratch.js'

/** A project with one job a line from line 2 on, each given as its stage, id and other keys. */
function project(more, ...jobs) {
  const lines = jobs.map(([stage, id, keys], index) => {
    const [opens, closes] = [stage !== jobs[index - 1]?.[0], stage !== jobs[index + 1]?.[0]]
    return `  ${opens ? `${stage}: {` : ' '}${id}: {${keys ? `${keys}, ` : ''}${JOB}}${closes ? '}' : ','}`
  })
  return { more, 'project.yml': `hooks:\n${lines.join('\n')}\n` }
}

const afterSkipOf = id =>
  `!cancelled() && !failure() && (needs.${id}.result == 'success' || needs.${id}.result == 'skipped')`
const CONTINUE = 'on_skip: continue'

test.each([
  ['if: vars.X', '', '', true],
  ['if: false', '', '', true],
  ['if: vars.X', 'if: success()', '', true],
  ['if: always()', '', '', false],
  ['if: "!cancelled()"', '', '', false],
  ['if: vars.X', 'if: always()', '', false],
  ['if: vars.X', 'wait_for_stage: false', '', false],
  ['if: vars.X', '', 'on_skip: stop', false]
])('%j before %j with %j warns of skips: %s', async (first, second, more, warns) => {
  const { problems } = await assemble(project(more, ['build', 'a', first], ['deploy', 'b', second]))
  expect(problems).toEqual(warns ? ['warning project.yml:2 skip-propagates'] : [])
})

test('a guard adds no dependency where a job in between vouches for the earlier ones', async () => {
  const { jobs } = await assemble(
    project(CONTINUE, ['build', 'a'], ['test', 'b', 'if: vars.X'], ['test', 'c'], ['deploy', 'd'])
  )
  expect([jobs.c.if, jobs.d.needs, jobs.d.if]).toEqual([
    undefined,
    ['b', 'c'],
    `\${{ ${afterSkipOf('b')} && needs.c.result == 'success' }}`
  ])
})

test.each([
  ['if: vars.X', JOB],
  ['', 'uses: ./.github/workflows/x.yml']
])('a guard looks past %j %j, which may be skipped', async (keys, work) => {
  const files = project(CONTINUE, ['build', 'a', 'if: vars.A'], ['test', 'b', keys], ['deploy', 'c'])
  const folder = pipeline(files).edit(
    'project.yml',
    `b: {${keys && `${keys}, `}${JOB}`,
    `b: {${keys && `${keys}, `}${work}`
  )
  expect((await cli(folder, 'explain c')).stdout).toMatch(
    /"on_skip" is continue at configuration.yml:5[^]*\n {2}a: the jobs in between may be skipped/
  )
})

test.each([
  ['vars.A || vars.B', '(vars.A || vars.B)'],
  ['"${{ vars.A }}\\n"', '(vars.A)'],
  ['false', '(false)'],
  ['"vars.A == \'always()\'"', "(vars.A == 'always()')"],
  ['"${{ vars.A }} {is} it\'s"', "(format('{0} {{is}} it''s', vars.A))"]
])('a guard takes in the condition %s', async (own, joined) => {
  const { jobs } = await assemble(
    project(CONTINUE, ['build', 'a', 'if: vars.X'], ['test', 'b', `if: ${own}`])
  )
  expect(jobs.b.if).toBe(`\${{ ${afterSkipOf('a')} && ${joined} }}`)
})

test.each(['secrets.A', 'vars.A) || (vars.B'])('a guard hides no mistake in %s', async own => {
  const { problems } = await assemble(
    project(CONTINUE, ['build', 'a', 'if: vars.X'], ['test', 'b', `if: ${own}`])
  )
  expect(problems).toEqual(['project.yml:3 github-syntax'])
})

describe('a call to a workflow', () => {
  const calling = (more, uses, called = {}) => ({
    more,
    ...called,
    'project.yml': `hooks:\n  build: {a: {uses: ${uses}}}\n  test: {b: {${JOB}}}\n`
  })
  const [LOCAL, INNER] = ['.github/workflows/x.yml', '.github/workflows/y.yml']
  const nesting = `on: workflow_call\njobs: {inner: {uses: ./${INNER}}}`

  test.each([
    ['in another repository', `o/r/${LOCAL}@${'a'.repeat(40)}`, {}, true, []],
    [
      'with a conditional job',
      `./${LOCAL}`,
      { [LOCAL]: calledFile('if: vars.X') },
      true,
      ['warning project.yml:2 skip-propagates']
    ],
    [
      'that calls such a one',
      `./${LOCAL}`,
      { [LOCAL]: nesting, [INNER]: calledFile('if: vars.X') },
      true,
      ['warning project.yml:2 skip-propagates']
    ],
    ['that is not in the checkout', `./${LOCAL}`, {}, true, ['warning project.yml:2 local-file']],
    [
      'whose jobs always run',
      `./${LOCAL}`,
      { [LOCAL]: nesting, [INNER]: calledFile('if: always()') },
      false,
      []
    ]
  ])('%s', async (_, uses, files, isGuarded, unset) => {
    const { jobs } = await assemble(calling(CONTINUE, uses, files))
    expect(jobs.b.if).toBe(isGuarded ? `\${{ ${afterSkipOf('a')} }}` : undefined)
    expect((await assemble(calling('', uses, files))).problems).toEqual(unset)
  })

  test('that a sparse checkout lacks does not make the workflow stale', async () => {
    const folder = pipeline(calling(CONTINUE, `./${LOCAL}`, { [LOCAL]: calledFile() }))
    await cli(folder, 'generate')
    fs.rmSync(folder.path(LOCAL))
    expect(await json(folder, 'check')).toMatchObject({
      status: 0,
      problems: ['warning project.yml:2 local-file']
    })
  })
})

test('between wide stages, a guard rules out the bad results and still fits', async () => {
  const stage = (name, keys) => Array.from({ length: 50 }, (_, index) => [name, `${name}${index}`, keys])
  const { jobs, problems } = await assemble(
    project(CONTINUE, ...stage('build', 'if: vars.X'), ...stage('test'))
  )
  expect([problems, jobs.test0.if]).toEqual([
    [],
    "${{ !cancelled() && !failure() && !contains(needs.*.result, 'cancelled') && !contains(needs.*.result, 'abandoned') }}"
  ])
})

test('a later stage waits for what an early job does not, and for no more', async () => {
  const early = ['test', 'y', 'wait_for_stage: false, needs: c']
  const { jobs } = await assemble(
    project('', ['build', 'a'], ['build', 'b', 'needs: a'], ['build', 'c'], early, ['deploy', 'z'])
  )
  expect([jobs.y.needs, jobs.z.needs]).toEqual([['c'], ['b', 'y']])
  expect((await assemble(project('', ['build', 'a', 'wait_for_stage: "no"']))).problems).toEqual([
    'project.yml:2 invalid-source'
  ])
})

describe('the required check', () => {
  const more =
    'required_check: {name: "CI: passed", runs-on: [self-hosted]}\ndefaults: {run: {shell: pwsh, working-directory: app}}'
  const checkOf = async () =>
    (await assemble(project(more, ['build', 'a'], ['deploy', 'b']))).jobs['required-check']

  test('always runs, after every job, with no permissions and whatever the defaults', async () => {
    const check = await checkOf()
    expect(check).toMatchObject({
      name: 'CI: passed',
      needs: ['a', 'b'],
      if: 'always()',
      'runs-on': ['self-hosted'],
      steps: [{ shell: 'bash', 'working-directory': '.' }]
    })
    expect(check.permissions).toEqual({})
  })

  test.each([
    ['success', 'success', 0],
    ['success', 'skipped', 0],
    ['skipped', 'skipped', 0],
    ['failure', 'skipped', 1],
    ['cancelled', 'skipped', 1],
    ['success', 'cancelled', 1],
    ['abandoned', 'skipped', 1]
  ])('after %s and %s, its script exits with %i', async (a, b, status) => {
    const [{ env, run }] = (await checkOf()).steps
    const RESULTS = evaluate(bare(env.RESULTS), {
      needs: { a: { result: a }, b: { result: b } }
    }).coerceString()
    expect(
      spawnSync('bash', ['-eo', 'pipefail', '-c', run], { env: { ...process.env, RESULTS } }).status
    ).toBe(status)
  })

  test.each([
    ['Required-Check', ''],
    ['x', 'name: Done']
  ])('refuses a job %s %s that would pass for it', async (id, keys) => {
    const { problems } = await assemble(
      project('required_check: Done\njob_names: source', ['build', id, keys])
    )
    expect(problems).toEqual(['project.yml:2 duplicate-id'])
  })
})

describe.each([
  ['a guard', `build: {a: {if: vars.A, ${JOB}}}`, ''],
  ['its paths', `build: {a: {${JOB}}}`, 'paths: [src/**], ']
])('a job that gets an "if" for %s', (_, before, keys) => {
  test.each([`[github.ref == 'refs/heads/main']`, '{branch: main}', '"${{ }}"'])(
    'does not lose its own, %s, which GitHub refuses',
    async condition => {
      const { problems } = await assemble({
        more: 'on_skip: continue',
        'project.yml': `hooks:\n  ${before}\n  deploy: {b: {if: ${condition}, ${keys}${JOB}}}\n`
      })
      expect(problems).toEqual(['project.yml:3 github-syntax'])
    }
  )
})
