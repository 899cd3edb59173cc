import fc from 'fast-check'

// A random library, a repository that follows it, and a later release of it. Each is a starting point with some
// "edits" laid over it. An edit is a function from the id of a job to parts of files, so a new feature of the language
// is one more row in one of the tables below.

export const MANIFEST = '.github/pipelines.yml'
export const [PRESET, TOP, CORE, TOOLS, GUARD] = ['preset', 'ci', 'core', 'tools', 'guard'].map(
  name => `lib/${name}.yml`
)

const JOBS = ['test', 'smoke', 'build', 'deploy', 'probe', 'guard']

const input = name => `$[[ inputs.${name} ]]`
const job = (run, keys) => ({ 'runs-on': 'ubuntu-latest', steps: [{ id: 'main', run }], ...keys })

/** No two files have an input of the same name, so a name says whose it is. */
const LIBRARY = {
  [TOOLS]: {
    id: 'tools',
    inputs: { command: { default: 'scan' }, audit: { type: 'boolean', default: true } },
    fragments: {
      scan: { steps: [{ run: input('command') }] },
      audit: { steps: [{ run: 'audit', enabled: input('audit') }] },
      tagged: { job: { env: { TOOL: input('command') } } },
      nested: { job: { include: 'tagged', 'timeout-minutes': 9 } }
    },
    jobs: { probe: job('probe') }
  },
  [GUARD]: {
    id: 'guard',
    inputs: { depth: { default: 'deep' } },
    jobs: { guard: job(`guard ${input('depth')}`) }
  },
  [CORE]: {
    inputs: { target: { default: 'all' }, smoke: { type: 'boolean', default: false } },
    on: 'push',
    permissions: {},
    packages: ['tools.yml', 'guard.yml'],
    jobs: {
      test: job('test'),
      smoke: job('smoke', { enabled: input('smoke'), needs: ['test'] }),
      build: job('build'),
      deploy: job('deploy', { needs: ['smoke', 'build'] })
    }
  },
  [TOP]: { extends: 'core.yml', inputs: { flavour: { default: 'plain' } } }
}

const homeOf = id => ({ probe: TOOLS, guard: GUARD })[id] ?? CORE
const declaring = keys => id => ({ [homeOf(id)]: { jobs: { [id]: keys } } })
const patch = (...patches) => ({ extend: { patch_steps: patches } })
/** No file may change the job `guard` once its package locks it, so the library leaves that one alone. */
const inTop = keys => id => (id === 'guard' ? {} : { [TOP]: { jobs: { [id]: keys } } })

export const LOCKS = {
  'the top base locks': id => ({ [TOP]: { locked: [id] } }),
  'the lower base locks': id => ({ [CORE]: { locked: [id] } }),
  'a package locks': () => ({ [GUARD]: { locked: ['guard'] } })
}

export const LIBRARY_EDITS = {
  'includes steps': declaring({ steps: [{ include: 'scan' }] }),
  'includes an optional step': declaring({ steps: [{ include: 'audit' }] }),
  'includes keys': declaring({ include: 'nested' }),
  'uses an action': declaring({ steps: [{ uses: 'actions/checkout@v5' }] }),
  'has a matrix': declaring({ strategy: { matrix: { part: [1, 2] } } }),
  'patches in steps': inTop(patch({ append: [{ include: 'scan' }] })),
  'patches in an optional step': inTop(patch({ prepend: [{ include: 'audit' }] })),
  'extends with a fragment': inTop({ extend: {}, include: 'nested' }),
  'extends with its input': inTop({ extend: {}, env: { FLAVOUR: input('flavour') } }),
  'reads its input': () => ({ [CORE]: { jobs: { build: { env: { TARGET: input('target') } } } } }),
  'passes an input to the lower base': () => ({ [TOP]: { with: { target: input('flavour') } } }),
  'passes an input to a package': () => ({
    [CORE]: { packages: [{ uses: 'tools.yml', with: { command: input('target') } }] }
  }),
  "puts an input into a package's env": () => ({ [TOOLS]: { env: { COMMAND: input('command') } } }),
  'makes a job optional': () => ({ [TOOLS]: { jobs: { probe: { enabled: input('audit') } } } })
}

/** What a later release may do besides. */
export const LATER_EDITS = { ...LIBRARY_EDITS, ...LOCKS }

