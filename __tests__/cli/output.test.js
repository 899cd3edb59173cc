import { parseArguments } from '../../src/cli/arguments.js'
import { COMMANDS, GROUPS } from '../../src/cli/commands.js'
import { cli, json } from '../support/cli.js'
import { following } from '../support/following.js'
import { baseWith, MANIFEST, withPreset } from '../support/presets.js'
import { JOB, repository } from '../support/scratch.js'

describe('--diff', () => {
  async function released() {
    const files = run => ({
      'ci.yml': baseWith(`unit: {runs-on: linux, steps: [{run: ${run}}]}`),
      'notes.md': `${run}\n`
    })
    const follower = await following(files('old'), {
      version: 1,
      from: 'o/ci@v1',
      workflows: { 'ci.yml': {} },
      files: { 'NOTES.md': 'notes.md' }
    })
    follower.release(files('new'))
    return follower
  }

  test('makes a dry run of update show the diff of each workflow and copy', async () => {
    const { folder, printed } = await released()
    const before = folder.snapshot()
    expect((await printed('update --dry-run')).stdout).not.toContain('@@')
    const { stdout } = await printed('update --dry-run --diff')
    expect(stdout).toMatch(/^\+\+\+ b\/.github\/workflows\/ci.yml\n[^]*^-.*run: old[^]*^\+.*run: new/m)
    expect(stdout).toMatch(/^\+\+\+ b\/NOTES.md\n@@.*\n-old\n\+new$/m)
    expect(folder.snapshot()).toEqual(before)
  })

  test('gives JSON the diff of a workflow that was written', async () => {
    const { update } = await released()
    expect((await update('--diff')).workflows).toMatchObject([
      { written: true, diff: expect.stringContaining('run: new') }
    ])
    expect((await update('--diff')).workflows[0].diff).toBeUndefined()
  })

  test('makes a dry run of generate show the diff in place of the workflow', async () => {
    const folder = withPreset({})
    await cli(folder, 'generate')
    const before = folder.edit('lib/ci.yml', 'make', 'make all').snapshot()
    expect((await cli(folder, 'generate --dry-run --diff')).stdout).toMatch(/^Would write [^]*\n\+.*make all/)
    expect(folder.snapshot()).toEqual(before)
  })
})

describe('with many workflows', () => {
  const entry = name => `  ${name}.yml: {on: push, permissions: {}, jobs: {${name}: {${JOB}}}}\n`
  async function generated(names) {
    const folder = repository({ [MANIFEST]: `version: 1\nworkflows:\n${[...names].map(entry).join('')}` })
    await cli(folder, 'generate')
    return folder
  }

  test.each(['check', 'generate', 'update'])('%s counts those that are up to date', async command => {
    const folder = await generated('abcde')
    expect((await cli(folder, command)).stdout).toBe('All 5 workflows are up to date.\n')
    const { stdout } = await cli(folder.edit(MANIFEST, '{c: {', '{c: {timeout-minutes: 1, '), command)
    expect(stdout).toMatch(/^(Wrote )?\.github\/workflows\/c\.yml/)
    expect(stdout.match(/.*up to date.*/g)).toEqual(['4 other workflows are up to date.'])
  })

  test('a few are still named', async () => {
    expect((await cli(await generated('ab'), 'check')).stdout).toMatch(
      /a\.yml is up to date.\n.*b\.yml is up to date.\n$/
    )
  })
})

describe('explain', () => {
  const sources = (keys, jobs) =>
    withPreset({
      base: baseWith(jobs, 'concurrency: {group: a, cancel-in-progress: true}\nenv: {A: b}'),
      own: `workflows:\n  ci.yml: {${keys}}`
    })

  test('gives the source line of each value of a root key', async () => {
    const folder = sources('concurrency: {group: mine}')
    const { status, stdout } = await cli(folder, 'explain concurrency')
    expect(status).toBe(0)
    expect(stdout).toMatch(/set at lib\/ci.yml:4\n {2}changed at .github\/pipelines.yml:5/)
    expect(stdout).toMatch(/group: mine +# .github\/pipelines.yml:5\n.*true +# lib\/ci.yml:4/)
    expect((await json(folder, 'explain concurrency')).workflows[0].explainedKey).toMatchObject({
      key: 'concurrency',
      values: [{ path: ['group'], value: 'mine', file: MANIFEST }, { file: 'lib/ci.yml' }]
    })
  })

  test('says that a root key is not set, and who removed it', async () => {
    expect((await cli(sources('concurrency: null'), 'explain concurrency')).stdout).toMatch(
      /^concurrency is not set in [^]*removed at .github\/pipelines.yml:5/
    )
    expect((await cli(sources(''), 'explain defaults')).stdout).toBe(
      'defaults is not set in .github/workflows/ci.yml\n'
    )
  })

  test('shows both a job and a root key of the same name', async () => {
    expect((await cli(sources('', `env: {${JOB}}`), 'explain env')).stdout).toMatch(
      /^env, in [^]*\nenv, at the root of/
    )
  })

  test('suggests a root key for a slip', async () => {
    expect((await json(sources(''), 'explain concurency')).diagnostics).toMatchObject([
      { code: 'unknown-job', hint: 'did you mean "concurrency"?' }
    ])
  })
})

describe('the help', () => {
  const help = async args => (await cli(repository(), args)).stdout

  test('lists each command under the heading of its group', async () => {
    const sections = (await help('--help')).split('\n\n')
    for (const [name, { group }] of Object.entries(COMMANDS))
      expect(sections.find(section => section.startsWith(GROUPS[group]))).toContain(`\n  ${name} `)
  })

  test.each(Object.keys(COMMANDS))('of %s has its own flags, and an example that it accepts', async name => {
    const text = await help(`${name} --help`)
    const flags = [...text.matchAll(/^ {2}(?:-\w,| {3}) --([\w-]+)/gm)].map(([, flag]) => flag)
    expect(flags).toEqual([...COMMANDS[name].flags, 'help'])
    const [, example] = /^Example:\n.*\n {2}gh-ci-assembler (.*)/m.exec(text)
    expect(parseArguments(example.split(' ')).command).toBe(name)
  })

  test('words a flag for the command that takes it', async () => {
    expect(await help('init --help')).toMatch(/--from.*workflow to turn into sources/)
    expect(await help('adopt --help')).toMatch(/--from.*library/)
  })
})
