// A library, the changes that a repository can make to it, and the edits that a release can bring. All are plain data.
// Each edit says by itself how to see it in a workflow, so nothing here relies on the code that compares libraries.
import fc from 'fast-check'

const JOBS = ['unit', 'ship']

/** One step for each way to select a step. The variable STEP tells them apart in a workflow, whatever else changes. */
const stepsOf = job => ({
  checkout: { uses: 'actions/checkout@v6', with: { path: 'src' } },
  build: { id: 'build', run: `make ${job}-binary NODE=$[[ inputs.node ]]` },
  report: { name: 'Report', run: `./tell-${job}.sh --verbose` },
  clean: { run: `rm -rf ${job}-cache` }
})
const selectorOf = (job, step) =>
  ({ checkout: 'actions/checkout', build: 'build', report: 'Report', clean: `rm -rf ${job}-cache` })[step]
const STEPS = Object.keys(stepsOf(''))

const jobOf = job => ({
  'runs-on': 'linux',
  'timeout-minutes': 10,
  env: { KEPT: 'kept', LEVEL: 'low' },
  strategy: { matrix: { os: ['alpine', 'debian'] } },
  steps: Object.entries(stepsOf(job)).map(([step, keys]) => ({
    ...keys,
    env: { STEP: `${job} ${step}`, MODE: 'plain' }
  }))
})

export const library = () => ({
  'ci.yml': {
    inputs: { node: { default: 'twenty' }, region: { default: 'north' } },
    name: 'CI',
    on: { push: { branches: ['main', 'next'] }, pull_request: { types: ['opened'] } },
    permissions: { contents: 'read', issues: 'read' },
    concurrency: 'one-at-a-time',
    env: { ROOT: 'root', REGION: '$[[ inputs.region ]]' },
    jobs: Object.fromEntries(JOBS.map(job => [job, jobOf(job)]))
  },
  'preset.yml': {
    version: 1,
    with: { region: 'south' },
    actions: { 'actions/cache': 'v3' },
    workflows: {
      'ci.yml': {
        env: { ENTRY: 'entry' },
        jobs: { ship: { extend: { patch_steps: [{ append: [{ uses: 'actions/cache@v2' }] }] } } }
      }
    },
    everywhere: {
      zone: { jobs: '*', default: { env: { TZ: 'UTC' } } },
      image: { jobs: ['ship'], extend: { container: 'plain-image' } },
      depth: { steps: 'actions/checkout', default: { with: { 'fetch-depth': 1 } } },
      harden: { jobs: '*', extend: { patch_steps: [{ prepend: [{ uses: 'actions/harden@v1' }] }] } }
    }
  }
})

const keysOf = path =>
  path
    .replaceAll('.yml', '\0')
    .split('.')
    .map(key => key.replace('\0', '.yml'))
const at = (tree, path) => keysOf(path).reduce((node, key) => node?.[key], tree)

/** Sets a value, with the maps that lead to it. `undefined` deletes it. */
function put(tree, path, value) {
  const keys = keysOf(path)
  const holder = keys.slice(0, -1).reduce((node, key) => (node[key] ??= {}), tree)
  if (value === undefined) delete holder[keys.at(-1)]
  else holder[keys.at(-1)] = structuredClone(value)
}

const stepIn = (workflow, job, step) =>
  workflow.jobs[job]?.steps.find(({ env }) => env?.STEP === `${job} ${step}`)
const mentions = (tree, word) => JSON.stringify(tree ?? '').includes(word)

const ENTRY = 'workflows.ci.yml'
const setting = (path, values, off) => values.map(value => ({ path, value, off }))