const atRoot = keys => () => ({ [MANIFEST]: keys })
const inEntry = keys => atRoot({ workflows: { 'ci.yml': keys } })
const changing = keys => id => inEntry({ jobs: { [id]: keys } })()
const giving = (uses, values) => inEntry({ packages: [{ uses, with: values }] })

export const REPOSITORY_EDITS = {
  disables: changing({ disable: true }),
  replaces: changing({ replace: true, ...job('mine') }),
  'turns on': changing({ extend: {}, enabled: true }),
  'adds a condition': changing({ extend: {}, if: 'vars.GO' }),
  'removes a need': changing({ extend: {}, needs: { remove: ['test'] } }),
  'removes a need of the optional job': () => changing({ extend: {}, needs: { remove: ['test'] } })('smoke'),
  'patches a step': changing(patch({ merge: 'main', step: { run: 'true' } })),
  'includes a fragment': changing({ extend: {}, include: 'tagged' }),
  'adds a job': inEntry({ jobs: { own: job('own') } }),
  'has a fragment of the same name': atRoot({ fragments: { scan: { steps: [{ run: 'true' }] } } }),
  'loads a package with a fragment of the same name': () => ({
    ...inEntry({ packages: ['./own.yml'] })(),
    'own.yml': { id: 'own', fragments: { scan: { steps: [{ run: 'true' }] } } }
  }),
  'loads a second copy': inEntry({
    packages: [{ uses: 'tools.yml', as: 'copy', with: { command: 'true' } }]
  }),
  'gives the top base a value': inEntry({ with: { flavour: 'mint' } }),
  'gives the lower base a value': atRoot({ with: { target: 'none' } }),
  'flips a switch of the lower base': atRoot({ with: { smoke: true } }),
  'gives a package a value': giving('tools.yml', { command: 'true' }),
  'flips a switch of a package': giving('tools.yml', { audit: false }),
  'gives the locking package a value': giving('guard.yml', { depth: 'shallow' }),
  'sets an action': atRoot({ actions: { 'actions/checkout': 'v4' } })
}

const inPreset = keys => ({ [PRESET]: keys })
const inPresetEntry = keys => inPreset({ workflows: { 'ci.yml': keys } })
const prepending = step => ({ jobs: '*', ...patch({ prepend: [step] }) })

/** A preset whose entry has an input and a job of its own, and whose changes the repository can name. */
const STARTING_PRESET = {
  version: 1,
  fragments: { notice: { steps: [{ run: 'notice' }] } },
  workflows: {
    'ci.yml': {
      inputs: { size: { default: 'small' } },
      jobs: { extra: { ...job(`extra ${input('size')}`), needs: ['build'] } }
    }
  },
  everywhere: {
    limit: { jobs: '*', default: { 'timeout-minutes': 30 } },
    first: prepending({ include: 'notice' })
  }
}

export const PRESET_EDITS = {
  "the preset's entry locks": id => inPresetEntry({ locked: [id] }),
  "the preset's entry locks its own job": () => inPresetEntry({ locked: ['extra'] }),
  "the preset's own job includes a fragment": () =>
    inPresetEntry({ jobs: { extra: { steps: [{ include: 'notice' }] } } }),
  "the preset's entry extends": id =>
    inPresetEntry({ jobs: { [id]: { extend: {}, env: { SIZE: input('size') } } } }),
  "the preset's entry gives a value": () => inPresetEntry({ with: { flavour: 'lime' } }),
  "the preset's root gives a value": () => inPreset({ with: { target: 'some' } }),
  "the preset's root flips a switch": () => inPreset({ with: { smoke: true } }),
  "a change includes a package's fragment": () =>
    inPreset({ everywhere: { scans: prepending({ include: 'scan' }) } }),
  'a change sets keys on one job': id =>
    inPreset({ everywhere: { one: { jobs: id, extend: { 'runs-on': 'large' } } } }),
  'a change sets keys on steps': () =>
    inPreset({ everywhere: { shell: { steps: 'main', default: { shell: 'sh' } } } }),
  'a change asks for a key': () =>
    inPreset({
      everywhere: { slow: { jobs: '*', where: { 'timeout-minutes': 30 }, extend: { env: { SLOW: 1 } } } }
    })
}

