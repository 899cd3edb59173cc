import { annotationsOf } from '../../src/action/log.js'
import { judge } from '../../src/core/diagnostics/diagnostic.js'
import { SourceFile } from '../../src/core/text/source-file.js'
import { jobSummary } from '../../src/report/summary.js'
import { emptyPlan } from '../../src/workspace/plan/plan.js'
import { cli, json, withSteps } from '../support/cli.js'
import { following, MANIFEST } from '../support/following.js'
import { pipeline } from '../support/scratch.js'

const linesWith = (text, part) => text.split('\n').filter(line => line.includes(part))

describe('the warnings of one code', () => {
  const loose = () =>
    pipeline(withSteps('uses: one/a@v1', 'uses: two/b@v1', 'uses: three/c@v1', 'uses: three/c@v2'))

  test('share one excerpt and one hint, and every other place gets a line', async () => {
    const { stderr } = await cli(loose(), 'generate')
    expect(linesWith(stderr, '^^^')).toHaveLength(1)
    expect(linesWith(stderr, 'hint:')).toHaveLength(1)
    expect(linesWith(stderr, '[unpinned-action]')).toEqual([
      expect.stringMatching(/^pkg_a.yml:7:\d+: warning: "one\/a"/),
      expect.stringMatching(/^pkg_a.yml:8:\d+: warning: "two\/b"/),
      expect.stringMatching(/^pkg_a.yml:9:\d+: warning: "three\/c".*\(pkg_a.yml:10:\d+: /)
    ])
    expect(stderr).toMatch(/\n3 warnings\.\n$/)
  })

  test('keep each hint that gives other advice', async () => {
    const folder = pipeline(withSteps('run: echo ${{ github.shaa }}', 'run: echo ${{ github.actr }}'))
    const { stderr } = await cli(folder, 'generate')
    expect(linesWith(stderr, '^^^')).toHaveLength(1)
    expect(linesWith(stderr, 'hint:')).toEqual([
      '  hint: did you mean "sha"?',
      '  hint: did you mean "actor"?'
    ])
  })

  test('are all there in JSON, and each is printed in full as an error', async () => {
    expect((await json(loose(), 'generate')).diagnostics).toHaveLength(3)
    const { stderr } = await cli(loose(), 'generate --strict')
    expect([linesWith(stderr, '^^^').length, linesWith(stderr, 'hint:').length]).toEqual([3, 3])
  })
})

describe("a warning in a library's file", () => {
  const base = (steps, root = { permissions: {} }) => ({
    'ci.yml': { on: 'push', ...root, jobs: { unit: { 'runs-on': 'linux', steps } } }
  })
  const manifest = entry => ({ version: 1, from: 'o/ci@v1', workflows: { 'ci.yml': entry } })
  const READS_NOTHING = [{ run: 'echo ${{ github.shaa }}' }]

  test('is summed up in two lines, which say how to see it', async () => {
    const { printed, first } = await following(
      base([{ uses: 'one/a@v1' }, { uses: 'two/b@v1' }], {}),
      manifest({ env: { A: 'b' } })
    )
    expect((await printed('update')).stderr.split('\n')).toEqual([
      'The files that come from o/ci have 3 warnings, to be mended there: 1 [broad-permissions] and 2 [unpinned-action].',
      expect.stringMatching(/--format json.*--strict/),
      ''
    ])
    expect(first.diagnostics).toHaveLength(3)
    expect(linesWith((await printed('check --strict')).stderr, ': error: ')).toHaveLength(3)
  })

  test('of any code is summed up where the repository changes nothing', async () => {
    const { printed } = await following(base(READS_NOTHING), manifest({}))
    expect((await printed('check')).stderr).toMatch(/^The files that come from o\/ci have 1 warning/)
  })

  test.each([
    ['removes the permissions', base([{ run: 'make' }]), { permissions: null }, 'broad-permissions'],
    [
      'adds a job with no permissions',
      {
        'ci.yml': {
          on: 'push',
          jobs: Object.fromEntries([...'abcd'].map(id => [id, { 'runs-on': 'linux', steps: [{ run: id }] }]))
        }
      },
      { jobs: { mine: { 'runs-on': 'linux', steps: [{ run: 'make' }] } } },
      'broad-permissions'
    ],
    [
      'adds the trigger that makes a checkout unsafe',
      base([
        { uses: 'actions/checkout@v4', with: { ref: '${{ github.event.pull_request.head.sha }}' } },
        { run: 'make' }
      ]),
      { on: 'pull_request_target' },
      'untrusted-checkout'
    ],
    [
      'lacks a local action',
      base([{ uses: 'actions/checkout@v4' }, { uses: './.github/actions/setup' }]),
      {},
      'local-file'
    ]
  ])('is shown in full where the repository %s', async (_, library, entry, code) => {
    const { stderr } = await (await following(library, manifest(entry))).printed('check')
    expect(linesWith(stderr, `[${code}]`)).toContainEqual(
      expect.stringMatching(/^\.github\/pipelines\S+:\d+:\d+: warning: /)
    )
  })

  test('is shown in full once "rules" makes it an error', async () => {
    const { printed, folder } = await following(base([{ uses: 'one/a@v1' }]), manifest({}))
    folder.write({ [MANIFEST]: JSON.stringify(manifest({ rules: { 'unpinned-action': 'error' } })) })
    expect((await printed('check')).stderr).toMatch(/ci\.yml:\d+:\d+: error: "one\/a"[^]*hint:/)
  })
})

describe('the Action', () => {
  const file = new SourceFile('a.yml', 'one\ntwo\nthree\nfour\nfive\n')
  const problem = (code, start, library) => ({
    code,
    at: file.span(start, start + 3),
    message: 'wrong',
    hint: 'mend',
    library
  })
  const diagnostics = judge([
    problem('odd-value', 0),
    problem('odd-value', 4),
    problem('unpinned-action', 8, 'o/ci'),
    problem('unknown-key', 14, 'o/ci'),
    problem('unknown-key', 19)
  ])

  test('annotates each error, each code of warning, and the library once', () => {
    expect(annotationsOf(diagnostics)).toMatchObject([
      { level: 'warning', line: 1, message: expect.stringContaining('\na.yml:2:1: warning: wrong') },
      { level: 'error', line: 4 },
      { level: 'error', line: 5 },
      { level: 'warning', message: expect.stringMatching(/o\/ci have 1 warning.*\n.*"strict"/) }
    ])
  })

  test('folds its summary in the same way', () => {
    const summary = jobSummary(emptyPlan(diagnostics), { isWritten: false, server: '' })
    expect(linesWith(summary, 'hint:')).toHaveLength(3)
    expect(summary).toMatch(/2 errors and 3 warnings[^]*1 \[unpinned-action\]/)
  })
})
