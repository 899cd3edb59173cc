import { assemble, codesOf, withJob, withSteps } from '../../support/cli.js'
import { calledFile, CONFIGURATION, JOB, onePackage, withConfiguration } from '../../support/scratch.js'

const $ = expression => `\${{ ${expression} }}`
const TITLE = $('github.event.issue.title')
const SECRET = $('secrets.KEY')
const COMMIT = 'a'.repeat(40)

/** Each case is a step, or a step and its surroundings. */
function rule(code, { fires, quiet }) {
  const rows = cases => cases.map(one => (Array.isArray(one) ? one : [one, {}]))
  describe(code, () => {
    test.each(rows(fires))('fires on %j %j', async (step, around) =>
      expect(await codesOf(step, around)).toEqual([code])
    )
    test.each(rows(quiet))('keeps quiet on %j %j', async (step, around) =>
      expect(await codesOf(step, around)).toEqual([])
    )
  })
}

rule('script-injection', {
  fires: [
    { run: `echo "${TITLE}"` },
    { run: $("GitHub.event['Pull_Request'].head.ref") },
    { run: $("github.base_ref || format('{0}', github.head_ref)") },
    { run: $('join(github.event.commits.*.message)') },
    { run: $('github.event.commits[0].author.name') },
    { run: $('toJSON(github.event)') },
    { uses: 'actions/github-script@v8', with: { script: `f("${TITLE}")` } },
    [{ run: $('env.B'), env: { B: $('env.A') } }, { root: { env: { A: TITLE } } }]
  ],
  quiet: [
    { run: 'echo "$T" github.event.issue.title', env: { T: TITLE } },
    { run: $("'github.head_ref'") },
    {
      uses: 'actions/github-script@v8',
      with: { script: `const title = ${$('toJSON(github.event.issue.title)')}` }
    },
    { run: $("github.head_ref == 'x' || startsWith(github.head_ref, 'y')") },
    { run: $("github.head_ref && 'pull' || 'push'") },
    {
      run: $('github.event.issue.number') + $('github.event.issue') + $('toJSON(github.event.issue.number)')
    },
    { uses: 'actions/cache@v4', name: TITLE, with: { key: TITLE, script: TITLE } },
    [{ run: $('env.A'), env: { A: 'safe' } }, { job: { env: { A: TITLE } } }]
  ]
})

const checkout = inputs => ({ uses: 'actions/checkout@v5', with: inputs })
const HEAD = checkout({ ref: $('github.event.pull_request.head.sha') })
const TARGET = { root: { on: ['push', 'pull_request_target'] } }
const AFTER_RUN = { root: { on: { workflow_run: { workflows: ['CI'] } } } }
const RUN_HEAD = checkout({ ref: $('github.event.workflow_run.head_sha') })

rule('untrusted-checkout', {
  fires: [
    [HEAD, TARGET],
    [
      HEAD,
      { ...TARGET, job: { if: "github.repository == 'o/r' && startsWith(github.repository_owner, 'o')" } }
    ],
    [RUN_HEAD, AFTER_RUN],
    [checkout({ ref: `refs/pull/${$('github.event.number')}/merge` }), TARGET],
    [{ run: 'cd x && gh pr checkout "$N"' }, TARGET],
    [{ run: `git checkout ${$('github.event.pull_request.head.sha')}` }, TARGET],
    [HEAD, { ...TARGET, job: { if: "contains(github.event.pull_request.labels.*.name, 'safe')" } }]
  ],
  quiet: [
    [HEAD, { root: { on: 'pull_request' } }],
    [checkout({}), TARGET],
    [
      HEAD,
      {
        ...TARGET,
        job: { if: 'github.event.repository.owner.login == github.event.pull_request.head.repo.owner.login' }
      }
    ],
    [HEAD, { ...TARGET, job: { if: "github.event.pull_request.user.login == 'dependabot[bot]'" } }],
    [checkout({ ref: $('github.event.pull_request.base.sha') }), TARGET],
    [HEAD, { ...TARGET, job: { if: 'github.event.pull_request.head.repo.full_name == github.repository' } }],
    [{ ...HEAD, if: 'github.event.pull_request.merged' }, TARGET],
    [checkout({ ref: $("github.event_name == 'pull_request' && github.head_ref || github.sha") }), TARGET],
    [RUN_HEAD, { ...AFTER_RUN, job: { if: "github.event.workflow_run.event == 'push'" } }]
  ]
})

rule('unpinned-action', {
  fires: [
    { uses: 'o/tool@v1' },
    { uses: 'actions-rs/tool@abc1234' },
    [[{ uses: 'o/tool@v1' }, { uses: 'O/Tool@v2' }], {}]
  ],
  quiet: [
    { uses: `o/tool@${COMMIT}` },
    { uses: 'GitHub/codeql-action/init@v4' },
    [[{ run: 'git clone "$URL" .' }, { uses: './tool' }], {}],
    { uses: 'docker://image' }
  ]
})

