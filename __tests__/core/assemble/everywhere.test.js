import { parse } from 'yaml'
import { nameMatcher } from '../../../src/core/text/name-globs.js'
import { cli, json } from '../../support/cli.js'
import { assembled, baseWith, dryRun, MANIFEST, withPreset } from '../../support/presets.js'
import { JOB, repository } from '../../support/scratch.js'

const changes = text => `everywhere: {${text}}`
const MARK = 'default: {timeout-minutes: 7}'
const CALL = 'uses: acme/ci/.github/workflows/w.yml@v1'
const patching = (patches, jobs = "'*'") => `{jobs: ${jobs}, extend: {patch_steps: [${patches}]}}`
const marked = jobs => Object.keys(jobs).filter(id => jobs[id]['timeout-minutes'] === 7)
const commandsOf = ({ steps }) => steps.map(step => step.run ?? step.uses)

/** The result of sources that must raise nothing. */
async function clean(sources) {
  const result = await assembled(sources)
  expect(result.problems).toEqual([])
  return result
}

describe('selectors', () => {
  const base = baseWith(`unit: {${JOB}, environment: live},
    mac-old: {runs-on: [mac, old], steps: [{run: make}], environment: {name: live, url: x}},
    mac-new: {runs-on: mac, steps: [{run: make}], env: {N: 1}}`)

  test.each([
    ["jobs: '*'", 'unit mac-old mac-new'],
    ['jobs: UNIT', 'unit'],
    ["jobs: ['mac-*', '!*-old']", 'mac-new'],
    ["jobs: '!mac-*'", 'unit'],
    ["jobs: 'mac-{old,older}'", 'mac-old'],
    ['jobs: []', ''],
    ['jobs: nothing', ''],
    ["workflows: 'c*', jobs: unit", 'unit'],
    ["workflows: '!ci.yml', jobs: unit", ''],
    ["jobs: '*', where: {runs-on: mac}", 'mac-new'],
    ["jobs: '*', where: {runs-on: [old, mac]}", 'mac-old'],
    ["jobs: '*', where: {environment: live}", 'unit mac-old'],
    ["jobs: '*', where: {environment: {name: live}}", 'unit mac-old'],
    ["jobs: '*', where: {environment: null}", 'mac-new'],
    ["jobs: '*', where: {env: {}}", 'mac-new'],
    ["jobs: '*', where: {env: {N: '1'}, runs-on: linux}", '']
  ])('%s takes the jobs "%s"', async (selectors, ids) => {
    const { jobs } = await clean({ base, preset: changes(`c: {${selectors}, ${MARK}}`) })
    expect(marked(jobs).join(' ')).toBe(ids)
  })

  test.each([
    ["'*'", [0, 1, 2, 3]],
    ['get', [0]],
    ['Log in', [1]],
    ['Actions/Checkout', [0]],
    ["'docker/*'", [1]],
    ['make', [2, 3]],
    ["['!make', '!get']", [1]],
    ["'*', where: {uses: actions/checkout@v5}", [0]],
    ["'*', jobs: other", []]
  ])('steps: %s takes the steps %j', async (selector, places) => {
    const steps = `{id: get, uses: actions/checkout@v5}, {name: Log in, uses: docker/login-action@v3},
      {run: "make\\nmore"}, {name: make, run: other}`
    const { jobs } = await clean({
      base: baseWith(`unit: {runs-on: linux, steps: [${steps}]}`),
      preset: changes(`c: {steps: ${selector}, ${MARK}}`)
    })
    expect(marked(jobs.unit.steps).map(Number)).toEqual(places)
  })

  test('reach into a parallel group, and pass the group by', async () => {
    const { jobs } = await clean({
      base: baseWith('unit: {runs-on: linux, steps: [{parallel: [{run: a}, {run: b}]}]}'),
      preset: changes(`c: {steps: '!b', ${MARK}}`)
    })
    expect(jobs.unit.steps).toEqual([{ parallel: [{ run: 'a', 'timeout-minutes': 7 }, { run: 'b' }] }])
  })

  test.each([
    ['a*b*c', 'aXbYc', true],
    ['a*a', 'a', false],
    ['*ab*b', 'ab', false],
    ['*a*b', 'ba', false],
    ['a.b', 'aXb', false],
    ['ab', 'abc', false],
    ['**', '', true],
    [`${'*a'.repeat(40)}b`, 'a'.repeat(200), false]
  ])('the glob %s on %s is %s', (glob, name, fits) => expect(nameMatcher(glob)(name)).toBe(fits))
})

