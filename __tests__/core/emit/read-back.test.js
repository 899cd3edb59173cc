import fc from 'fast-check'
import { parse } from 'yaml'
import { compile } from '../../../src/core/compile.js'
import { proveText } from '../../../src/core/emit/read-back.js'
import { readConfiguration } from '../../../src/core/assemble/expand/configure.js'
import { readPackage } from '../../../src/core/sources/package.js'
import { readProject } from '../../../src/core/sources/project.js'
import { SourceFile } from '../../../src/core/text/source-file.js'
import { readYaml } from '../../../src/core/yaml/read.js'
import { awkwardMap, spellYaml } from '../../support/awkward-yaml.js'
import { PROPERTY } from '../../support/property.js'
import { CONFIGURATION } from '../../support/scratch.js'

test.each([
  ['a: "x"', 'a: y'],
  ['a: "1"', 'a: 1'],
  ['a: [x]', 'a: [x, y]'],
  ['a: x', 'a: x\nb: y'],
  ['a: x', 'a: "x'],
  ['a: x', 'a: x\n---\na: x']
])('the tree of %j is not proved by %j', (source, text) => {
  const { root } = readYaml(new SourceFile('a.yml', source), () => undefined)
  expect(() => proveText(source, root)).not.toThrow()
  expect(() => proveText(text, root)).toThrow(/would not/)
})

const plain = node =>
  node.kind === 'scalar'
    ? node.value
    : node.kind === 'sequence'
      ? node.items.map(plain)
      : Object.fromEntries(node.entries.map(({ key, value }) => [String(key.value), plain(value)]))

const REFERENCE = '$[[ inputs.v ]]'
/** Every way to write a value around a reference, on one line and on several. */
const HOLDERS = [
  ...[REFERENCE, `a ${REFERENCE}`, `${REFERENCE}${REFERENCE} b`, `a\n  ${REFERENCE}\n\n  b`].flatMap(text => [
    text,
    `"${text}"`,
    `'${text}'`
  ]),
  ...['|', '>', '|+', '>-'].flatMap(header => [
    `${header}\n  ${REFERENCE}\n`,
    `${header}\n  a\n  ${REFERENCE} b\n    c`
  ]),
  `["${REFERENCE}", {a: 'b ${REFERENCE}'}]`
]
const PIECES = [
  ...'"\'\\#:,-[]{}&*!|>%@ \t\n\r\0\u2028\u0085é',
  ': ',
  ' #',
  '\n\n',
  '---',
  'a',
  '1',
  'true',
  'null',
  '$&'
]
const awkwardText = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map(pieces => pieces.join(''))

test('whatever is written parses to the tree that was assembled, for any sources, inputs and directives', () => {
  const directives = ['', 'extend: {provided_by: a}', 'replace: {provided_by: a}']
  const cases = fc.record({
    job: awkwardMap({ blanks: true }),
    changes: awkwardMap({ blanks: false }),
    holders: fc.array(fc.constantFrom(...HOLDERS), { minLength: 1, maxLength: 3 }),
    value: awkwardText,
    directive: fc.constantFrom(...directives)
  })
  fc.assert(
    fc.property(cases, ({ job, changes, holders, value, directive }) => {
      const steps = holders
        .map(text => `        - run: ${text.replace(/\n(?!\n|$)/g, '\n          ')}\n`)
        .join('')
      const packageText = `id: a\ninputs: {v: {}}\nhooks:\n  build:\n    x:\n      own:${spellYaml(job, 6)}      steps:\n${steps}`
      const hooks = `hooks:\n  build:\n    x:\n      ${directive}\n      own:${spellYaml(changes, 6)}`
      const projectText = `inputs: {a: {v: ${JSON.stringify(value).replace(/[\u2028\u0085]/g, '\\L')}}}\n${hooks}`

      const codes = []
      const report = ({ code }) => codes.push(code)
      const sources = {
        configuration: readConfiguration(new SourceFile('c.yml', CONFIGURATION), report),
        packages: [readPackage(new SourceFile('p.yml', packageText), report)],
        project: readProject(new SourceFile('project.yml', projectText), report),
        isComplete: true
      }
      const { text, workflow } = compile(sources, { command: 'command' }, report)
      expect(codes.filter(code => ['internal', 'yaml-syntax', 'invalid-input'].includes(code))).toEqual([])
      expect(parse(text)).toEqual(plain(workflow))
      if (directive.startsWith('replace')) return
      const given = parse(projectText).inputs.a.v
      const filled = JSON.stringify(parse(packageText).hooks.build.x.steps, (_, one) =>
        typeof one === 'string' ? one.replaceAll(REFERENCE, () => given) : one
      )
      expect(parse(text).jobs['build--a--x'].steps).toEqual(JSON.parse(filled))
    }),
    PROPERTY(1000)
  )
})
