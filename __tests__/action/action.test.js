import { cli, withJob, withSteps } from '../support/cli.js'
import { NODES, runAction } from '../support/processes.js'
import { CONFIGURATION, onePackage, OUTPUT, pipeline, repository } from '../support/scratch.js'

const FILES = { 'pkg_a.yml': onePackage('a') }

describe.each(NODES)('on %s', (_, node) => {
  test("generate writes the CLI's bytes, from inputs relative to the working directory", async () => {
    const folder = repository({
      'ci/conf.yml': CONFIGURATION,
      'ci/packages/a.yml': onePackage('a'),
      'ci/z.yml': onePackage('z'),
      'ci/project.yml': 'hooks: {build: {x: {extend: {provided_by: a}, timeout-minutes: 3}}}'
    })
    const inputs = {
      'working-directory': 'ci',
      conf: 'conf.yml',
      pkg: 'z.yml\n\n  packages/*.yml\r\n',
      project: 'project.yml',
      output: 'out.yml'
    }
    expect(await runAction(folder, inputs, { node })).toMatchObject({
      status: 0,
      outputs: { changed: 'true', path: 'ci/out.yml' },
      commands: []
    })
    const flags = '-c ci/conf.yml -p ci/z.yml -p ci/packages/a.yml --project ci/project.yml -o ci/out.yml'
    expect(folder.read('ci/out.yml')).toBe((await cli(folder, `generate --dry-run ${flags}`)).stdout)
    expect((await runAction(folder, inputs, { node })).outputs.changed).toBe('false')
  })

  test('check fails on a stale workflow, writes nothing, and says how to mend it', async () => {
    const folder = pipeline(FILES)
    await cli(folder, 'generate')
    expect(await runAction(folder, { mode: 'check' }, { node })).toMatchObject({
      status: 0,
      outputs: { changed: 'false' }
    })

    const before = folder.edit('pkg_a.yml', 'make', 'make all').snapshot()
    const { status, outputs, commands, log } = await runAction(folder, { mode: 'check' }, { node })
    expect([status, outputs.changed, outputs.path]).toEqual([1, 'true', OUTPUT])
    expect(folder.snapshot()).toEqual(before)
    expect(log).toContain('+    steps: [{run: make all}]')
    expect(commands).toMatchObject([
      {
        command: 'error',
        file: OUTPUT,
        message: expect.stringContaining('gh-ci-assembler generate --conf configuration.yml')
      }
    ])
  })
})

test('a diagnostic is an annotation on its line, with its path from the root', async () => {
  const folder = repository({
    'ci/configuration.yml': `${CONFIGURATION}packages: [a.yml]`,
    'ci/a.yml': withSteps('{run: a, env: {A: 3.10}}')['pkg_a.yml']
  })
  const annotation = { file: 'ci/a.yml', line: '7', col: '29', title: 'number-spelling' }
  const strict = await runAction(folder, { 'working-directory': 'ci', strict: 'True' })
  expect(strict).toMatchObject({ status: 1, commands: [{ command: 'error', ...annotation }] })
  expect(folder.has()).toBe(false)
  const lenient = await runAction(folder, { 'working-directory': 'ci' })
  expect(lenient).toMatchObject({ status: 0, commands: [{ command: 'warning', ...annotation }] })
})

test('annotations past the limit are counted, and all are in the log', async () => {
  const keys = Array.from({ length: 25 }, (_, index) => `odd${index}: 1`).join('\n')
  const { commands, log } = await runAction(pipeline(withJob(`runs-on: linux\nsteps: [{run: a}]\n${keys}`)))
  expect(commands).toHaveLength(10)
  expect(commands[9].message).toMatch(/^16 more errors/)
  expect(log.match(/\[unknown-key\]/g)).toHaveLength(25)
})

test("a source's text is never a command to the runner", async () => {
  const folder = pipeline(
    withSteps(
      'run: |\n  ::add-mask::a\n  echo "##[set-output name=a]b"',
      'run: "##[error]c"\nenv: {"\\n::error::d": 3.10} # ##[e]'
    )
  )
  const { commands, log } = await runAction(folder, { mode: 'check' })
  expect(commands.map(({ title }) => title)).toEqual(['Stale workflow', 'odd-value', 'number-spelling'])
  expect(log).toContain('##[set-output name=a]b')
})

test.each([
  [{ mode: 'chek' }, 'did you mean "check"?'],
  [{ strict: 'yes' }, 'use false or true'],
  [{ 'working-directory': 'gone' }, 'names no folder'],
  [{ project: 'gone.yml' }, 'there is no project file'],
  [{ pkg: 'gone/*.yml' }, 'gone/*.yml'],
  [{ output: 'notes.yml' }, 'force: true']
])('the inputs %j are refused', async (inputs, words) => {
  const folder = pipeline({ ...FILES, 'notes.yml': 'mine' })
  const before = folder.snapshot()
  const result = await runAction(folder, inputs)
  expect(result).toMatchObject({
    status: 1,
    stderr: '',
    commands: [{ command: 'error', message: expect.stringContaining(words) }]
  })
  expect(folder.snapshot()).toEqual(before)
})

test('an empty input means its default, and force overwrites', async () => {
  const folder = pipeline({ ...FILES, [OUTPUT]: 'mine' })
  expect(
    (await runAction(folder, { mode: '', strict: '', 'working-directory': '', force: 'true' })).status
  ).toBe(0)
  expect(folder.read()).toContain('build--a--x')
})