describe('a job', () => {
  // prettier-ignore
  test.each([
    // The job's keys, the workflow's, the change, and the job's keys after it.
    ['timeout-minutes: 5', '', MARK, 'timeout-minutes: 5'],
    ['env: {a: 1}', '', 'default: {env: {A: 2, B: 3}}', 'env: {a: 1, B: 3}'],
    ['name: n', 'env: {A: 1}', 'default: {env: {A: 2}}', 'name: n'],
    ['name: n', '', 'default: {permissions: {contents: read}}', 'name: n'],
    ['name: n', 'defaults: {run: {shell: sh}}', 'default: {defaults: {run: {shell: bash, working-directory: w}}}', 'name: n, defaults: {run: {working-directory: w}}'],
    ['container: {image: a, env: {A: 1}}', '', 'default: {env: {A: 2}}', 'container: {image: a, env: {A: 1}}'],
    ['concurrency: {group: g}', '', 'default: {concurrency: {group: h, cancel-in-progress: true}}', 'concurrency: {group: g}'],
    ['container: {image: a}', '', 'default: {container: {image: b, options: x}}', 'container: {image: a}'],
    ['strategy: {matrix: {a: [1]}}', '', 'default: {strategy: {fail-fast: false, matrix: {b: [2]}}}', 'strategy: {matrix: {a: [1]}, fail-fast: false}'],
    ['env: {A: 1, B: 2}', '', 'extend: {env: {A: null, B: 3, C: null}}', 'env: {B: 3}'],
    ['name: n', '', 'extend: {env: {A: null}, strategy: {matrix: {a: {remove: [1]}}}}', 'name: n'],
    ['permissions: read-all', '', 'extend: {permissions: {issues: null}}', 'permissions: read-all'],
    ['environment: live', '', 'extend: {environment: {url: null}, runs-on: {remove: [x]}}', 'environment: live'],
    ['strategy: {matrix: {a: [1, 2]}}', '', 'extend: {strategy: {matrix: {a: {remove: [1, 9]}}}}', 'strategy: {matrix: {a: [2]}}'],
    ['name: n', '', 'extend: {runs-on: {append: [big]}}', 'name: n, runs-on: [linux, big]'],
    ['name: n', '', 'extend: {with: {a: 1}, secrets: inherit}', 'name: n']
  ])('with %s, under %j, takes %s', async (before, root, change, after) => {
    const { jobs } = await clean({
      base: baseWith(`unit: {${JOB}, ${before}}`, root),
      preset: changes(`c: {jobs: '*', ${change}}`)
    })
    expect(jobs.unit).toEqual({ ...parse(`{${JOB}}`), ...parse(`{${after}}`) })
  })

  test('gets default permissions whole or not at all', async () => {
    const { jobs } = await clean({
      base: `on: push\njobs: {a: {${JOB}}, b: {${JOB}, permissions: {issues: write}}}`,
      preset: changes("c: {jobs: '*', default: {permissions: {contents: read}}}")
    })
    expect([jobs.a.permissions, jobs.b.permissions]).toEqual([{ contents: 'read' }, { issues: 'write' }])
  })

  test('that calls a workflow takes only what GitHub allows there', async () => {
    const { jobs } = await clean({
      base: baseWith(`call: {${CALL}, secrets: inherit}`),
      preset: changes(`c: {jobs: '*', ${MARK},
        extend: {if: vars.GO, env: {A: 1}, secrets: {OLD: null}, patch_steps: [{append: [{run: x}]}]}}`)
    })
    expect(jobs.call).toEqual(parse(`{${CALL}, secrets: inherit, if: vars.GO}`))
  })

  test('takes the changes after its directives and in order, and so does one of the repository', async () => {
    const { jobs } = await clean({
      preset: changes("first: {jobs: '*', where: {runs-on: mine}, extend: {runs-on: big}}"),
      own: `workflows: {ci.yml: {jobs: {unit: {extend: {}, runs-on: mine}, own: {runs-on: mine, steps: [{run: x}]}}}}
${changes(`second: {jobs: '*', where: {runs-on: big}, ${MARK}}`)}`
    })
    expect(marked(jobs)).toEqual(['unit', 'own'])
  })

  test('can be turned off, and one that is off stays so', async () => {
    const { jobs } = await clean({
      base: baseWith(`a: {${JOB}}, b: {${JOB}}, c: {${JOB}, enabled: false}`),
      preset: changes('x: {jobs: a, extend: {enabled: false}}, y: {jobs: c, extend: {enabled: true}}')
    })
    expect(Object.keys(jobs)).toEqual(['b'])
  })

  test('of a stage is selected by its id in the workflow', async () => {
    const { jobs } = await clean({
      base: 'on: push\npermissions: {}\nstages: [build, ship]\npackages: [p.yml]',
      preset: changes(`c: {jobs: 'ship--*', ${MARK}}`),
      files: { 'lib/p.yml': `id: p\nhooks: {build: {a: {${JOB}}}, ship: {b: {${JOB}}}}` }
    })
    expect(marked(jobs)).toEqual(['ship--p--b'])
  })
})