const MAKE = { run: 'make' }
rule('broad-permissions', {
  fires: [
    [MAKE, { root: { permissions: 'write-all' } }],
    [MAKE, { job: { permissions: 'write-all' } }],
    [MAKE, { root: { permissions: undefined } }]
  ],
  quiet: [
    [MAKE, { root: { permissions: 'read-all' } }],
    [MAKE, { root: { permissions: undefined }, job: { permissions: {} } }],
    [MAKE, { root: { permissions: undefined, on: 'workflow_call' } }]
  ]
})

const login = (name, inputs) => ({ uses: `${name}@${COMMIT}`, with: inputs })
const aws = inputs => login('aws-actions/configure-aws-credentials', inputs)
rule('static-cloud-key', {
  fires: [
    aws({ 'aws-access-key-id': SECRET, 'aws-secret-access-key': SECRET, 'role-to-assume': 'r' }),
    login('Azure/login', { creds: SECRET }),
    login('google-github-actions/auth', { credentials_json: SECRET }),
    [[MAKE, MAKE], { job: { env: { AWS_SECRET_ACCESS_KEY: SECRET } } }]
  ],
  quiet: [
    [[{ id: 'vault', run: 'vault' }, aws({ 'aws-secret-access-key': $('steps.vault.outputs.key') })], {}],
    aws({ 'aws-secret-access-key': SECRET, 'aws-session-token': SECRET }),
    { run: 'make', env: { AWS_SECRET_ACCESS_KEY: 'for-a-local-fake' } },
    { run: 'make', env: { AWS_SECRET_ACCESS_KEY: SECRET, SCCACHE_ENDPOINT: 'r2' } },
    { run: 'aws s3 ls --endpoint-url "$R2"', env: { AWS_SECRET_ACCESS_KEY: SECRET } }
  ]
})

const ROLE = aws({ 'role-to-assume': 'r' })
const MAY = { permissions: { 'id-token': 'write' } }
rule('oidc-permission', {
  fires: [
    ROLE,
    login('azure/login', { 'client-id': 'c' }),
    login('google-github-actions/auth', { workload_identity_provider: 'p' }),
    [ROLE, { root: MAY, job: { permissions: {} } }]
  ],
  quiet: [
    [ROLE, { root: MAY }],
    [ROLE, { job: MAY }],
    [ROLE, { job: { 'runs-on': ['self-hosted'] } }],
    [ROLE, { root: { on: 'workflow_call', permissions: undefined } }],
    aws({ 'role-to-assume': 'r', 'role-chaining': true }),
    login('azure/login', { 'client-id': 'c', 'auth-type': 'IDENTITY' })
  ]
})

const withKey = run => ({ run, env: { KEY: SECRET } })
rule('secret-exposure', {
  fires: [
    { run: `make\necho "key: ${SECRET}"` },
    withKey('if true; then printf "it\'s %s" "${KEY}" >&2; fi'),
    { uses: 'actions/github-script@v8', with: { script: `console.log("${SECRET}")` } },
    { run: 'make', env: { ALL: $('toJson(secrets)') } }
  ],
  quiet: [
    { run: `echo "${SECRET}" | docker login --password-stdin` },
    { run: `echo "::add-mask::${SECRET}"` },
    { run: `echo ${$("secrets.KEY != ''")}; tool ${SECRET}` },
    ...[
      'echo "$KEY" > key.pem',
      'echo "$KEY" \\\n  | tool',
      'A=$(echo "$KEY")',
      "echo '$KEY' \\$KEY ${#KEY} $KEYS",
      '# echo $KEY',
      'echo $key',
      'KEY=redacted\necho $KEY',
      'echo "A=$KEY\nB=1" > .env',
      'function f {\n  echo $KEY\n}\nf | tool',
      'A=$(cd a\necho $KEY\n)',
      '{\n  echo "K=$KEY"\n} >> "$GITHUB_ENV"',
      'cat > x <<E\necho $KEY\nE',
      'tool "echo $KEY"'
    ].map(withKey)
  ]
})

