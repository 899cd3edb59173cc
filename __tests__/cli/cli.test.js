import fs from 'node:fs'
import { cli, json, withJob } from '../support/cli.js'
import { CLI, NODE_24, NODES, runCli, start, until } from '../support/processes.js'
import { onePackage, OUTPUT, pipeline } from '../support/scratch.js'

const FILES = { 'pkg_a.yml': onePackage('a') }

test.each([
  ['generat', 'did you mean "generate"?'],
  ['generate --dryrun', 'did you mean "--dry-run"?'],
  ['generate --conf', '--conf needs a value'],
  ['generate --conf --strict', '--conf needs a value'],
  ['generate --output=', '--output needs a value'],
  ['generate -o a -o b', 'given twice'],
  ['generate --strict=maybe', 'takes no value'],
  ['generate -p a.yml b.yml', 'quote a glob'],
  ['generate --format xml', 'use text or json'],
  ['check --force', 'belongs to generate']
])('%s is refused', async (args, words) => {
  const folder = pipeline(FILES)
  const { status, stdout, stderr } = await cli(folder, args)
  expect([status, stdout, folder.has()]).toEqual([1, '', false])
  expect(stderr).toMatch(/^gh-ci-assembler: error: .* \[usage\]\n/)
  expect(stderr).toContain(words)
})

test('flags take their values in every usual way', async () => {
  const folder = pipeline(FILES)
  await cli(folder, '--conf=configuration.yml generate -ppkg_a.yml -o=out.yml --dry-run=false')
  expect(folder.read('out.yml')).toContain('build--a--x')
})

test('help goes to stdout when asked for, and is an error in place of a command', async () => {
  const folder = pipeline({})
  const { stdout } = await cli(folder, '--help')
  expect(stdout).toMatch(/generate[^]*check[^]*--dry-run/)
  expect(await cli(folder, [])).toEqual({ status: 1, stdout: '', stderr: stdout })
  expect((await cli(folder, 'check -h')).stdout).toMatch(/^Usage: gh-ci-assembler check(?![^]*--dry-run)/)
})

test('JSON is one document on stdout, whatever goes wrong', async () => {
  const folder = pipeline(withJob('runs_on: linux\nsteps: [{run: a}]'))
  const { stdout, stderr } = await cli(folder, 'check --format=json')
  expect(stderr).toBe('')
  expect(JSON.parse(stdout)).toEqual({
    diagnostics: [
      {
        level: 'error',
        code: 'unknown-key',
        message: 'unknown key "runs_on" in job "build--a--x"',
        ...{ file: 'pkg_a.yml', line: 5, column: 7, endLine: 5, endColumn: 14 },
        related: [],
        hint: 'did you mean "runs-on"?'
      }
    ],
    workflows: []
  })
  expect((await json(folder, 'check --nope')).problems).toEqual(['usage'])
})

test.each([
  [{ isTTY: true }, true],
  [{ isTTY: true, env: { NO_COLOR: '1' } }, false],
  [{ isTTY: false }, false]
])('colour with %j: %s', async (options, isColoured) => {
  const { stderr } = await cli(pipeline({}), 'check', options)
  expect(stderr.includes('\x1b[')).toBe(isColoured)
})

test("a source's text cannot steer the terminal, or flood it", async () => {
  const { stderr } = await cli(
    pipeline(withJob(`{${' '.repeat(50_000)}"\\e[2J": 1,${' '.repeat(50_000)}}`)),
    'check'
  )
  expect(stderr).toContain('unknown key "\\u001b[2J"')
  expect(stderr.length).toBeLessThan(2000)
})

describe.each(NODES)('the bundle on %s', (_, node) => {
  test('checks, generates, and leaves the workflow alone after an error', async () => {
    const folder = pipeline(FILES)
    const run = (...args) => runCli(folder, args, { node })
    expect((await run('--version')).stdout).toMatch(/^gh-ci-assembler \d+\.\d+\.\d+/)
    expect((await run('check')).status).toBe(2)
    expect(await run('generate')).toEqual({ status: 0, stdout: `Wrote ${OUTPUT} (1 job).\n`, stderr: '' })
    expect((await run('check')).status).toBe(0)
    const written = folder.read()
    expect(written).toBe((await cli(folder, 'generate --dry-run')).stdout)

    folder.edit('pkg_a.yml', 'runs-on', 'runs_on')
    const { status, stderr } = await run('generate')
    expect([status, folder.read()]).toEqual([1, written])
    expect(stderr).toMatch(/^pkg_a.yml:2:21: error: /)
    expect(stderr).not.toMatch(/^\s+at /m)
  })

  test('--watch follows edits, new files and replaced ones, and outlives errors', async () => {
    const folder = pipeline({ 'pkg_a.yml': 'id: [' })
    const running = start(node, [CLI, 'generate', '--watch'], { cwd: folder.root })
    const gives = job => until(() => folder.has() && folder.read().includes(job))
    try {
      await until(() => running.stderr.includes('Watching'))
      expect(running.stderr).toContain('[yaml-syntax]')
      folder.write(FILES)
      await gives('build--a--x')
      folder.write({ 'pkg_b.yml': onePackage('b') })
      await gives('build--b--x')
      folder.write({ saved: onePackage('c') })
      fs.renameSync(folder.path('saved'), folder.path('pkg_b.yml'))
      await gives('build--c--x')
    } finally {
      running.child.kill()
      await running.ended
    }
  })
})

test('the Node 24 of these tests is one', async () => {
  expect((await start(NODE_24, ['--version']).ended).stdout).toMatch(/^v24\./)
})