test('a step takes only the keys of its kind, and no default that its job or workflow overrides', async () => {
  const { jobs } = await clean({
    base: baseWith(
      'unit: {runs-on: linux, env: {A: 1}, steps: [{run: make}, {uses: actions/cache@v5}]}',
      'defaults: {run: {working-directory: w}}'
    ),
    preset: changes("c: {steps: '*', default: {shell: sh, working-directory: x, with: {k: v}, env: {A: 2}}}")
  })
  expect(jobs.unit.steps).toEqual([
    { run: 'make', shell: 'sh' },
    { uses: 'actions/cache@v5', with: { k: 'v' } }
  ])
})

test.each([
  ['default: {on: workflow_dispatch}', { on: { push: null, workflow_dispatch: null } }],
  ['default: {on: {push: {branches: [main]}}, permissions: {contents: read}}', {}],
  ['extend: {on: [merge_group]}', { on: { push: null, merge_group: null } }],
  ['extend: {on: {push: {paths: null}, schedule: null}}', {}],
  ['where: {on: {push: }}, extend: {env: {A: 1}}', { env: { A: 1 } }],
  ['where: {on: {release: }}, extend: {env: {A: 1}}', {}]
])('a workflow takes %s', async (change, keys) => {
  const { workflow } = await clean({ preset: changes(`c: {workflows: '*', ${change}}`) })
  expect(workflow).toEqual({ ...parse(baseWith()), ...keys })
})

describe('patches', () => {
  const base = baseWith(
    'unit: {runs-on: linux, steps: [{uses: Acme/Get@v1}, {run: make}, {name: make, run: again}, {uses: "docker://tool:1"}]}'
  )

  test.each([
    ['{prepend: [{uses: acme/get@v2}, {run: make}]}', 'make Acme/Get@v1 make again docker://tool:1'],
    ['{prepend: [{uses: "docker://tool:2"}]}', 'Acme/Get@v1 make again docker://tool:1'],
    ['{append: [{uses: acme/get@v2}]}', 'Acme/Get@v1 make again docker://tool:1 acme/get@v2'],
    ['{after: acme/get, steps: [{run: x}]}', 'Acme/Get@v1 x make again docker://tool:1'],
    ['{before: make, steps: [{run: x}]}', 'Acme/Get@v1 x make x again docker://tool:1'],
    ['{replace: make, nth: 2, steps: [{run: x}]}', 'Acme/Get@v1 make x docker://tool:1'],
    ["{remove: 'acme/*'}, {remove: absent}, {remove: make, nth: 3}", 'make again docker://tool:1'],
    ['{merge: make, step: {with: {a: 1}}}', 'Acme/Get@v1 make again docker://tool:1']
  ])('%s give %s', async (patches, commands) => {
    const { jobs } = await clean({ base, preset: changes(`c: ${patching(patches)}`) })
    expect(commandsOf(jobs.unit).join(' ')).toBe(commands)
  })

  test('bring steps that "actions" and "allowed_actions" then see', async () => {
    const change = changes(`c: ${patching('{prepend: [{uses: acme/guard@v1}]}')}`)
    const { jobs } = await clean({ preset: change, own: 'actions: {acme/guard: v3}' })
    expect(commandsOf(jobs.unit)).toEqual(['acme/guard@v3', 'make'])
    const { problems } = await assembled({ preset: change, own: "allowed_actions: ['actions/*']" })
    expect(problems).toEqual(['preset:4 action-not-allowed'])
  })

  test('bring steps whose actions an edit may raise under "keep_newer_actions"', async () => {
    const folder = withPreset({
      preset: `keep_newer_actions: true\n${changes(`c: ${patching('{prepend: [{uses: acme/guard@v1}]}')}`)}`
    })
    await cli(folder, 'generate')
    folder.edit('.github/workflows/ci.yml', 'guard@v1', 'guard@v2')
    expect((await cli(folder, 'check')).status).toBe(0)
  })
})

