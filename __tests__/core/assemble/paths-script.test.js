import fs from 'node:fs'
import fc from 'fast-check'
import { lostPath, matchesAny } from '../../../src/core/workflow/path-filters.js'
import {
  afterAdding,
  cleanUpAfterFailure,
  commitOf,
  find,
  finderFor,
  pushed,
  server
} from '../../support/changed-paths.js'
import { PROPERTY } from '../../support/property.js'
import { OUTPUT, repository } from '../../support/scratch.js'

const ALL = ['a', 'b', 'c']
let job
beforeAll(async () => (job = await finderFor({ a: ['a/**', '!**.md'], b: ['b/**'], c: ['c/**'] })))

function history(...flags) {
  const origin = server(...flags)
  origin.commit({ 'a/1': 'old', 'b/1': 'old', 'c/1': 'old' })
  origin.commit({ 'c/1': 'older work' })
  return { origin, base: origin.commit({ 'README.md': '' }) }
}

describe('a push', () => {
  test.each([
    ['a shallow clone', [], false],
    ['a whole clone', [], true],
    ['a SHA-256 repository', ['--object-format=sha256'], false]
  ])('counts all its commits, in %s', (_, flags, isFull) => {
    const { origin, base } = history(...flags)
    const [, , , tip] = [{ 'b/2': '' }, { x: '' }, { y: '' }, { 'a/x.md': '' }].map(files =>
      origin.commit(files)
    )
    expect(find(job, origin, pushed(base, tip), { isFull }).runs).toEqual(['b'])
  })

  test('fetches no history in between, and no file of the folders that it matches', () => {
    const { origin, base } = history()
    const [between, , , tip] = ['1', '2', '3', '4'].map(text => origin.commit({ 'a/1': text }))
    const { runs, clone } = find(job, origin, pushed(base, tip))
    clone.git('remote', 'set-url', 'origin', origin.path('gone'))
    const held = [base, between, origin.git('rev-parse', 'HEAD:a/1')].map(sha =>
      clone.ask('cat-file', '-t', sha)
    )
    expect([runs, held]).toEqual([['a'], ['commit', undefined, undefined]])
  })

  test('counts a move at both ends, and a deletion', () => {
    const { origin, base } = history()
    origin.git('mv', 'a/1', 'b/2')
    const moved = origin.commit()
    origin.git('rm', '--quiet', 'c/1')
    expect(
      [pushed(base, moved), pushed(moved, origin.commit())].map(event => find(job, origin, event).runs)
    ).toEqual([['a', 'b'], ['c']])
  })

  test('that is forced counts what it undoes too', () => {
    const { origin, base } = history()
    const old = origin.commit({ 'a/1': 'new' })
    origin.git('branch', 'kept')
    origin.git('reset', '--hard', base)
    expect(find(job, origin, pushed(old, origin.commit({ 'b/1': 'new' }))).runs).toEqual(['a', 'b'])
  })

  test('has no limit on the number of files', () => {
    const files = Array.from({ length: 20_000 }, (_, index) => `a/${index % 50}/${index}.md`)
    expect(afterAdding(job, [...files, 'c/last']).runs).toEqual(['c'])
  })
})

describe('a pull request', () => {
  function pull() {
    const { origin, base } = history()
    origin.git('switch', '--quiet', '--create', 'topic')
    const [, , tip] = [{ 'a/2': '' }, { x: '' }, { y: '' }].map(files => origin.commit(files))
    origin.git('switch', '--quiet', 'main')
    const moved = [{ 'b/1': 'the base moves on' }, { z: '' }].map(files => origin.commit(files)).at(-1)
    origin.git('switch', '--quiet', '--create', 'merged')
    origin.git('merge', '--quiet', '--no-edit', 'topic')
    const event = (sha, baseSha) => ({
      event_name: 'pull_request',
      ref: 'refs/pull/1/merge',
      sha,
      event: { before: tip, pull_request: { base: { sha: baseSha }, head: { sha: tip } } }
    })
    return { origin, base, moved, tip, event, merge: origin.git('rev-parse', 'HEAD') }
  }

  test("counts its own changes and not its base's, even where the event names an older base", () => {
    const { origin, base, moved, event, merge } = pull()
    expect([base, moved].map(sha => find(job, origin, event(merge, sha)).runs)).toEqual([['a'], ['a']])
  })

  test('does so too where its head is checked out, and runs everything if its base is then gone', () => {
    const { origin, moved, tip, event } = pull()
    expect([moved, '1'.repeat(40)].map(sha => find(job, origin, event(tip, sha)).runs)).toEqual([['a'], ALL])
  })
})