const ownChangesOf = job => {
  const key = (path, ...values) =>
    setting(`${ENTRY}.jobs.${job}.${path}`, values).map(one => ({ ...one, job }))
  const patch = (value, off) => ({ job, patch: value, off })
  const whole = (value, off) => ({ path: `${ENTRY}.jobs.${job}`, value, off, job, isWhole: true })
  const copied = jobOf(job).steps.filter(({ id }) => !id)
  return [
    ...key('runs-on', 'linux', 'large'),
    ...key('timeout-minutes', 10, 5, null),
    ...key('env.LEVEL', 'low', 'own', null),
    ...key('env.TZ', 'UTC', 'CET'),
    ...key('env', null),
    ...key('container', 'own-image'),
    ...key('strategy.matrix.os', ['alpine', 'debian'], ['debian', 'nix'], { append: ['nix'] }),
    ...key('strategy.matrix.os', { remove: ['alpine'] }),
    ...key('steps', copied),
    whole({ disable: true }, [job]),
    whole({ extend: true, enabled: false }, [job]),
    whole({ replace: true, 'runs-on': 'linux', steps: copied }),
    whole({ replace: true, 'runs-on': 'linux', steps: [{ run: 'something else' }] }),
    patch({ prepend: [{ run: 'first of all' }] }),
    patch({ prepend: [{ uses: 'actions/harden@v0' }] }),
    patch({ merge: 'actions/checkout', step: { with: { 'fetch-depth': 0 } } }),
    patch({ merge: 'actions/checkout', step: { uses: 'actions/checkout@v3' } }),
    patch({ merge: 'build', step: { run: 'ninja' } }),
    patch({ after: 'Report', steps: [jobOf(job).steps[2]] }),
    ...STEPS.flatMap(step => {
      const selector = selectorOf(job, step)
      return [
        patch({ remove: selector }, [`${job} ${step}`]),
        patch({ merge: selector, step: { enabled: false } }, [`${job} ${step}`]),
        patch({ replace: selector, steps: [{ run: `our own ${step}` }] }),
        patch({ before: selector, steps: [{ run: `prepare ${step}` }] }),
        ...['plain', 'own', null].map(MODE => patch({ merge: selector, step: { env: { MODE } } }))
      ]
    }),
    ...setting('everywhere.zone', [{ jobs: { append: [`!${job}`] } }], [`${job} zone`]),
    ...setting('everywhere.harden', [{ jobs: { append: [`!${job}`] } }], [`${job} harden`]),
    ...setting('everywhere.skip', [{ jobs: job, extend: { enabled: false } }], [job])
  ]
}

const inAllJobs = name => JOBS.map(job => `${job} ${name}`)

/** `off` names what a change turns off: a job, or a job's step, or a change of the preset's in a job. */
const OWN_CHANGES = [
  ...JOBS.flatMap(ownChangesOf),
  ...['with', `${ENTRY}.with`].flatMap(path => [
    ...setting(`${path}.node`, ['twenty', 'eighteen']),
    ...setting(`${path}.region`, ['south', 'north', 'west', null])
  ]),
  ...['actions', `${ENTRY}.actions`].flatMap(path => [
    ...setting(`${path}.actions/checkout`, ['v4', 'v6', 'v7', '>= v5', '>= v7', '>= v9']),
    ...setting(`${path}.actions/checkout@v6`, ['v4']),
    ...setting(`${path}.actions/checkout@v5`, ['v4']),
    ...setting(`${path}.actions/cache`, ['v1', '>= v3', null]),
    ...setting(`${path}.actions/cache@v3`, ['v1']),
    ...setting(`${path}.actions/harden`, ['v1'])
  ]),
  ...setting(`${ENTRY}.name`, ['CI', 'Ours']),
  ...setting(`${ENTRY}.concurrency`, ['one-at-a-time', { group: 'ours' }, null]),
  ...setting(`${ENTRY}.permissions`, [
    {},
    { contents: 'read' },
    { contents: 'read', issues: 'read' },
    'read-all'
  ]),
  ...setting(`${ENTRY}.env.ROOT`, ['root', 'own', null]),
  ...setting(`${ENTRY}.env.ENTRY`, ['entry', 'own', null]),
  ...setting(`${ENTRY}.env.TZ`, ['UTC', 'EET']),
  ...setting(`${ENTRY}.on.push.branches`, [
    ['main', 'next'],
    ['trunk'],
    { append: ['trunk'] },
    { remove: ['next'] }
  ]),
  ...setting(`${ENTRY}.on.pull_request`, [null, { branches: ['main'] }]),
  ...setting(`${ENTRY}.jobs.extra`, [{ 'runs-on': 'linux', steps: [{ run: 'make extra' }] }]),
  ...['zone', 'image', 'depth', 'harden'].flatMap(name =>
    setting(`everywhere.${name}`, [null], inAllJobs(name))
  ),
  ...setting(
    'everywhere.zone',
    ['UTC', 'WET'].map(TZ => ({ default: { env: { TZ } } }))
  ),
  ...setting('everywhere.image', [{ extend: { container: 'our-image' } }, { jobs: ['ship'] }]),
  ...setting('everywhere.runners', [{ jobs: '*', extend: { 'runs-on': 'ours' } }]),
  ...setting('everywhere.patience', [{ jobs: '*', default: { 'timeout-minutes': 99 } }]),
  ...setting('everywhere.modes', [{ steps: '*', extend: { env: { MODE: 'ours' } } }]),
  ...setting('everywhere.quiet', [{ steps: 'Report', extend: { enabled: false } }], inAllJobs('report')),
  ...setting(
    'everywhere.silent',
    [{ jobs: '*', extend: { patch_steps: [{ remove: 'Report' }] } }],
    inAllJobs('report')
  )
]