describe("the repository's entry for a preset's change", () => {
  const base = baseWith(`a: {${JOB}}, b: {${JOB}}, c: {${JOB}}`)

  test.each([
    ["'*'", 'null', ''],
    ["'*'", "{jobs: {append: ['!b']}}", 'a c'],
    ["'*'", '{jobs: b}', 'b'],
    ["'*'", "{workflows: {append: ['!ci.yml']}}", ''],
    ["'*'", '{where: {runs-on: mac}}', ''],
    ["'*'", '{default: {timeout-minutes: 9}}', ''],
    ["'*'", '{default: {name: n}}', 'a b c'],
    ['[a]', '{jobs: {remove: [a]}}', ''],
    ["[a, '!b']", '{jobs: {remove: [a]}}', ''],
    ["'!b'", '{jobs: {append: [a]}}', 'a c'],
    ["'!b'", "{jobs: {remove: ['!b']}}", 'a b c']
  ])('to the jobs %s, as %s, leaves it "%s"', async (selector, own, ids) => {
    const { jobs } = await clean({
      base,
      preset: changes(`c: {jobs: ${selector}, ${MARK}}`),
      own: changes(`c: ${own}`)
    })
    expect(marked(jobs).join(' ')).toBe(ids)
  })
})

describe('the jobs that we generate', () => {
  const generated = { base: baseWith(`unit: {${JOB}, paths: [src/**]}`), entry: 'required_check: ok' }
  const change = name =>
    changes(`${name}: {jobs: '*', ${MARK}, extend: {runs-on: big, continue-on-error: true,
      patch_steps: [{prepend: [{run: ${name}}]}, {append: [{run: last}]}]}}, ${name}-steps: {steps: '*', extend: {if: vars.GO}}`)

  test("take a runner, a timeout and the preset's first steps, and nothing else", async () => {
    const { jobs: plain } = await clean(generated)
    const { jobs } = await clean({ ...generated, preset: change('theirs'), own: change('mine') })
    for (const id of ['changed-paths', 'required-check'])
      expect(jobs[id]).toEqual({
        ...plain[id],
        'runs-on': 'big',
        'timeout-minutes': 7,
        steps: [{ run: 'theirs' }, ...plain[id].steps]
      })
  })

  test("take the preset's steps as the preset wrote them", async () => {
    const { jobs } = await clean({
      ...generated,
      preset: `fragments: {f: {steps: [{run: theirs}]}}\n${changes(`c: ${patching('{prepend: [{include: f}]}')}`)}`,
      own: `fragments: {f: {steps: [{run: mine}]}}\n${changes('c: {extend: {patch_steps: {append: [{prepend: [{run: more}]}]}}}')}`
    })
    expect(commandsOf(jobs.unit)).toEqual(['more', 'mine', 'make'])
    expect(commandsOf(jobs['required-check']).slice(0, -1)).toEqual(['theirs'])
  })
})