describe('a merge group', () => {
  /** Two entries wait: the one ahead changes b, and the last one changes c. */
  function queue() {
    const { origin } = history()
    origin.git('switch', '--quiet', '--create', 'queue')
    const ahead = [{ 'b/2': '' }, { x: '' }].map(files => origin.commit(files)).at(-1)
    const sha = [{ 'c/2': '' }, { y: '' }].map(files => origin.commit(files)).at(-1)
    origin.git('switch', '--quiet', 'main')
    const runs = (branch = 'refs/heads/main') =>
      find(job, origin, {
        event_name: 'merge_group',
        ref: 'refs/heads/gh-readonly-queue/main/pr-2',
        sha,
        event: { merge_group: { base_sha: ahead, base_ref: branch, head_sha: sha } }
      }).runs
    return { origin, ahead, sha, runs }
  }

  test('answers for the entries ahead of it, and not for what the branch gained meanwhile', () => {
    const { origin, runs } = queue()
    expect(runs()).toEqual(['b', 'c'])
    origin.commit({ 'a/1': 'pushed past the queue' })
    expect(runs()).toEqual(['b', 'c'])
  })

  test('leaves out an entry that is merged, and runs everything once it is merged itself', () => {
    const { origin, ahead, sha, runs } = queue()
    origin.git('merge', '--quiet', '--ff-only', ahead)
    expect(runs()).toEqual(['c'])
    origin.git('merge', '--quiet', '--ff-only', sha)
    expect(runs()).toEqual(ALL)
  })

  test.each(['refs/heads/gone', ''])('runs everything where its branch is %j', branch => {
    expect(queue().runs(branch)).toEqual(ALL)
  })
})

describe('a submodule at vendor/lib', () => {
  const COUNTING = [
    ['vendor/lib'],
    ['vendor/lib/**'],
    ['vendor/lib/src/*.c'],
    ['vendor/*/include/**'],
    ['v[a-z]+/libs?/Makefile'],
    ['**.c'],
    ['**/src/x'],
    ['vendor/**/x.h'],
    ['vendor/lib/**', '!**.md', '!vendor/lib/docs/**', '!vendor/lib/*'],
    ['**', '!vendor/**', 'vendor/lib/x']
  ]
  const OTHERS = [
    ['vendor/library/**'],
    ['vendor/li/**'],
    ['vendor/*.c'],
    ['*.c'],
    ['lib/**'],
    ['**.c', '!vendor/**']
  ]
  const link = digit => `160000,${digit.repeat(40)},vendor/lib`

  test.each([
    ['is added', undefined, link('1')],
    ['moves', link('1'), link('2')],
    ['is removed', link('1'), undefined]
  ])('that %s counts for each pattern that could match beneath it', async (_, before, after) => {
    const own = await finderFor(
      Object.fromEntries([...COUNTING, ...OTHERS].map((list, at) => [`f${at}`, list]))
    )
    const origin = server()
    const [base, tip] = [before, after].map(entry => {
      origin.git('read-tree', '--empty')
      if (entry) origin.git('update-index', '--add', '--cacheinfo', entry)
      origin.git('commit', '--quiet', '--allow-empty', '-m', 'Change')
      return origin.git('rev-parse', 'HEAD')
    })
    expect(find(own, origin, pushed(base, tip)).runs).toEqual(COUNTING.map((_, at) => `f${at}`))
  })

  test('is not mistaken for a file of that name', async () => {
    expect(afterAdding(await finderFor({ c: ['vendor/lib/**'] }), ['vendor/lib']).runs).toEqual([])
  })
})

test("a runner's workspace ends as an earlier job left it, even after a failure", () => {
  const kept = repository({ 'kept/file': 'of an earlier job' })
  const listing = () => fs.readdirSync(kept.root, { recursive: true })
  const [before, origin] = [listing(), server()]
  const base = commitOf(origin, [])
  const event = pushed(base, commitOf(origin, ['a/1', 'top'], base))
  expect(find(job, origin, event, { workspace: kept.root }).runs).toEqual(['a'])
  cleanUpAfterFailure(job, kept.root)
  expect(listing()).toEqual(before)
})

describe('in doubt everything runs:', () => {
  test.each(
    [
      [
        'the event is schedule',
        (_, sha) => ({ event_name: 'schedule', ref: 'refs/heads/main', sha, event: {} })
      ],
      [
        'the event is pull_request_target',
        (base, sha) => ({ ...pushed(base, sha), event_name: 'pull_request_target' })
      ],
      ['this is a tag', (base, sha) => pushed(base, sha, 'refs/tags/v1')],
      ['the branch is new', (_, sha) => pushed('0'.repeat(40), sha)],
      ['the base is gone', (_, sha) => pushed('1'.repeat(40), sha)],
      ['the workflow itself changed', pushed, { [OUTPUT]: 'new' }]
    ].map(([reason, event, files = { x: '' }]) => [reason, event, files])
  )('%s', (reason, event, files) => {
    const { origin, base } = history()
    expect(find(job, origin, event(base, origin.commit(files)))).toMatchObject({
      runs: ALL,
      stdout: `Every job runs: ${reason}.\n`
    })
  })

  test('the server cannot be reached', () => {
    const { origin, base } = history()
    const [, , tip] = ['x', 'y', 'z'].map(name => origin.commit({ [name]: '' }))
    const before = clone => clone.git('remote', 'set-url', 'origin', origin.path('gone'))
    expect(find(job, origin, pushed(base, tip), { before }).runs).toEqual(ALL)
  })
})