const overlap = (a, b) => !!a && !!b && (`${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`))
const selectorIn = ({ patch }) => patch && Object.values(patch).find(value => typeof value === 'string')
const clash = (a, b) =>
  overlap(a.path, b.path) ||
  (!!a.job && a.job === b.job && (a.isWhole || b.isWhole || (!!a.patch && selectorIn(a) === selectorIn(b))))

/** Keeps the first of any two that do not go together. */
const apart = areAtOdds => items =>
  items.reduce((kept, one) => (kept.some(other => areAtOdds(one, other)) ? kept : [...kept, one]), [])

export const ownChanges = fc
  .array(fc.constantFrom(...OWN_CHANGES), { minLength: 1, maxLength: 16, size: 'max' })
  .map(apart(clash))

export const turningOff = fc.constantFrom(...OWN_CHANGES.filter(({ off, job }) => off && job))

export function manifestOf(changes) {
  const manifest = { version: 1, from: 'o/ci@v1', extends: 'preset.yml' }
  for (const { path, value, job, patch, isWhole } of changes) {
    const extend = `${ENTRY}.jobs.${job}.extend`
    if (path) put(manifest, path, value)
    if (patch) put(manifest, extend, { patch_steps: [...(at(manifest, extend)?.patch_steps ?? []), patch] })
    else if (job && !isWhole) put(manifest, extend, at(manifest, extend) ?? true)
  }
  return manifest
}

// A difference has `shows`, which looks for it in a workflow, and the `word` by which a message tells of it.
// `within` lists the things that it is a part of, by the names that `off` has for them.

const edit = (path, value, ...differences) => ({
  title: `${path}: ${JSON.stringify(value)}`,
  path,
  apply: files => put(files, path, value),
  differences
})

/** A new value, a dropped key and a list's new or lost item, at a path of the base that the workflow has too. */
function editsAt(path, within = []) {
  const difference = (word, shows) => ({ word, within, shows: workflow => shows(at(workflow, path)) })
  const [inBase, old] = [`ci.yml.${path}`, at(library()['ci.yml'], path)]
  return {
    set: value =>
      edit(
        inBase,
        value,
        difference(String(value), now => mentions(now, value))
      ),
    drop: () =>
      edit(
        inBase,
        undefined,
        difference(keysOf(path).at(-1), now => now === undefined)
      ),
    add: item =>
      edit(
        inBase,
        [...old, item],
        difference(item, now => mentions(now, item))
      ),
    takeFirst: () =>
      edit(
        inBase,
        old.slice(1),
        difference(old[0], now => !mentions(now, old[0]))
      )
  }
}

