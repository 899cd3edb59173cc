import { assemble } from '../../support/cli.js'

const PARTS = `id: parts
inputs: {tool: {default: make}, target: {default: file}}
fragments:
  run:
    inputs: {target: {default: 'of-$[[ inputs.tool ]]'}}
    steps: [{run: '$[[ inputs.tool ]] $[[ inputs.target ]]'}]
  wrap:
    inputs: {inner: {type: array}}
    steps: [{run: before}, '$[[ inputs.inner ]]']
  small: {job: {runs-on: small, env: {A: 1}}}
  large: {job: {include: small, runs-on: large}}
  broken: {steps: [{rnu: x}]}
`
/** The job `j` is on line 5 of the configuration. */
const including = (job, more = '', files = {}) =>
  assemble({
    'configuration.yml': `version: 1\non: push\npermissions: {}\npackages: [pkg_*.yml]\njobs: {j: {${job}}}\n${more}`,
    'pkg_parts.yml': PARTS,
    ...files
  })
const inSteps = (steps, ...rest) => including(`runs-on: x, steps: [${steps}]`, ...rest)
const OTHER = { 'pkg_other.yml': 'id: other\nfragments: {run: {steps: [{run: other}]}}' }

test.each([
  [['{include: run}'], ['make of-make']],
  [['{include: run, with: {target: 3.10}}, {include: run, enabled: false}'], ['make 3.10']],
  [
    ['{include: wrap, with: {inner: [{include: wrap, with: {inner: [{include: run}]}}]}}'],
    ['before', 'before', 'make of-make']
  ],
  [['[{run: a}, [{run: b}]]'], ['a', 'b']],
  [['{include: run}', 'fragments: {run: {steps: [{run: "own $[["}]}}'], ['own $[[']],
  [['{include: other--run}', '', OTHER], ['other']]
])('%j gives %j', async (row, scripts) => {
  const { jobs, problems } = await inSteps(...row)
  expect([problems, jobs.j.steps]).toEqual([[], scripts.map(run => ({ run }))])
})

test("jobs lie under a job's own keys in order, and under an extend's", async () => {
  const { jobs } = await including(
    'include: [small, large], env: {B: 2}, steps: [{run: a}]',
    'project: p.yml',
    {
      'pkg_a.yml': 'id: a\njobs: {x: {runs-on: x, name: n, steps: [{run: a}]}}',
      'p.yml':
        'jobs: {x: {include: large, name: null, extend: {patch_steps: [{append: [{include: run}]}, {remove: a}]}}}'
    }
  )
  expect(jobs).toEqual({
    j: { 'runs-on': 'large', env: { A: 1, B: 2 }, steps: [{ run: 'a' }] },
    x: { 'runs-on': 'large', env: { A: 1 }, steps: [{ run: 'make of-make' }] }
  })
})

test.each([
  [['{include: rnu}'], 'configuration.yml:5 unknown-fragment'],
  [['{include: run}', '', OTHER], 'configuration.yml:5 unknown-fragment'],
  [['{include: run, if: a}'], 'configuration.yml:5 unknown-source-key'],
  [['{include: small}'], 'configuration.yml:5 invalid-source'],
  [['{include: wrap}'], 'configuration.yml:5 invalid-input'],
  [['{include: run, with: {tool: a}}'], 'configuration.yml:5 invalid-input'],
  [
    ['{include: a}', 'fragments: {a: {steps: [{include: b}]},\n  b: {steps: [{include: a}]}}'],
    'configuration.yml:7 cycle'
  ],
  [
    [
      '{run: a}',
      'fragments: {own: {steps: [{run: a}]}}',
      { 'pkg_a.yml': 'id: a\njobs: {x: {runs-on: x, steps: [{include: own}]}}' }
    ],
    'pkg_a.yml:2 unknown-fragment'
  ]
])('%j is %s', async (row, problem) => expect((await inSteps(...row)).problems).toEqual([problem]))

test('a job gives a fragment values as a step does', async () => {
  const fragment = `fragments: {on: {inputs: {os: {}}, job: {runs-on: '$[[ inputs.os ]]', steps: [{run: a}]}}}`
  expect((await including('include: [{include: on, with: {os: mac}}]', fragment)).jobs.j['runs-on']).toBe(
    'mac'
  )
})

test('a mistake inside one is at its line, with each include that led there', async () => {
  const [{ file, line, related }] = (
    await inSteps('{include: a}', 'fragments: {a: {steps: [{include: broken}]}}')
  ).diagnostics
  expect([`${file}:${line}`, ...related.map(one => one.line)]).toEqual(['pkg_parts.yml:12', 6, 5])
})
