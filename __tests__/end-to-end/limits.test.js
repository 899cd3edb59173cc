import fs from 'node:fs'
import { runCli } from '../support/processes.js'
import { JOB, onePackage, OUTPUT, pipeline, repository } from '../support/scratch.js'

const times = (count, make, separator = '') =>
  Array.from({ length: count }, (_, index) => make(index)).join(separator)
const beside = text => ({ 'pkg_a.yml': `${text}\n${onePackage('a')}` })
const jobs = (stage, count, keys = () => '') =>
  `  ${stage}:\n${times(count, index => `    j${index}: {${keys(index)}${JOB}}\n`)}`
const tenfold = (leaf, levels) =>
  `x-0: &a0 ${leaf}\n${times(levels, level => `x-${level + 1}: &a${level + 1} [${times(10, () => `*a${level}`, ',')}]\n`)}`
const packages = (count, text) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`pkg_${index}.yml`, `${text}\n${onePackage(`p${index}`)}`])
  )
const TOO_LARGE = 'larger than 500 KiB'

const checkIn = folder => runCli(folder, ['check'], { flags: ['--max-old-space-size=256'] })

test.each([
  ['a large file', () => beside(`#${'x'.repeat(2 * 1024 * 1024)}`), 'larger than 2 MiB'],
  ['many large files', () => packages(9, `#${'x'.repeat(2_000_000)}`), '16 MiB'],
  ['deep brackets', () => beside(`x-a: ${'['.repeat(1_000_000)}`), '64 levels'],
  ['deep dashes', () => beside(`x-a:\n${'- '.repeat(500_000)}`), '64 levels'],
  ['a million tiny nodes', () => beside(`x-a: [${'1,'.repeat(1_040_000)}]`), '1,000,000 nodes'],
  ['half a million tiny maps', () => beside(`x-a: [${'{},'.repeat(500_000)}]`), '500,000 tokens'],
  ['aliases of aliases', () => beside(tenfold('x', 9)), '1,000,000 nodes'],
  ['the same, spread over files', () => packages(20, tenfold('x', 5)), '1,000,000 nodes'],
  ['aliases of long text', () => beside(tenfold('x'.repeat(100_000), 5)), '64,000,000 characters'],
  [
    'a wide env over many jobs',
    () => ({
      'pkg_a.yml': `id: a\nenv: {${times(20_000, index => `K${index}: v`, ',')}}\nhooks:\n${jobs('build', 3000)}`
    }),
    TOO_LARGE
  ],
  [
    'a long env over many jobs',
    () => ({
      'pkg_a.yml': `id: a\nenv: {K: "${'${{ needs.j0 }}'.repeat(60_000)}"}\nhooks:\n${jobs('build', 3000)}`
    }),
    TOO_LARGE
  ],
  [
    "a package's wide permissions over many jobs",
    () => ({
      more: 'package_permissions: job',
      'pkg_a.yml': `id: a\npermissions: {${times(20_000, index => `k${index}: read`, ',')}}\nhooks:\n${jobs('build', 3000)}`
    }),
    TOO_LARGE
  ],
  [
    'wide stages',
    () => ({ 'pkg_a.yml': `id: a\nhooks:\n${jobs('build', 2000)}${jobs('test', 2000)}` }),
    TOO_LARGE
  ],
  [
    'an input that is used often',
    () => ({
      'pkg_a.yml': `id: a\ninputs: {v: {default: ${'x'.repeat(900_000)}}}\nhooks:\n${jobs('build', 1, () => `name: "${'$[[ inputs.v ]]'.repeat(60_000)}", `)}`
    }),
    TOO_LARGE
  ],
  [
    'a package that is loaded often',
    () => ({
      more: `packages: [${times(900, index => `{uses: a.yml, as: p${index}}`, ',')}]`,
      'a.yml': `id: a\nhooks:\n${jobs('build', 3000)}`
    }),
    TOO_LARGE
  ],
  [
    'a glob that would never finish',
    () => ({ more: `packages: ["${'*a'.repeat(40)}b"]`, ['a'.repeat(100)]: '' }),
    'five "*"'
  ],
  [
    'an error in every job',
    () => ({ 'pkg_a.yml': `id: a\nhooks:\n${jobs('build', 3000, index => `needs: k${index}, `)}` }),
    'stopped after 1,000'
  ]
])('%s is refused by name under a 256 MB heap', async (_, files, words) => {
  const { status, stderr } = await checkIn(pipeline(files()))
  expect([status, stderr.match(/^.*\[limit\]$/gm)]).toEqual([1, [expect.stringContaining(words)]])
})