function stepEditsOf(job, step) {
  const within = [job, `${job} ${step}`]
  const word = `new-${job}-${step}`
  const stepEdit = (title, change, told, shows) => ({
    title: `${job} ${step}: ${title}`,
    path: `steps.${job}.${step}`,
    apply: files => change(stepIn(files['ci.yml'], job, step), files['ci.yml'].jobs[job].steps),
    differences: [
      { word: told, within, shows: workflow => shows(stepIn(workflow, job, step), workflow.jobs[job]) }
    ]
  })
  const added = stepEdit(
    'a step before it',
    (one, steps) => steps.splice(steps.indexOf(one), 0, { run: `./${word}` }),
    word,
    (_, now) => mentions(now, word)
  )
  return [
    { ...added, differences: [{ ...added.differences[0], within: [job] }] },
    stepEdit(
      'a variable',
      one => (one.env.MODE = word),
      word,
      now => mentions(now, word)
    ),
    stepEdit(
      'a new key',
      one => (one.if = `vars.${word}`),
      word,
      now => mentions(now, word)
    ),
    stepEdit(
      'no variable',
      one => delete one.env.MODE,
      'MODE',
      now => !!now && !('MODE' in now.env)
    ),
    stepEdit(
      'dropped',
      (one, steps) => steps.splice(steps.indexOf(one), 1),
      'removes the step',
      now => !now
    ),
    step === 'checkout'
      ? stepEdit(
          'raised',
          one => (one.uses = 'actions/checkout@v7'),
          '"v7"',
          now => mentions(now, '@v7')
        )
      : stepEdit(
          'its script',
          one => (one.run += `\n${word}`),
          word,
          now => mentions(now, word)
        )
  ]
}

function jobEditsOf(job) {
  const of = path => editsAt(`jobs.${job}.${path}`, [job])
  return [
    of('runs-on').set(`${job}-runner`),
    of('timeout-minutes').set(job === 'unit' ? 41 : 42),
    of('timeout-minutes').drop(),
    of('env.LEVEL').set(`${job}-high`),
    of('env.LEVEL').drop(),
    of('env.ADDED').set(`${job}-added`),
    of('if').set(`vars.${job}-wanted`),
    of('strategy.matrix.os').add(`${job}-system`),
    of('strategy.matrix.os').takeFirst(),
    ...STEPS.flatMap(step => stepEditsOf(job, step))
  ]
}

const anywhere = (word, shown = word) => ({ word, within: [], shows: workflow => mentions(workflow, shown) })
const inJob = (job, word, parts, shown = word) => ({
  word,
  within: [job, ...parts.map(part => `${job} ${part}`)],
  shows: workflow => mentions(workflow.jobs[job], shown)
})
const inJobs = (...rest) => JOBS.map(job => inJob(job, ...rest))

