import { assemble, withJob, withSteps } from '../../support/cli.js'
import { JOB, onePackage } from '../../support/scratch.js'

const TEXT = withSteps('run: |\n  echo café\n  echo 完了 🚀 # kept')['pkg_a.yml']
const utf16 = text => Buffer.from(text, 'utf16le')

test.each([
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['UTF-16LE', utf16(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['empty documents around it', `---\n---\n${TEXT}---\n# nothing\n`],
  ['no last line break', TEXT.trimEnd()]
])('%s gives the same bytes', async (_, content) => {
  const plain = await assemble({ 'pkg_a.yml': TEXT })
  expect(plain.text).toContain('echo 完了 🚀 # kept\n')
  expect((await assemble({ 'pkg_a.yml': content })).text).toBe(plain.text)
})

const nested = depth => `x-deep: ${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}\n`
const multiplied = [
  'x-0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]',
  ...[1, 2, 3, 4, 5].map(n => `x-${n}: &a${n} [${Array(10).fill(`*a${n - 1}`)}]`)
]

test.each([
  ['a legacy code page', Buffer.from('id: a\n# café\n', 'latin1'), 'pkg_a.yml:2 encoding', 'UTF-8'],
  ['UTF-16 with no mark', utf16(TEXT), 'pkg_a.yml encoding', 'UTF-16'],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'pkg_a.yml encoding', 'UTF-32'],
  ['a control character', 'id: a\n# \x1b[31m', 'pkg_a.yml:2 yaml-syntax', '\\u001b'],
  ['a duplicate key', `${onePackage('a')}"id": b`, 'pkg_a.yml:3 duplicate-key', 'twice'],
  ['a second document', `${onePackage('a')}---\nid: b`, 'pkg_a.yml:3 yaml-syntax', 'second'],
  ['a tag', `${onePackage('a')}description: !!str 5`, 'pkg_a.yml:3 yaml-syntax', 'remove the tag'],
  [
    'a negated call',
    withSteps("if: !contains(github.ref, 'a') && true\nrun: a")['pkg_a.yml'],
    'pkg_a.yml:7 yaml-syntax',
    'if: "!cancelled()"'
  ],
  ['a tab', 'id: a\nhooks:\n\tbuild:', 'pkg_a.yml:3 yaml-syntax', 'spaces'],
  ['a colon in a command', withSteps('run: echo a: b')['pkg_a.yml'], 'pkg_a.yml:7 yaml-syntax', 'quote'],
  [
    'an expression in brackets',
    withSteps('{run: echo ${{ github.sha }}}')['pkg_a.yml'],
    'pkg_a.yml:7 yaml-syntax',
    'put quotes'
  ],
  ['a map for a key', 'id: {{ name }}', 'pkg_a.yml:1 yaml-syntax', 'must be text'],
  ['an unknown alias', 'id: *.js', 'pkg_a.yml:1 yaml-syntax', 'no anchor'],
  ['an alias inside its anchor', 'x-a: &a [*a]', 'pkg_a.yml:1 yaml-syntax', 'inside'],
  ['a merge of text', `${onePackage('a')}env: {<<: text}`, 'pkg_a.yml:3 yaml-syntax', 'only merge maps'],
  ['a file over 2 MiB', `# ${'a'.repeat(2 * 1024 * 1024)}`, 'pkg_a.yml limit', '2 MiB'],
  ['65 levels', nested(65), 'pkg_a.yml:1 limit', '64 levels'],
  ['very many levels', nested(500_000), 'pkg_a.yml:1 limit', '64 levels'],
  [
    '65 levels through an alias',
    `${nested(64).replace(': ', ': &a ')}x-b: [*a]`,
    'pkg_a.yml:2 limit',
    '64 levels'
  ],
  ['aliases that multiply', multiplied.join('\n'), 'pkg_a.yml:6 limit', '1,000,000'],
  [
    'output over 500 KiB',
    withSteps(`run: ${'é'.repeat(260_000)}`)['pkg_a.yml'],
    'configuration.yml limit',
    '500 KiB'
  ]
])('%s is refused', async (_, content, problem, words) => {
  const { problems, diagnostics } = await assemble({ 'pkg_a.yml': content })
  expect(problems).toEqual([problem])
  expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toContain(words)
})

test('64 levels are read', async () => {
  expect((await assemble({ 'pkg_a.yml': nested(64) + onePackage('a') })).problems).toEqual([])
})

test('words and dates are text, even under a %YAML 1.1 directive', async () => {
  const { text, problems } = await assemble({
    'pkg_a.yml': `%YAML 1.1\n---\n${withJob('name: no\nruns-on: linux\nenv: {on: 2024-01-01, B: 1_000}\nsteps: [{run: a}]')['pkg_a.yml']}`
  })
  expect(problems).toEqual([])
  expect(text).toContain('env: {on: 2024-01-01, B: 1_000}')
})

test('own keys beat merged ones, and an earlier merged map beats a later', async () => {
  const { jobs, text } = await assemble({
    'pkg_a.yml': `
      id: a
      x-one: &one {A: one, B: one}
      x-two: &two {B: two, C: two}
      hooks:
        build:
          x: &job {env: {A: own, <<: [*one, *two], "<<": text}, ${JOB}}
          y: *job
    `,
    'project.yml': 'hooks: {build: {y: {extend: {provided_by: a}, env: {C: changed}}}}'
  })
  expect(jobs['build--a--x'].env).toEqual({ A: 'own', B: 'one', C: 'two', '<<': 'text' })
  expect(jobs['build--a--y'].env.C).toBe('changed')
  expect(text).not.toMatch(/[&*](one|two|job)/)
})
