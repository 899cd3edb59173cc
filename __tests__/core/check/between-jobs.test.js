// Mistakes that take two jobs, two files or the checkout to see. Each table has the faults, and then their valid twins.
import { assemble } from '../../support/cli.js'
import { ACTION_FILE } from '../../support/scratch.js'

const $ = expression => `\${{ ${expression} }}`
const RUN = { run: 'make' }
const job = (keys, ...steps) => ({
  'runs-on': 'ubuntu-latest',
  steps: steps.length > 0 ? steps : [RUN],
  ...keys
})

/** The diagnostics for a repository's own keys, over a base with `base` as its jobs if that is given. */
async function said(own, { base, files } = {}) {
  const root = { on: 'pull_request', permissions: {}, rules: { 'unpinned-action': 'off' } }
  const { diagnostics } = await assemble({
    'configuration.yml': JSON.stringify({ version: 1, ...(base ? { extends: 'base.yml' } : root), ...own }),
    ...(base && { 'base.yml': JSON.stringify({ ...root, jobs: base }) }),
    ...files
  })
  return diagnostics.map(({ level, code, message, hint }) => `${level} ${code}: ${message}; ${hint}`)
}

/** A row is a title, the words of its one warning or `QUIET`, and what `said` takes. */
const QUIET = undefined
const table = (code, rows) =>
  describe(`${code}`, () => {
    test.each(rows)('%s', async (...[, words, ...sources]) => {
      const warning = expect.stringMatching(new RegExp(`^warning ${code}: .*${words}`))
      expect(await said(...sources)).toEqual(words === QUIET ? [] : [warning])
    })
  })

const up = (name, ref = 'v7') => ({ uses: `actions/upload-artifact@${ref}`, with: { name, path: 'out' } })
const down = (inputs, keys) => ({ uses: 'actions/download-artifact@v7', with: inputs, ...keys })
const handOver = (maker, taker, keys) => ({
  jobs: { make: maker, take: job({ needs: 'make', ...keys }, taker) }
})
const onSystems = (...os) => ({ strategy: { matrix: { os } } })
const [SITE, BY_SYSTEM] = [down({ name: 'site' }), `app-${$('matrix.os')}`]
const TOOL = { uses: 'acme/tool@v1' }
const composite = step => ({
  files: { 'pack/action.yml': JSON.stringify({ runs: { using: 'composite', steps: [step] } }) }
})
const CALL = { uses: './.github/workflows/make.yml' }
const called = step => ({
  files: { [CALL.uses]: JSON.stringify({ on: 'workflow_call', jobs: { a: job({}, step) } }) }
})

table('artifact-unavailable', [
  ['another name', 'uploads "pages"', handOver(job({}, TOOL, up('pages')), SITE)],
  [
    'an upload that is off',
    'no job uploads',
    handOver(job({}, RUN, { ...up('site'), enabled: false }), SITE)
  ],
  ['a job that is not awaited', 'does not wait', handOver(job({}, up('site')), SITE, { needs: [] })],
  ['v3 and v7', 'up to v3', handOver(job({}, up('site', 'v3')), SITE)],
  [
    'a matrix value that is gone',
    '"app-bsd"',
    handOver(job(onSystems('mac'), up(BY_SYSTEM)), down({ name: BY_SYSTEM }), onSystems('mac', 'bsd'))
  ],
  ['a pattern', '"bin-\\*"', handOver(job(onSystems('mac'), up(BY_SYSTEM)), down({ pattern: 'bin-*' }))],
  [
    'another name in a local action',
    '"pages"',
    handOver(job({}, { uses: '$/pack' }), SITE),
    composite(up('pages'))
  ],
  ['another name in a called workflow', '"pages"', handOver(CALL, SITE), called(up('pages'))],
  ['the same name', QUIET, handOver(job({}, up('Site')), SITE)],
  ['the default name', QUIET, handOver(job({}, up()), down({ name: 'artifact' }))],
  ['a name that the run gives', QUIET, handOver(job({}, up(`s${$('vars.A')}`)), SITE)],
  ['a matrix value', QUIET, handOver(job(onSystems('mac', 'bsd'), up(BY_SYSTEM)), down({ name: 'app-bsd' }))],
  [
    'a pattern that fits',
    QUIET,
    handOver(job(onSystems('mac'), up(BY_SYSTEM)), down({ pattern: 'app-{mac,bsd}' }))
  ],
  ['an action that may upload', QUIET, handOver(job({}, TOOL), SITE)],
  ['a workflow that may upload', QUIET, handOver({ uses: 'acme/ci/.github/workflows/a.yml@v1' }, SITE)],
  [
    'a local action that uploads',
    QUIET,
    handOver(job({}, { uses: '$/pack' }), SITE),
    composite(up($('inputs.name')))
  ],
  ['another run', QUIET, handOver(job(), down({ name: 'site', 'run-id': 1 }))],
  ['a download that may fail', QUIET, handOver(job(), { ...SITE, 'continue-on-error': true })],
  ["a caller's artifact", QUIET, { on: 'workflow_call', ...handOver(job(), SITE) }]
])