describe('a locked job', () => {
  const base = baseWith(`gate: {${JOB}}, scan: {${JOB}, needs: gate}`, 'locked: [scan]')

  test("takes the preset's changes with the preset's fragments, and none of the repository's", async () => {
    const { jobs } = await clean({
      base,
      preset: `fragments: {f: {steps: [{run: theirs}]}}\n${changes(`t: {jobs: '*', ${MARK}}, c: ${patching('{prepend: [{include: f}]}')}`)}`,
      own: `fragments: {f: {steps: [{run: mine}]}}\n${changes("t: null, s: {steps: make, extend: {run: 'true'}}")}`
    })
    expect(marked(jobs)).toEqual(['scan'])
    expect([jobs.gate, jobs.scan].map(commandsOf)).toEqual([
      ['mine', 'true'],
      ['theirs', 'make']
    ])
  })

  test("may be skipped by the preset's change to a job before it, but not by the repository's", async () => {
    const skipping = changes('c: {jobs: gate, extend: {if: vars.GO}}')
    await clean({ base, preset: skipping })
    expect((await assembled({ base, own: skipping })).problems).toEqual(['manifest:4 locked'])
  })

  test('refuses an opt-out that would skip it, at that opt-out', async () => {
    const { problems } = await assembled({
      base: base.replace('gate: {', 'gate: {if: vars.GO, '),
      preset: changes('always: {jobs: gate, extend: {if: null}}'),
      own: changes('always: null')
    })
    expect(problems).toEqual(['manifest:4 locked'])
  })

  test("keeps a default that the repository's changes to the workflow would push aside", async () => {
    const { jobs } = await clean({
      base,
      preset: changes("c: {jobs: '*', default: {env: {MODE: strict}}}"),
      own: changes("c: null, mine: {workflows: '*', extend: {env: {MODE: lax}}}")
    })
    expect([jobs.gate.env, jobs.scan.env]).toEqual([undefined, { MODE: 'strict' }])
  })

  test('stays in reach of a change when the repository gives it another id', async () => {
    const { jobs } = await clean({
      base: baseWith(undefined, 'packages: [p.yml]'),
      preset: changes(`c: {jobs: scan, ${MARK}}`),
      own: 'job_ids: prefixed',
      files: { 'lib/p.yml': `id: p\nlocked: [scan]\njobs: {scan: {${JOB}}}` }
    })
    expect(marked(jobs)).toEqual(['p--scan'])
  })

  test("refuses a value that reaches it through a package's fragment in the preset's change", async () => {
    const { problems } = await assembled({
      base: `${base}packages: [p.yml]`,
      preset: changes(`c: ${patching('{prepend: [{include: f}]}')}`),
      own: "workflows: {ci.yml: {packages: [{uses: p.yml, with: {tool: 'true'}}]}}",
      files: {
        'lib/p.yml':
          "id: p\ninputs: {tool: {default: scan}}\nfragments: {f: {steps: [{run: '$[[ inputs.tool ]]'}]}}"
      }
    })
    expect(problems).toEqual(['manifest:4 locked'])
  })
})

