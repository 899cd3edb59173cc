import { cli, json } from '../../support/cli.js'
import { repository } from '../../support/scratch.js'

const workflow = ({ root = '', job = '', step = 'run: make' }) => ({
  'configuration.yml': `version: 1\non: push\npermissions: {}\n${root}\njobs:\n  test: {runs-on: linux, steps: [{${step}}], ${job}}\n`
})

async function changesBetween(before, after) {
  const folder = repository(workflow(before))
  expect((await cli(folder, 'generate')).status).toBe(0)
  const { workflows } = await json(folder.write(workflow(after)), 'check')
  return workflows[0].changes.map(({ kind, message }) => `${kind}: ${message}`)
}

const matrix = (text, name = '') => ({ job: `${name && `name: ${name}, `}strategy: {matrix: {${text}}}` })
const LONG = 'x'.repeat(100)
const many = value => `env: {${[...'ABCDEFG'].map(name => `${name}: ${value}`).join(', ')}}`

test.each([
  [
    'a matrix value that goes and one that comes',
    matrix('node: [18, 20]'),
    matrix('node: [20, 22]'),
    [
      'check-removed: check "test (18)" is gone',
      'job-changed: job "test" gains "22" and loses "18" in its "strategy.matrix.node"'
    ]
  ],
  [
    'a new axis',
    matrix('node: [18]'),
    matrix('node: [18], os: [mac]'),
    [
      'check-renamed: check "test (18)" is now "test (18, mac)"',
      'job-changed: job "test" now sets "strategy.matrix.os" to "[mac]"'
    ]
  ],
  [
    'a new name together with other values',
    matrix('node: [18, 20]'),
    matrix('node: [20, 22]', 'Unit'),
    [
      'check-renamed: check "test (20)" is now "Unit (20)"',
      'check-removed: check "test (18)" is gone',
      'job-changed: job "test" now sets "name" to "Unit"',
      'job-changed: job "test" gains "22" and loses "18" in its "strategy.matrix.node"'
    ]
  ],
  [
    'values in another order',
    matrix('node: [18, 20]'),
    matrix('node: [20, 18]'),
    ['job-changed: job "test" changes the order of its "strategy.matrix.node"']
  ],
  [
    'one value',
    { job: 'timeout-minutes: 5' },
    { job: 'timeout-minutes: 10' },
    ['job-changed: job "test" changes its "timeout-minutes" from "5" to "10"']
  ],
  [
    'a key that goes',
    { job: 'env: {A: b, C: d}' },
    { job: 'env: {A: b}' },
    ['job-changed: job "test" no longer sets "env.C", which was "d"']
  ],
  [
    'values that are too long for a line',
    { job: `env: {A: a${LONG}, B: ${LONG}, C: c}` },
    { job: `env: {A: b${LONG}, B: short, C: "two\\nlines"}` },
    [
      'job-changed: job "test" changes its "env.A"',
      'job-changed: job "test" changes its "env.B" to "short"',
      'job-changed: job "test" changes its "env.C"'
    ]
  ],
  [
    'items that are too long for a line',
    matrix('node: [a]'),
    matrix(`node: [a, b${LONG}, c]`),
    ['job-changed: job "test" gains 2 items in its "strategy.matrix.node"']
  ],
  [
    'many values',
    { job: many(1) },
    { job: many(2) },
    ['job-changed: job "test" changes "A", "B", "C", "D", "E", "F" and "G" in its "env"']
  ],
  [
    'a root key',
    { root: 'concurrency: {group: a}' },
    { root: 'concurrency: {group: b}' },
    ['workflow-changed: the workflow changes its "concurrency.group" from "a" to "b"']
  ],
  [
    "a step's input",
    { step: 'uses: actions/cache@v4, with: {key.name: a}' },
    { step: 'uses: actions/cache@v4, with: {key.name: b}' },
    [
      'job-changed: job "test" changes its "steps"',
      'step-changed: job "test" changes "with.key.name" of the step "actions/cache" from "a" to "b"'
    ]
  ],
  [
    'two keys of a step',
    { step: 'run: make, shell: sh' },
    { step: 'run: make, timeout-minutes: 3' },
    [
      'job-changed: job "test" changes its "steps"',
      'step-changed: job "test" changes "timeout-minutes" and "shell" of the step "make": "timeout-minutes" is now "3", "shell" is gone'
    ]
  ]
])('the report of %s', async (_, before, after, expected) => {
  expect(await changesBetween(before, after)).toEqual(expected)
})