const only = (...args) => ({ jobs: { a: job(...args) } })

table('template-placeholder', [
  ['a filter', 'protected-branches', { on: { push: { branches: ['$protected-branches'] } }, ...only() }],
  ['a condition', 'default-branch', only({ if: "github.ref == 'refs/heads/$default-branch'" })],
  ['a script', 'default-branch', only({}, { run: 'git diff origin/$default-branch' })],
  [
    'a schedule',
    'cron-daily',
    { on: { schedule: [{ cron: '$cron-daily' }] }, rules: { 'github-syntax': 'off' }, ...only() }
  ],
  ["a script's own variable", QUIET, only({}, { run: 'default=a\necho $default-branch' })],
  ['a longer word', QUIET, only({}, { run: 'echo $default-branches' })]
])

const beside = keys => ({ jobs: { a: job(), b: job({ enabled: false, ...keys }) } })
const OFF = { ...RUN, enabled: false }

table('unused-job-syntax', [
  ['a key of a job', 'the job is turned on; did you mean "services"', beside({ service: {} })],
  ['an expression', 'invalid expression', beside({ if: 'a ==' })],
  ['an action with no ref', 'no @<ref>', beside({ steps: [{ uses: 'acme/tool' }] })],
  ['a key of a step', 'the step is turned on', only({}, RUN, { ...OFF, shel: 'sh' })],
  [
    'a step that a patch adds',
    '"shel"',
    { jobs: { a: { extend: { patch_steps: [{ append: [{ ...OFF, shel: 'sh' }] }] } } } },
    { base: { a: job() } }
  ],
  ['our own keys', QUIET, beside({ needs: 'a', paths: ['a/**'], steps: [RUN, OFF] })],
  ['a job that its user must complete', QUIET, beside({ 'runs-on': undefined })],
  [
    'a job that the repository disables',
    QUIET,
    { jobs: { b: { disable: true } } },
    { base: { a: job(), b: job({ service: {} }) } }
  ]
])

test('a mistake in a step that a patch turns on is an error, and is said once', async () => {
  const own = { jobs: { a: { extend: { patch_steps: [{ merge: 'x', step: { enabled: true } }] } } } }
  expect(await said(own, { base: { a: job({}, { ...OFF, id: 'x', shel: 'sh' }) } })).toEqual([
    expect.stringMatching(/^error unknown-key/)
  ])
})

const ROWS = [
  { db: 'pg', port: 1 },
  { db: 'my', port: 2 }
]
const overAxis = (db, include, keys) => [
  { jobs: { a: { extend: true, strategy: { matrix: { include } }, ...keys } } },
  { base: { a: job({ strategy: { matrix: { db } } }) } }
]
const PORT = { env: { PORT: $('matrix.port') } }
const THREE = ['pg', 'my', 'lite']
const inOneFile = keys => only({ strategy: { matrix: { db: THREE, include: ROWS } }, ...keys })

table('matrix-unavailable', [
  ['a value that the base gained', '{db: lite}', ...overAxis(THREE, ROWS, PORT)],
  [
    'a runner',
    'matrix.host',
    only({
      'runs-on': $('matrix.host'),
      strategy: { matrix: { db: THREE, include: [{ db: 'pg', host: 'big' }] } }
    })
  ],
  ["an image's tag", '{db: lite}', inOneFile({ container: `db:${$('matrix.port')}` })],
  ['a whole table', QUIET, ...overAxis(['pg', 'my'], ROWS, PORT)],
  ['a default for all', QUIET, ...overAxis(THREE, [{ port: 0 }, ...ROWS], PORT)],
  ['a fallback', QUIET, ...overAxis(THREE, ROWS, { env: { PORT: $('matrix.port || 0') } })],
  [
    'a step that asks first',
    QUIET,
    ...overAxis(THREE, ROWS, { steps: [{ ...RUN, ...PORT, if: 'matrix.port' }] })
  ],
  ['one exception', QUIET, ...overAxis(THREE, ROWS.slice(1), PORT)],
  [
    'options',
    QUIET,
    ...overAxis(
      THREE,
      ROWS.map(row => ({ ...row, port: '--tcp' })),
      PORT
    )
  ],
  ['a gap that one file shows', QUIET, inOneFile(PORT)]
])