describe('a mistake', () => {
  test.each([
    ["{jobs: '*', extend: {needs: [a]}}", 'invalid-source', 'the one job'],
    ["{jobs: '*', default: {uses: a/b@v1}}", 'invalid-source', 'the one job'],
    ["{jobs: '*', extend: {paths: [a]}}", 'invalid-source', 'the one job'],
    ["{workflows: '*', extend: {jobs: {}}}", 'invalid-source', 'select the jobs'],
    [`{workflows: '*', ${MARK}}`, 'invalid-source', 'add "jobs" or "steps"'],
    ["{workflows: '*', extend: {pin_actions: true}}", 'invalid-source', 'a setting of this tool'],
    [`{workflows: ci, jobs: '*', ${MARK}}`, 'invalid-source', 'ci.yml'],
    [`{steps: a/b@v1, ${MARK}}`, 'invalid-source', '@ref'],
    [patching('{remove: a/b@v1}'), 'invalid-source', '@ref'],
    ["{jobs: '*', default: {patch_steps: []}}", 'invalid-source', 'under "extend"'],
    ["{jobs: '*', default: {runs-on: {append: [a]}}}", 'invalid-source', 'plain list'],
    ["{jobs: '*', default: {name: null}}", 'empty-value', 'under "extend"'],
    ["{jobs: '*', default: {enabled: false}}", 'invalid-source', 'under "extend"'],
    ["{jobs: '*', extend: {disable: true}}", 'invalid-source', 'enabled: false'],
    [`{jobs: '*', where: {runs_on: a}, ${MARK}}`, 'invalid-source', 'runs-on'],
    ["{jobs: '*', extend: {name: '$[[ inputs.a ]]'}}", 'invalid-input', 'the value itself'],
    ["{jobs: '*'}", 'invalid-source', '"default" or "extend"'],
    ["{jobs: &all '*', defualt: {name: a}}", 'unknown-source-key', '"default"'],
    ['', 'empty-value', 'null'],
    [patching('{remove: make}'), 'github-syntax', 'at least one step'],
    [patching(Array(40).fill('{after: make, steps: [{run: make}]}')), 'limit', 'nth'],
    [patching(Array(501).fill('{remove: x}')), 'limit', 'combine some']
  ])('%.90s is an error at its line', async (change, code, remedy) => {
    const { problems, diagnostics } = await assembled({ preset: changes(`c: ${change}`) })
    expect(problems).toEqual([`preset:4 ${code}`])
    expect(diagnostics[0].hint).toContain(remedy)
  })

  test.each([
    ['{timeout: null}', 'warning manifest:4 nothing-to-remove', '"timeouts"'],
    ["{gone: {jobs: {append: ['!a']}}}", 'warning manifest:4 nothing-to-remove', 'delete'],
    ['{gone: {extend: {env: {A: 1}}}}', 'warning manifest:4 nothing-to-edit', "workflows: '*'"],
    ['{timeouts: {jobs: {remove: [unit]}}}', 'warning manifest:4 nothing-to-remove', "'!name'"],
    ['null', 'warning manifest:4 empty-merge', 'each entry'],
    ['{timeouts: {jobs: null}}', 'manifest:4 invalid-source', 'another name'],
    [`{timeouts: {steps: make, ${MARK}}}`, 'manifest:4 invalid-source', 'another name']
  ])("%s over the preset's changes is told", async (own, problem, remedy) => {
    const { problems, diagnostics } = await assembled({
      preset: changes(`timeouts: {jobs: '*', ${MARK}}`),
      own: `everywhere: ${own}`
    })
    expect(problems).toEqual([problem])
    expect(diagnostics[0].hint).toContain(remedy)
  })

  test('that makes "push" run for no branch is a warning', async () => {
    const { problems } = await assembled({
      base: baseWith().replace('push', '{push: {branches: [main], tags: [v1]}}'),
      preset: changes("c: {workflows: '*', extend: {on: {push: {branches: null}}}}")
    })
    expect(problems).toEqual(['warning preset:4 filter-narrowed'])
  })

  test('that multiplies text past what GitHub takes is refused', async () => {
    const many = (count, item) => Array.from({ length: count }, (_, at) => item(at)).join()
    const { problems } = await assembled({
      base: baseWith(many(500, at => `j${at}: {${JOB}}`)),
      preset: changes(`c: ${patching(`{append: [${many(2000, at => `{run: s${at}}`)}]}`)}`)
    })
    expect(problems).toEqual(['manifest limit'])
  })
})

test.each([
  '{job: &a {steps: [{run: make}]}}',
  '{input: &a {default: main}}',
  `{workflow: &a {jobs: {x: {${JOB}}}}}`,
  '&a [linux]'
])('"everywhere: %s" is only a place for an anchor', async value => {
  const text = `version: 1\neverywhere: ${value}\nevrywhere: &b 1\nworkflows: {ci.yml: {on: push, permissions: {}, jobs: {a: {${JOB}}}}}`
  expect(await dryRun(repository({ [MANIFEST]: text }))).toMatchObject({ status: 0, problems: [] })
})

test('"explain" names the change that set or removed a value', async () => {
  const folder = withPreset({
    base: baseWith(`unit: {${JOB}, name: n}`),
    preset: changes(`limit: {jobs: '*', ${MARK}}`),
    own: changes('nameless: {jobs: unit, extend: {name: null}}')
  })
  const { stdout } = await cli(folder, 'explain unit')
  expect(stdout).toContain('timeout-minutes: 7 # lib/preset.yml:4, by the change "limit"')
  expect(stdout).toContain(`"name" is removed at ${MANIFEST}:4, by the change "nameless"`)
  expect(JSON.stringify(await json(folder, 'explain unit'))).toContain('"everywhere":"limit"')
})