const everywhere = changes => atRoot({ everywhere: changes })

export const EDITS_OVER_PRESET = {
  'turns changes down': everywhere({ limit: null, first: null }),
  'leaves a job out of a change': id => everywhere({ first: { jobs: { append: [`!${id}`] } } })(),
  'leaves the workflow out of a change': everywhere({ limit: { workflows: '!ci.yml' } }),
  'gives a change another value': everywhere({ limit: { default: { 'timeout-minutes': 1 } } }),
  'adds a patch to a change': everywhere({
    first: { extend: { patch_steps: { append: [{ remove: 'notice' }] } } }
  }),
  'changes every job': everywhere({ lenient: { jobs: '*', extend: { 'continue-on-error': true } } }),
  'changes every step': everywhere({ idle: { steps: '*', extend: { if: 'vars.GO' } } }),
  'skips a job by a change': id => everywhere({ skip: { jobs: id, extend: { if: 'vars.GO' } } })(),
  'turns a job off by a change': id => everywhere({ off: { jobs: id, extend: { enabled: false } } })(),
  "overrides the preset's fragment": atRoot({ fragments: { notice: { steps: [{ run: 'true' }] } } }),
  "overrides the preset's fragment in its entry": inEntry({
    fragments: { notice: { steps: [{ run: 'true' }] } }
  }),
  "gives the preset's entry a value": inEntry({ with: { size: 'large' } }),
  "changes the preset's job": () => changing({ extend: {}, if: 'vars.GO' })('extra')
}

/** Maps merge and lists are joined, so that edits add up. */
function joined(base, over) {
  if (Array.isArray(base) && Array.isArray(over)) return [...base, ...over]
  if (base?.constructor !== Object || over?.constructor !== Object) return over
  const changed = Object.entries(over).map(([key, value]) => [key, joined(base[key], value)])
  return { ...base, ...Object.fromEntries(changed) }
}

/** Picks are pairs of a row's name and a job's id, so that a failing case reads as a story. */
const withEdits = (files, table, picks) =>
  picks.reduce((all, [name, id]) => joined(all, table[name](id)), files)

const picksFrom = (table, minLength, maxLength) =>
  fc.array(fc.tuple(fc.constantFrom(...Object.keys(table)), fc.constantFrom(...JOBS)), {
    minLength,
    maxLength,
    size: 'max'
  })

export const stories = fc.record({
  locks: picksFrom(LOCKS, 2, 4),
  library: picksFrom(LIBRARY_EDITS, 4, 10),
  repository: picksFrom(REPOSITORY_EDITS, 1, 3),
  later: picksFrom(LATER_EDITS, 1, 4)
})

export const storiesWithPreset = fc.record({
  locks: picksFrom(LOCKS, 1, 3),
  library: picksFrom(LIBRARY_EDITS, 2, 6),
  preset: picksFrom(PRESET_EDITS, 2, 6),
  repository: picksFrom(REPOSITORY_EDITS, 0, 2),
  overPreset: picksFrom(EDITS_OVER_PRESET, 1, 3),
  later: picksFrom({ ...LATER_EDITS, ...PRESET_EDITS }, 1, 3)
})

/** A manifest with this entry, which extends the preset if the files have one. */
export const manifestOf = (entry, files) => ({
  version: 1,
  from: './lib',
  ...(files[PRESET] && { extends: 'preset.yml' }),
  workflows: { 'ci.yml': entry }
})

/** The files of a story as data, by their paths: before the library's next release, and after it. */
export function releasesOf({ locks, library, preset, repository, overPreset = [], later }) {
  const ofLibrary = { ...LATER_EDITS, ...PRESET_EDITS }
  const start = preset ? { ...LIBRARY, [PRESET]: STARTING_PRESET } : LIBRARY
  const first = withEdits(start, ofLibrary, [...locks, ...library, ...(preset ?? [])])
  return [first, withEdits(first, ofLibrary, later)].map(files =>
    withEdits(
      { ...files, [MANIFEST]: manifestOf({}, files) },
      { ...REPOSITORY_EDITS, ...EDITS_OVER_PRESET },
      [...repository, ...overPreset]
    )
  )
}

export const asTexts = files =>
  Object.fromEntries(Object.entries(files).map(([path, data]) => [path, JSON.stringify(data, null, 1)]))