const START = 'on: push\npermissions: {}\n'
const plainJobs = (count, keys) => jobs('jobs', count, keys).replace(/^ {2}/gm, '')
const manifest = (count, entry = () => '{extends: b.yml}', more = '') => ({
  '.github/pipelines.yml': `version: 1\nfrom: ./lib\n${more}\nworkflows:\n${times(count, index => `  w${index}.yml: ${entry(index)}\n`)}`
})
const base = (text, count = 1, more) => ({ ...manifest(count, undefined, more), 'lib/b.yml': START + text })
const chain = (length, text, first = '') => ({
  ...manifest(1, () => `{extends: b${length}.yml}`),
  'lib/b0.yml': first + START + plainJobs(1),
  ...Object.fromEntries(
    Array.from({ length }, (_, index) => [`lib/b${index + 1}.yml`, `extends: b${index}.yml\n${text}`])
  )
})
/** Each level includes the one below it `width` times. */
const nested = (steps, levels, width) =>
  `fragments:\n  f0: {steps: [${times(steps, () => '{run: a, enabled: false}', ',')}]}\n` +
  times(levels, level => `  f${level + 1}: {steps: [${times(width, () => `{include: f${level}}`, ',')}]}\n`) +
  `jobs: {j: {runs-on: linux, steps: [{run: a}, {include: f${levels}}]}}\n`
const wide = (count, key) => `{${times(count, index => `${key}${index}: v1`, ',')}}`

test.each([
  ['a long chain of bases', () => chain(900, ''), '16 bases'],
  ['large bases', () => chain(15, `x-a: [${'1,'.repeat(100_000)}]`), '500,000 tokens'],
  [
    'an input that each base multiplies',
    () =>
      chain(
        15,
        `inputs: {v: {default: x}}\nwith: {v: "${'$[[ inputs.v ]]'.repeat(50)}"}\n`,
        'inputs: {v: {}}\nname: $[[ inputs.v ]]\n'
      ),
    '250,000 nodes'
  ],
  ['fragments of fragments', () => base(nested(1, 15, 10)), '10,000 times'],
  ['deep fragments', () => base(nested(1, 5000, 1)), '16 fragments'],
  ['a large fragment that is used often', () => base(nested(20_000, 3, 20)), '250,000 nodes'],
  [
    'a wide fragment over many jobs',
    () =>
      base(`fragments: {f: {job: {env: ${wide(20_000, 'K')}}}}\n${plainJobs(3000, () => 'include: f, ')}`),
    '250,000 nodes'
  ],
  ['a manifest of many workflows', () => base(plainJobs(1), 20_000), '500 workflows'],
  ['a large base that many extend', () => base(plainJobs(3000), 500), '750,000 nodes'],
  ['a base of many jobs that many extend', () => base(plainJobs(40), 500), '15,000 jobs'],
  [
    'long text in many workflows',
    () => base(`env: {A: ${'x'.repeat(480_000)}}\n${plainJobs(1)}`, 500),
    '16,000,000 characters'
  ],
  ['large fragments in many workflows', () => base(nested(45, 3, 10), 500), '750,000 nodes'],
  [
    'wide settings for many workflows',
    () => base(plainJobs(1), 500, `actions: ${wide(20_000, 'o/a')}`),
    '750,000 nodes'
  ],
  [
    'errors in many workflows',
    () =>
      base(
        plainJobs(50, index => `needs: k${index}, `),
        500
      ),
    'after 1,000'
  ],
  [
    'many patterns',
    () => base(plainJobs(1, () => `paths: [${times(501, index => `p${index}`, ',')}], `)),
    '500 patterns'
  ],
  ['a long pattern', () => base(plainJobs(1, () => `paths: ["${'*a'.repeat(501)}"], `)), '1,000 characters'],
  [
    'many filters',
    () => base(plainJobs(3000, index => `paths: [${'a'.repeat(100)}${index}], `)),
    '100,000 bytes'
  ],
  [
    'a chain of jobs with filters',
    () => base(plainJobs(3000, index => `paths: [a${index}], needs: [${index ? `j${index - 1}` : ''}], `)),
    'one expression'
  ]
])('so is %s', async (_, files, words) => {
  const { status, stderr } = await checkIn(repository(files()))
  expect([status, stderr.match(/^.*\[limit\]$/gm)]).toEqual([1, [expect.stringContaining(words)]])
})

test('a manifest just below its limits fits into that heap', async () => {
  const { status, stderr } = await checkIn(repository(base(plainJobs(30), 499)))
  expect([status, stderr]).toEqual([2, ''])
})

test('just below the limit on tokens, a source and an old workflow both fit into that heap', async () => {
  const list = `[${'a: ,'.repeat(124_000)}]`
  const { status, stderr } = await checkIn(pipeline({ ...beside(`x-a: ${list}`), [OUTPUT]: `jobs: ${list}` }))
  expect([status, stderr]).toEqual([2, ''])
})

test.each([
  ['a folder', file => fs.mkdirSync(file), 'it is a folder'],
  ['a loop of links', file => fs.symlinkSync(file, file), /loop|cannot read/],
  ...(process.platform === 'win32'
    ? []
    : [['a link to a device', file => fs.symlinkSync('/dev/zero', file), 'outside the repository']])
])('a source that is %s is refused', async (_, make, words) => {
  const folder = pipeline({ more: 'packages: [a.yml]' })
  make(folder.path('a.yml'))
  expect(await checkIn(folder)).toMatchObject({ status: 1, stderr: expect.stringMatching(words) })
})