test('patterns and file names stay text', async () => {
  const names = [
    '$(touch owned)',
    '`touch owned`',
    `it's "x"`,
    '${{ github.sha }}',
    '-e',
    'a:',
    ' a b ',
    '$HOME',
    '(a|b){2}^.',
    'é😀',
    '#',
    '%s'
  ]
  const filters = Object.fromEntries(names.map((name, at) => [`f${at}`, [name]]))
  const own = await finderFor({
    ...filters,
    signs: [String.raw`\!\*\?\+\[\\`],
    broken: ['x/*.js'],
    never: ['b.js', 'f0=true']
  })
  const { runs, clone, stdout } = afterAdding(own, [...names, '!*?+[\\', 'x/a\nb.js', '::error::'])
  expect(runs).toEqual([...Object.keys(filters), 'signs', 'broken'])
  expect([
    fs.readdirSync(clone.root, { recursive: true }).filter(name => /(^|[/\\])owned$/.test(name)),
    stdout.includes('::')
  ]).toEqual([[], false])
  expect(afterAdding(own, ['other']).runs).toEqual([])
})

/** The rules of GitHub's "Filter pattern cheat sheet", on pieces and with no regular expression. */
function fits(pieces, rest, isAtName = true) {
  const [piece, ...others] = pieces
  if (piece === undefined) return rest.length === 0
  const stretches = Array.from({ length: rest.length + 1 }, (_, length) => length)
  const after = length => fits(others, rest.slice(length), piece === '/')
  // Its examples have "**/README.md" match "README.md".
  if (piece === '**')
    return stretches.some(after) || (isAtName && others[0] === '/' && fits(others.slice(1), rest))
  if (piece === '*') return stretches.some(length => !rest.slice(0, length).includes('/') && after(length))
  const [, one, repeat] = /^(\\.|\[.*\]|.)([?+]?)$/u.exec(piece)
  const takes = character =>
    ({ '[a-b]': 'ab', '[B0-9]': 'B0123456789' })[one]?.includes(character) ?? character === [...one].at(-1)
  const [least, most] = { '': [1, 1], '?': [0, 1], '+': [1, Infinity] }[repeat]
  return stretches.some(
    length => length >= least && length <= most && rest.slice(0, length).every(takes) && after(length)
  )
}

const documented = (filter, file) =>
  filter.findLast(({ pieces }) => fits(pieces, [...file]))?.isNegative === false
const textsOf = filter => filter.map(({ isNegative, pieces }) => (isNegative ? '!' : '') + pieces.join(''))

const PIECES = [
  'a',
  'a',
  'b',
  '/',
  '/',
  '/',
  '*',
  '*',
  '**',
  '**',
  '**',
  '.',
  'é',
  'B',
  '$',
  '\\*',
  'a?',
  'é?',
  'b+',
  'é+',
  '[a-b]',
  '[B0-9]+',
  '[a-b]?',
  '/?'
]
const pattern = fc.record({
  isNegative: fc.nat(2).map(number => number === 0),
  pieces: fc
    .array(fc.noBias(fc.constantFrom(...PIECES)), { minLength: 1, maxLength: 4 })
    .filter(pieces => !/(^| )\*+ \*/.test(pieces.join(' ')))
})
const filter = fc
  .array(pattern, { minLength: 1, maxLength: 3 })
  .filter(list => list.some(({ isNegative }) => !isNegative))
const name = fc
  .array(fc.noBias(fc.constantFrom(...'aaabb.éB1$*\n')), { minLength: 1, maxLength: 2 })
  .map(all => all.join(''))
  .filter(text => !/^\.+$/.test(text))
const file = fc.array(name, { minLength: 1, maxLength: 3 }).map(all => all.join('/'))

test("the script, and graph --changed, match as GitHub's documentation says", async () => {
  const outcomes = { true: 0, false: 0 }
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(filter, { minLength: 40, maxLength: 40, selector: one => textsOf(one).join('\n') }),
      file,
      async (filters, changed) => {
        const own = await finderFor(Object.fromEntries(filters.map((one, at) => [`f${at}`, textsOf(one)])))
        const where = takes => filters.flatMap((one, at) => (takes(one) ? `f${at}` : []))
        const expected = where(one => documented(one, changed))
        expect([afterAdding(own, [changed]).runs, where(one => matchesAny(textsOf(one), [changed]))]).toEqual(
          [expected, expected]
        )
        outcomes.true += expected.length
        outcomes.false += filters.length - expected.length
      }
    ),
    PROPERTY(20)
  )
  expect(Math.min(outcomes.true, outcomes.false)).toBeGreaterThan(40)
})

test('one filter is said to lose a path of another exactly when it does', () => {
  fc.assert(
    fc.property(filter, filter, fc.array(file, { minLength: 30, maxLength: 30 }), (before, after, files) => {
      const isLost = one => documented(before, one) && !documented(after, one)
      const lost = lostPath(textsOf(before), textsOf(after))
      expect(lost === undefined ? !files.some(isLost) : isLost(lost)).toBe(true)
    }),
    PROPERTY(300)
  )
})