const dispatched = input => ({ on: { workflow_dispatch: { inputs: { x: input } } }, ...only() })

table('trigger-input', [
  ['a boolean that is neither', 'neither true nor false', dispatched({ type: 'boolean', default: 'maybe' })],
  ['a boolean in quotes', QUIET, dispatched({ type: 'boolean', default: 'true' })],
  ['a number for text', QUIET, dispatched({ type: 'string', default: 3 })],
  ['a number for a choice', QUIET, dispatched({ type: 'choice', options: [1, 2], default: 2 })]
])

const atMost = count => only({ strategy: { 'max-parallel': count, matrix: { a: [1] } } })

table('odd-value', [
  ['max-parallel below 0', 'not negative', atMost(-1)],
  ['max-parallel 0', QUIET, atMost(0)]
])

const [API, WEB] = [{ paths: ['api/**'] }, { paths: ['web/**'] }]
const pushing = (concurrency, keys, on = 'push') => ({ on, concurrency, ...only({ ...API, ...keys }) })
const onPush = jobs => ({ on: 'push', jobs })
const LIVE = { concurrency: 'live' }

table('paths-cancelled', [
  ['a group that only queues', 'the run', pushing('live')],
  ['a group by pull request or ref', 'the run', pushing($('github.event.pull_request.number || github.ref'))],
  ['a fallback that is never reached', 'the run', pushing($('github.ref || github.run_id'))],
  [
    'a job that waits for a grouped one',
    'cancel job "a".* runs job "b"',
    onPush({ a: job(LIVE), b: job({ ...API, needs: 'a' }) })
  ],
  [
    'a group with a job that always runs',
    'give job "b" another',
    onPush({ a: job({ ...API, ...LIVE }), b: job(LIVE) })
  ],
  [
    'a group with wider paths',
    'runs job "a"',
    onPush({ a: job({ ...API, ...LIVE }), b: job({ paths: ['**'], ...LIVE }) })
  ],
  ['a group for each push', QUIET, pushing(`ci-${$('github.head_ref || github.run_id')}`)],
  ['a long queue', QUIET, pushing({ group: 'live', queue: 'max' })],
  ['only tags', QUIET, pushing('live', {}, { push: { tags: ['v*'] } })],
  ['a job for pull requests', QUIET, pushing('live', { if: "github.event_name == 'pull_request'" })],
  ["a job's own group", QUIET, pushing(undefined, LIVE)],
  [
    'a job that is skipped with the other',
    QUIET,
    onPush({ a: job({ ...API, ...LIVE }), b: job({ needs: 'a', ...LIVE }) })
  ]
])

const TREE = { files: { 'docs/a.md': '', 'libs/one/a': '', 'v1/a': '', 'pages/[ab]/a': '', 'g+/a': '' } }
const pattern = (words, ...paths) => [paths.join(' '), words, only({ paths }), TREE]

table('paths-pattern', [
  pattern('brackets', 'pages/[ab]/**'),
  pattern('brackets', '**/[slug].vue'),
  pattern('repeat', 'g+/**'),
  pattern('repeats', 'routes/+page.js'),
  pattern('optional', 'v?/**'),
  pattern('no choice', '**.(js|ts)'),
  pattern('regular expression', 'docs/.*\\.md'),
  pattern('backslash', 'docs\\api\\**'),
  pattern('no path in git', 'docs/../libs/**'),
  pattern('comma', 'docs/**, libs/**'),
  pattern('letter case', 'libs/One/**'),
  pattern('holds only folders', 'libs/*'),
  pattern('leaves nothing out', '!**.md', 'docs/**'),
  ["a trigger's pattern", 'letter case', { on: { push: { paths: ['Docs/**'] } }, ...only() }, TREE],
  pattern(
    QUIET,
    'later/**',
    'docs/later/*',
    'docs/*',
    'pages/\\[ab]/**',
    'app/(shop)/**',
    '**.[ch]',
    '**.jsx?'
  ),
  pattern(QUIET, '[Dd]ocs/**', 'v[0-9]+/**', 'docs/.*', '.?env', 'My Files/**', '*', '!**.md')
])

const after = (keys, more) => ({ jobs: { api: job(API), web: job(WEB), ...more, last: job(keys) } })

