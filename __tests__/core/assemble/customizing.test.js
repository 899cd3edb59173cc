import { assemble, cli, withSteps } from '../../support/cli.js'
import { JOB, onePackage, pipeline } from '../../support/scratch.js'

async function expectProblem(files, problem, words) {
  const { problems, diagnostics } = await assemble(files)
  expect(problems).toEqual([problem])
  expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toMatch(words)
}

describe('step patches', () => {
  const STEPS = withSteps(
    'uses: actions/cache@v4 # pinned\nwith: {key: a, path: b}',
    '{id: install, name: Build, run: ci}',
    '{name: install, run: other}',
    'parallel: [{name: Inner, run: inner}, {name: Twin, run: a}, {name: Twin, run: b}]'
  )
  /** The patches start on line 7. */
  const patching = (...patches) => ({
    ...STEPS,
    'project.yml': `hooks:\n  build:\n    x:\n      extend:\n        provided_by: a\n        patch_steps:\n${patches.map(patch => `          - ${patch}\n`).join('')}`
  })

  test('apply in order, by id before name, inside parallel groups too', async () => {
    const files = patching(
      'remove: install',
      '{after: install, steps: [{name: New, run: new}]}',
      '{merge: New, step: {env: {A: 1}}}',
      '{replace: Inner, steps: [{run: one}, {run: two}]}',
      '{merge: actions/cache, step: {with: {path: null}}}'
    )
    const { jobs, text, problems } = await assemble(files)
    const [cache, ...rest] = jobs['build--a--x'].steps
    expect([problems, cache.with, rest.slice(0, 2)]).toEqual([
      ['warning project.yml:10 doubtful-patch'],
      { key: 'a' },
      [
        { name: 'install', run: 'other' },
        { name: 'New', run: 'new', env: { A: 1 } }
      ]
    ])
    expect(rest[2].parallel.map(({ run }) => run)).toEqual(['one', 'two', 'a', 'b'])
    expect(text).toContain('actions/cache@v4 # pinned')
    expect((await cli(pipeline(files), 'explain x')).stdout).toMatch(
      /patched at project.yml:8: after "install"[^]*run: new # project.yml:8/
    )
  })

  test.each([
    ['remove: Biuld', 'unknown-step', /did you mean "Build"\? its steps are "actions\/cache", "install"/],
    ['{replace: instal, steps: [{id: install, run: x}]}', 'unknown-step', /did you mean/],
    ['prepend: [{id: install, run: x}]', 'github-syntax', /two steps/],
    ['remove: Twin', 'unknown-step', /has 2 steps/],
    ['remove: actions/cache@v4', 'unknown-step', /leave out the @ref/],
    ['{before: install}', 'invalid-patch', /has no "steps"/],
    ['{merge: install, steps: [{run: x}]}', 'invalid-patch', /add "step"/],
    ['{remove: install, append: [{run: x}]}', 'invalid-patch', /both/],
    ['{steps: [{run: x}]}', 'invalid-patch', /what to do/],
    ['{aftr: install, steps: [{run: x}]}', 'unknown-source-key', /did you mean "after"/],
    ['append: {run: x}', 'invalid-source', /must be a list/],
    ['append: [{run: x, shel: bash}]', 'unknown-key', /did you mean "shell"/],
    ['{merge: install, step: {if: }}', 'empty-value', /no value/],
    ['{merge: install, step: {timeout-minutes: soon}}', 'github-syntax', /a number/]
  ])('%s is %s, on its line', (patch, code, words) =>
    expectProblem(patching(patch), `project.yml:7 ${code}`, words)
  )

  test('a miss is reported once, though a later patch names what it would have brought', () =>
    expectProblem(
      patching('{merge: instal, step: {id: new}}', 'remove: new'),
      'project.yml:7 unknown-step',
      /instal/
    ))

  test('taking away a step that the job reads is a warning', () =>
    expectProblem(
      patching('remove: install', 'append: [{if: steps.install.outcome, run: x}]'),
      'warning project.yml:6 step-unavailable',
      /still reads/
    ))

  test.each([
    [
      '{extend: {provided_by: a, patch_steps: []}, steps: [{run: x}]}',
      'invalid-patch',
      /together with "steps"/
    ],
    ['{extend: {provided_by: a}, patch_steps: []}', 'invalid-directive', /under extend/]
  ])('refuses %s', (job, code, words) =>
    expectProblem({ ...STEPS, 'project.yml': `hooks: {build: {x: ${job}}}` }, `project.yml:1 ${code}`, words)
  )
})