const allowing = (...allowed_actions) => ({ root: { allowed_actions } })
const calling = uses => ({ job: { uses, 'runs-on': undefined, steps: undefined }, ...allowing('o/*') })
rule('action-not-allowed', {
  fires: [
    [{ uses: 'actions/cache@v4' }, allowing()],
    [{ uses: `o/other/tool@${COMMIT}` }, allowing('*/tool')],
    [{ uses: 'actions/../o/tool@v1' }, allowing('actions/*')],
    [{ uses: `actionsx/cache@${COMMIT}` }, allowing('actions/*')],
    [{ parallel: [{ uses: 'docker://x' }] }, allowing('actions/*')],
    [MAKE, calling('p/r/.github/workflows/w.yml@v1')]
  ],
  quiet: [
    [{ uses: 'Actions/cache/save@v4' }, allowing('actions/{cache,checkout}')],
    [[{ run: 'git clone "$URL" .' }, { uses: './tool' }], allowing()],
    [{ uses: 'docker://ghcr.io/o/x:1' }, allowing('docker://ghcr.io/o/*')],
    [MAKE, calling('o/r/.github/workflows/w.yml@v1')]
  ]
})

test('a finding is at the line that can mend it, can be ignored there, and goes with a disabled job', async () => {
  const files = {
    'pkg_a.yml': `inputs: {text: {}}\n${withSteps('run: |\n  make\n  say $[[ inputs.text ]]')['pkg_a.yml']}`,
    'project.yml': `inputs:\n  a:\n    text: ${TITLE}\n`
  }
  expect((await assemble(files)).problems).toEqual(['warning project.yml:3 script-injection'])
  const ignoring = files['project.yml'].replace(
    '    text',
    '    # gh-ci-assembler: ignore[script-injection]\n    text'
  )
  expect((await assemble({ ...files, 'project.yml': ignoring })).problems).toEqual([])
  const disabling = `${files['project.yml']}hooks: {build: {x: {disable: {provided_by: a}}, y: {${JOB}}}}`
  expect((await assemble({ ...files, 'project.yml': disabling })).problems).toEqual([])
})

test('rules cannot lower the allow-list', async () => {
  const { problems } = await assemble({
    ...withSteps('uses: actions/cache@v4'),
    more: 'allowed_actions: []\nrules: {action-not-allowed: off}'
  })
  expect(problems).toEqual(['configuration.yml:6 unknown-rule', 'pkg_a.yml:7 action-not-allowed'])
})

describe('package_permissions: job', () => {
  const files = {
    more: 'package_permissions: job',
    'pkg_a.yml': `id: a\npermissions: {contents: write, packages: write}\nhooks: {build: {x: {${JOB}}, own: {permissions: {}, ${JOB}}, other: {${JOB}}}}`,
    'pkg_b.yml': `permissions: {contents: read}\n${onePackage('b')}`,
    'project.yml': `permissions: {packages: read}\nhooks: {build: {other: {replace: {provided_by: a}, ${JOB}}, mine: {${JOB}}}}`
  }

  test("gives a package's permissions only to its jobs that have none", async () => {
    const { workflow, jobs, problems } = await assemble(files)
    expect([problems, workflow.permissions]).toEqual([[], { contents: 'read', packages: 'read' }])
    expect(Object.fromEntries(Object.entries(jobs).map(([id, job]) => [id, job.permissions]))).toEqual({
      'build--a--x': { contents: 'write', packages: 'read' },
      'build--a--own': {},
      'build--b--x': { contents: 'read', packages: 'read' }
    })
  })

  test('still cannot add to read-all', async () => {
    const sources = withConfiguration({
      more: files.more,
      '.github/workflows/w.yml': calledFile(),
      'pkg_a.yml': `permissions: {contents: write}\n${withJob('uses: ./.github/workflows/w.yml')['pkg_a.yml']}`
    })
    const configuration = sources['configuration.yml'].replace(
      /permissions: .*/.exec(CONFIGURATION)[0],
      'permissions: read-all'
    )
    expect((await assemble({ ...sources, 'configuration.yml': configuration })).problems).toEqual([
      'pkg_a.yml:1 permission-conflict'
    ])
  })
})

test('an ignore comment at the end of a line does not also cover the next', async () => {
  const { problems } = await assemble(
    withSteps('uses: o/a@v1 # gh-ci-assembler: ignore[unpinned-action]', 'uses: o/b@v1')
  )
  expect(problems).toEqual(['warning pkg_a.yml:8 unpinned-action'])
})

test('a checkout after a job that forks skip raises no alarm', async () => {
  const hooks = {
    build: { gate: { if: '!github.event.pull_request.head.repo.fork', 'runs-on': 'x', steps: [MAKE] } },
    test: { j: { 'runs-on': 'x', steps: [HEAD] } }
  }
  const problemsWith = async onSkip => {
    const files = withConfiguration({ more: `on_skip: ${onSkip}`, 'project.yml': JSON.stringify({ hooks }) })
    return (
      await assemble({
        ...files,
        'configuration.yml': files['configuration.yml'].replace('push', 'pull_request_target')
      })
    ).problems
  }
  expect([await problemsWith('stop'), await problemsWith('continue')]).toEqual([
    [],
    ['warning project.yml:1 untrusted-checkout']
  ])
})