table('skip-propagates', [
  ['two needs with other paths', '"last" .* both "api" and "web"', after({ needs: ['api', 'web'] })],
  [
    'through a job with no paths',
    '"last"',
    after({ needs: ['pack', 'web'] }, { pack: job({ needs: 'api' }) })
  ],
  [
    'only the first such job',
    'job "both"',
    after({ needs: 'both' }, { both: job({ needs: ['api', 'web'] }) })
  ],
  ['one need', QUIET, after({ needs: 'api' })],
  ['paths of its own', QUIET, after({ needs: ['api', 'web'], paths: ['api/**', 'web/**'] })],
  ['a status function', QUIET, after({ needs: ['api', 'web'], if: '!cancelled()' })],
  [
    'a need that the other brings along',
    QUIET,
    after({ needs: ['web', 'app'] }, { app: job({ paths: ['app/**'], needs: 'web' }) })
  ],
  ['a need with wider paths', QUIET, after({ needs: ['all', 'api'] }, { all: job({ paths: ['**'] }) })]
])

const [CHECKOUT, LOCAL] = [{ uses: 'actions/checkout@v7' }, { uses: './tool' }]
const files = { 'tool/action.yml': ACTION_FILE }
const patched = (patch, steps = [CHECKOUT, TOOL, LOCAL]) => [
  { jobs: { a: { extend: { patch_steps: [patch] } } } },
  { base: { a: job({}, ...steps) }, files }
]
const NO_CHECKOUT = 'before any step has checked it out'

table('local-file', [
  ['no checkout on a runner of GitHub', NO_CHECKOUT, only({}, LOCAL), { files }],
  ['a checkout that is removed', NO_CHECKOUT, ...patched({ remove: 'actions/checkout' })],
  ['a checkout that is off', NO_CHECKOUT, only({}, { ...CHECKOUT, enabled: false }, LOCAL), { files }],
  [
    'a checkout that goes elsewhere',
    NO_CHECKOUT,
    ...patched({ merge: 'actions/checkout', step: { with: { path: 'src' } } })
  ],
  ['an action that is put first', NO_CHECKOUT, ...patched({ prepend: [{ ...LOCAL, if: 'always()' }] })],
  ['an action added to a job with no checkout', NO_CHECKOUT, ...patched({ append: [LOCAL] }, [RUN])],
  ["a base's own action", 'not into the library', {}, { base: { a: job({}, { uses: '$/theirs' }) } }],
  [
    'a checkout by hand',
    QUIET,
    ...patched({ replace: 'actions/checkout', steps: [{ run: 'git clone "$URL" .' }] })
  ],
  [
    'another action in its place',
    QUIET,
    ...patched({ replace: 'actions/checkout', steps: [{ uses: 'acme/start@v1' }] })
  ],
  [
    'an action that needs no checkout',
    QUIET,
    ...patched({ remove: 'actions/checkout' }, [CHECKOUT, { uses: '$/tool' }])
  ],
  ['a runner that may keep its workspace', QUIET, only({ 'runs-on': 'self-hosted' }, LOCAL), { files }]
])

const ALL = $('toJSON(needs)')
const looking = step => [
  { packages: [{ uses: 'p.yml', as: 'p' }] },
  {
    files: {
      'p.yml': JSON.stringify({
        id: 'p',
        jobs: { unit: job(), sum: job({ needs: 'unit' }, { env: { ALL }, ...step }) }
      })
    }
  }
]
const RENAMED = 'no key "unit": that job gets the id "p--unit"'

table('computed-job', [
  [
    'a key of the JSON',
    RENAMED,
    ...looking({ ...RUN, if: "fromJSON(toJSON(needs))['unit'].result == 'success'" })
  ],
  ['by way of a variable', RENAMED, ...looking({ ...RUN, if: "fromJSON(env.ALL).unit.result == 'success'" })],
  ['jq', RENAMED, ...looking({ run: 'jq -e .unit.result <<<"$ALL"' })],
  ["an action's list", RENAMED, ...looking({ ...TOOL, with: { jobs: ALL, 'allowed-skips': 'docs, unit' } })],
  [
    'all of the jobs',
    QUIET,
    ...looking({ run: `jq '.[].result' <<<"$ALL" # unit`, if: 'fromJSON(env.ALL).*.result' })
  ],
  ['the whole id', QUIET, ...looking({ ...RUN, if: "fromJSON(toJSON(needs)).p--unit.result == 'success'" })],
  ['a read that is rewritten', QUIET, ...looking({ run: `echo ${$('needs.unit.result')}` })]
])