const EDITS = [
  ...JOBS.flatMap(jobEditsOf),
  editsAt('name').set('Renamed'),
  editsAt('concurrency').set('new-group'),
  editsAt('concurrency').drop(),
  editsAt('env.ROOT').set('new-root'),
  editsAt('env.ROOT').drop(),
  editsAt('permissions.checks').set('write'),
  editsAt('permissions.issues').drop(),
  editsAt('on.push.branches').add('release'),
  editsAt('on.push.branches').takeFirst(),
  editsAt('on.pull_request.types').add('labeled'),
  editsAt('on.pull_request').drop(),
  edit('ci.yml.on.merge_group', {}, anywhere('merge_group')),
  edit(
    'ci.yml.jobs.audit',
    { 'runs-on': 'linux', steps: [{ run: 'make audit' }] },
    { ...anywhere('audit'), isNewJob: true }
  ),
  edit('ci.yml.inputs.node.default', 'thirty', {
    ...anywhere('thirty'),
    withinAll: JOBS.map(job => [job, `${job} build`])
  }),
  edit('preset.yml.with.region', 'east', anywhere('east')),
  edit('preset.yml.actions.actions/cache', 'v8', inJob('ship', '"v8"', [], 'cache@v8')),
  edit(`preset.yml.${ENTRY}.env.ENTRY`, 'new-entry', anywhere('new-entry')),
  edit(`preset.yml.${ENTRY}.jobs.ship.environment`, 'new-gate', inJob('ship', 'new-gate', [])),
  edit('preset.yml.everywhere.zone.default.env.TZ', 'Lisbon', ...inJobs('Lisbon', ['zone'])),
  edit('preset.yml.everywhere.image.extend.container', 'new-image', inJob('ship', 'new-image', ['image'])),
  edit('preset.yml.everywhere.image.jobs', ['ship', 'unit'], {
    ...inJob('unit', 'unit', ['image']),
    shows: ({ jobs }) => /(plain|new)-image/.test(jobs.unit?.container)
  }),
  edit('preset.yml.everywhere.depth.default.with.fetch-depth', 77, ...inJobs('77', ['depth', 'checkout'])),
  edit(
    'preset.yml.everywhere.harden.extend.patch_steps',
    [{ prepend: [{ uses: 'actions/harden@v2' }] }],
    ...inJobs('"v2"', ['harden'], 'harden@v2')
  ),
  edit(
    'preset.yml.everywhere.fresh',
    { jobs: '*', default: { env: { FRESH: 'brand-new' } } },
    ...inJobs('brand-new', [])
  )
]

export const edits = fc
  .array(fc.constantFrom(...EDITS), { minLength: 1, maxLength: 10, size: 'max' })
  .map(apart((a, b) => overlap(a.path, b.path)))

/** Edits that take a name away. What the job or the step does stays in the library, so it could come back. */
export const reshapings = fc
  .array(
    fc.constantFrom(
      ...JOBS.flatMap(job => {
        const onJob = (title, change) => ({
          title: `${job}: ${title}`,
          path: `${job}.whole`,
          apply({ 'ci.yml': { jobs }, 'preset.yml': preset }) {
            if (!jobs[job]) return
            const old = jobs[job]
            delete jobs[job]
            delete at(preset, ENTRY).jobs[job]
            change(old, jobs)
          }
        })
        const onStep = (step, title, change) => ({
          title: `${job} ${step}: ${title}`,
          path: `${job}.${step}`,
          apply({ 'ci.yml': base }) {
            const one = stepIn(base, job, step)
            if (one) change(one, base.jobs[job].steps, base.jobs)
          }
        })
        const other = JOBS.find(one => one !== job)
        return [
          onJob('renamed', (old, jobs) => (jobs[`new-${job}`] = old)),
          onJob('dropped', () => {}),
          onJob('merged into the other', (old, jobs) => jobs[other]?.steps.push(...old.steps.slice(2))),
          onJob('split', (old, jobs) => {
            jobs[`${job}-one`] = { ...old, steps: old.steps.slice(0, 3) }
            jobs[`${job}-two`] = { 'runs-on': 'linux', steps: old.steps.slice(3) }
          }),
          onStep('build', 'renamed', one => (one.id = 'compile')),
          onStep('report', 'renamed', one => (one.name = 'Tell')),
          onStep('clean', 'rewritten', one => (one.run = 'git clean -fdx')),
          onStep('checkout', 'another action', one => (one.uses = 'actions/clone@v1')),
          ...STEPS.flatMap(step => [
            onStep(step, 'dropped', (one, steps) => steps.splice(steps.indexOf(one), 1)),
            onStep(step, 'moved to the other job', (one, steps, jobs) =>
              jobs[other]?.steps.push({ ...steps.splice(steps.indexOf(one), 1)[0], id: undefined })
            )
          ])
        ]
      })
    ),
    { minLength: 1, maxLength: 3 }
  )
  .map(apart((a, b) => overlap(a.path, b.path)))

/** The steps of the library that a workflow has, by the names that `off` has for them. */
export const stepsIn = ({ jobs }) =>
  Object.values(jobs).flatMap(({ steps }) => steps.flatMap(({ env }) => env?.STEP ?? []))