describe('inputs', () => {
  /** The declaration of `v` is on line 2, its use on line 7, and its value on line 1 of the project. */
  const reading = (declaration, line, value) => ({
    'pkg_a.yml': `id: a\ninputs: {v: ${declaration}}\nhooks:\n  build:\n    x:\n      runs-on: linux\n      ${line}\n${line.startsWith('steps') ? '' : '      steps: [{run: x}]\n'}`,
    'project.yml': value === undefined ? '' : `inputs: {a: {v: ${value}}}`
  })
  const IN_ENV = 'env: {V: "$[[ inputs.v ]]"}'

  test.each([
    ['{}', IN_ENV, '3.10', { env: { V: '3.10' } }],
    ['{type: number}', IN_ENV, '3', { env: { V: 3 } }],
    [
      '{type: boolean, default: false}',
      'env: {V: "$[[inputs.v]] $[[ inputs.v ]]"}',
      undefined,
      { env: { V: 'false false' } }
    ],
    ['{}', 'name: n $[[ inputs.v ]]', '"x\\n  y: $& #"', { name: '[build] a · n x\n  y: $& #' }],
    [
      '{}',
      IN_ENV,
      '"$[[ inputs.v ]]" # gh-ci-assembler: ignore[input-as-text]\n ',
      { env: { V: '$[[ inputs.v ]]' } }
    ],
    ['{type: boolean}', 'if: $[[ inputs.v ]] && true', 'True', { if: 'true && true' }],
    ['{default: ""}', IN_ENV, undefined, { env: { V: '' } }],
    ['{type: array}', 'steps: $[[ inputs.v ]]', '[{run: mine}]', { steps: [{ run: 'mine' }] }]
  ])('%s in %s, given %s', async (declaration, line, value, expected) => {
    const { jobs, problems } = await assemble(reading(declaration, line, value))
    expect(problems).toEqual([])
    expect(jobs['build--a--x']).toMatchObject(expected)
  })

  test.each([
    ['{}', IN_ENV, undefined, 'pkg_a.yml:2 invalid-input', /needs a value/],
    ['{}', IN_ENV, 'true', 'project.yml:1 invalid-input', /must be text/],
    ['{type: number}', IN_ENV, '"3"', 'project.yml:1 invalid-input', /must be a number/],
    ['{type: number, default: x}', IN_ENV, '3', 'pkg_a.yml:2 invalid-input', /must be a number/],
    ['{options: [npm, pnpm]}', IN_ENV, 'nmp', 'project.yml:1 invalid-input', /did you mean "npm"/],
    ['{type: array, options: [1, 2]}', 'if: true', '[1, 3]', 'project.yml:1 invalid-input', /cannot be "3"/],
    ['{type: list}', IN_ENV, '[]', 'pkg_a.yml:2 invalid-source', /"array"/],
    ['{type: array}', 'name: x $[[ inputs.v ]]', '[]', 'pkg_a.yml:7 invalid-input', /inside text/],
    ['{}', 'name: $[[ inputs.w ]]', 'x', 'pkg_a.yml:7 invalid-input', /no input "w"/],
    ['{}', 'name: $[[ input.v ]]', 'x', 'pkg_a.yml:7 invalid-input', /not followed by a valid reference/],
    ['{}', 'env: {"$[[ inputs.v ]]": 1}', 'x', 'pkg_a.yml:7 invalid-input', /in a key/],
    ['{}', 'timeout-minutes: $[[ inputs.v ]]', 'soon', 'project.yml:1 github-syntax', /a number/],
    ['{}', 'name: a $[[ inputs.v ]]', '"${{ gihtub.sha }}"', 'project.yml:1 github-syntax', /gihtub/],
    ['{}', 'name: $[[ inputs.v ]] ${{ gihtub.sha }}', 'x', 'pkg_a.yml:7 github-syntax', /gihtub/],
    ['{}', 'steps: [{uses: "actions/$[[ inputs.v ]]"}]', 'cache', 'project.yml:1 github-syntax', /no @<ref>/]
  ])('%s in %s, given %s, is refused at %s', (declaration, line, value, problem, words) =>
    expectProblem(reading(declaration, line, value), problem, words)
  )

  test.each([
    ['inputs: {a: {vv: x}}', /no input "vv" did you mean "v"/],
    ['inputs: {aa: {v: x}}', /no package has the id "aa"/]
  ])('%s is one error', (text, words) =>
    expectProblem({ ...reading('{}', IN_ENV), 'project.yml': text }, 'project.yml:1 invalid-input', words)
  )

  test.each([
    [undefined, 'v4 # default'],
    ['v5 # given', 'v5 # given'],
    ['v5', 'v5']
  ])("a ref given as %s brings its own comment, not another's", async (value, expected) => {
    const files = reading('{default: v4}', 'steps:\n        - uses: actions/cache@$[[ inputs.v ]] # default')
    const { text } = await assemble({
      ...files,
      'project.yml': value ? `inputs:\n  a:\n    v: ${value}` : ''
    })
    expect(text).toContain(`actions/cache@${expected}\n`)
  })

  test('a reference in the project is text, with a warning', () => {
    const project = 'hooks: {build: {x: {extend: {provided_by: a}, name: "$[[ inputs.v ]]"}}}'
    return expectProblem(
      { ...reading('{default: x}', IN_ENV), 'project.yml': project },
      'warning project.yml:1 input-as-text',
      /stays/
    )
  })

  test('a package that declares none keeps $[[ as text', async () => {
    expect((await assemble(withSteps('run: echo $[[ inputs.v ]]'))).jobs['build--a--x'].steps).toEqual([
      { run: 'echo $[[ inputs.v ]]' }
    ])
  })

  test('the project wins over the entry, which a glob does not hide, and explain says so', async () => {
    const more =
      'packages: [pkg_*.yml, {uses: pkg_a.yml, with: {v: entry}}, {uses: pkg_a.yml, as: b, with: {v: entry}}, {uses: pkg_a.yml, as: c}]'
    const files = { ...reading('{default: own}', IN_ENV), more, 'project.yml': 'inputs: {b: {v: project}}' }
    expect(Object.values((await assemble(files)).jobs).map(({ env }) => env.V)).toEqual([
      'entry',
      'project',
      'own'
    ])
    expect((await cli(pipeline(files), 'explain b--x')).stdout).toContain(
      'input "v" is "project", from project.yml:1'
    )
    await expectProblem(
      { ...files, more: more.replace('as: b, with: {v: entry', 'with: {v: other'), 'project.yml': '' },
      'configuration.yml:5 invalid-input',
      /give each entry an "as"/
    )
  })
})

describe('contracts', () => {
  const SCAN = `id: s\nlocked: [scan]\nhooks: {test: {scan: {${JOB}}}}`
  const CONDITIONAL = `hooks:\n  build:\n    own: {if: vars.X, outputs: {go: a, x: b}, ${JOB}}`

  test('requires looks at the id in the file', async () => {
    const files = {
      'pkg_a.yml': onePackage('a'),
      'pkg_b.yml': `requires: [a]\n${onePackage('b')}`,
      more: 'packages: [{uses: pkg_a.yml, as: c}, pkg_b.yml]'
    }
    expect((await assemble(files)).problems).toEqual([])
    await expectProblem(
      { ...files, 'pkg_b.yml': `requires: [c]\n${onePackage('b')}` },
      'pkg_b.yml:1 missing-package',
      /requires package "c"/
    )
  })

  test.each(['extend', 'replace', 'disable'])('a locked job refuses %s', directive =>
    expectProblem(
      { 'pkg_s.yml': SCAN, 'project.yml': `hooks: {test: {x: {${directive}: {provided_by: s, job: scan}}}}` },
      'project.yml:1 locked',
      /locked/
    )
  )

  test('a lock must name a job', () =>
    expectProblem(
      { 'pkg_s.yml': SCAN.replace('[scan]', '[scna]') },
      'pkg_s.yml:2 unknown-job',
      /did you mean "scan"/
    ))

  test.each([
    ['stop', '', true],
    ['stop', 'if: success()', true],
    ['stop', 'if: always()', false],
    ['stop', `if: "always() && needs.own.result == 'success'"`, true],
    ['stop', 'if: always() && needs.own.outputs.go', true],
    ['stop', `if: "always() && contains(needs.own.outputs.x, 'src')"`, true],
    ['stop', `if: "always() && !contains(needs.*.result, 'skipped')"`, true],
    ['stop', `if: "always() && !contains(needs.*.result, 'failure')"`, false],
    ['stop', 'wait_for_stage: false', false],
    ['continue', '', false],
    ['continue', 'needs: own', true]
  ])("with on_skip: %s, the project's if reaches a locked job with %j: %s", async (onSkip, keys, reaches) => {
    const files = {
      more: `on_skip: ${onSkip}`,
      'pkg_s.yml': SCAN.replace('scan: {', `scan: {${keys && `${keys}, `}`),
      'project.yml': CONDITIONAL
    }
    expect((await assemble(files)).problems).toEqual(reaches ? ['project.yml:3 locked'] : [])
  })

  test("nor can the project skip it through another package's input", () => {
    const gate = `id: a\ninputs: {when: {}}\nhooks: {build: {x: {if: "$[[ inputs.when ]]", ${JOB}}}}`
    return expectProblem(
      {
        more: 'on_skip: stop',
        'pkg_a.yml': gate,
        'pkg_s.yml': SCAN,
        'project.yml': 'inputs: {a: {when: vars.X}}'
      },
      'project.yml:1 locked',
      /would be skipped/
    )
  })
})
