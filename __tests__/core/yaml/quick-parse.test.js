import fc from 'fast-check'
import { Budget } from '../../../src/core/yaml/budget.js'
import { parse } from '../../../src/core/yaml/parse.js'
import { quickParse } from '../../../src/core/yaml/quick-parse.js'
import { SourceFile } from '../../../src/core/text/source-file.js'
import { awkwardMap, spellYaml } from '../../support/awkward-yaml.js'
import { projectFiles, readProjectFile } from '../../support/manual.js'
import { mutated, mutations } from '../../support/mutations.js'
import { PROPERTY } from '../../support/property.js'

const comparable = parsed =>
  JSON.stringify(parsed, function (key, value) {
    const isIdle = ['file', 'isTagged'].includes(key) || (key === 'end' && this.isBlock)
    return isIdle
      ? undefined
      : typeof value === 'number' && key === 'value'
        ? `number ${1 / value} ${value}`
        : value
  })

/** Whether the quick parser takes the text. If it does, the other must read it in the same way, and at no less cost. */
function isTaken(text) {
  const [file, budgets, problems] = [new SourceFile('a.yml', text), [new Budget(), new Budget()], []]
  const quick = quickParse(file, budgets[0])
  if (!quick) return false
  const thorough = parse(file, problem => problems.push(problem.message), budgets[1])
  expect({ text, problems, read: comparable(quick) }).toEqual({
    text,
    problems: [],
    read: comparable(thorough)
  })
  expect(budgets[0].used.tokens).toBeLessThanOrEqual(budgets[1].used.tokens)
  return true
}

const FILES = Object.fromEntries(
  [...projectFiles('examples', /\.yml$/), ...projectFiles('__tests__/core/emit/cases', /\.yml$/)].map(
    name => [name, readProjectFile(name)]
  )
)

test('it takes every example, and reads it as the thorough parser does', () => {
  expect(Object.keys(FILES).filter(name => !isTaken(FILES[name]) && name.startsWith('examples'))).toEqual([])
})

test.each(['|', '|-', '>', '>-'])('it takes a block of one line after %s', header => {
  expect(['', '\n', 'next: 1\n'].map(rest => isTaken(`run: ${header}\n  make all\n${rest}`))).toEqual([
    true,
    true,
    true
  ])
})

const PIECES = [
  ...[
    '\n',
    '\n',
    '\n ',
    '\n  ',
    '\n  ',
    '\n    ',
    ' ',
    ' ',
    ': ',
    ': ',
    ':',
    '- ',
    '- ',
    '-',
    '? ',
    ', ',
    ' # c',
    '#'
  ],
  ...[
    'a',
    'b',
    'k: ',
    'k:\n  ',
    '1',
    '-0',
    '0x1F',
    '1e3',
    '.5',
    '-.inf',
    '~',
    'True',
    '[',
    ']',
    '{',
    '}',
    '[a]',
    '{a: b}'
  ],
  ...[
    '"',
    "'",
    '"a"',
    "'a'",
    '\\',
    '\\n',
    '|',
    '>',
    '|-',
    '|\n  a\n',
    '>\n  a\n',
    '&a ',
    '*a',
    '---',
    '...',
    '%',
    '@',
    '\u2028',
    '\u00a0'
  ]
]

test.each([
  [
    'random text',
    fc
      .array(fc.noBias(fc.constantFrom(...PIECES)), { maxLength: 10, size: 'max' })
      .map(pieces => `r: ${pieces.join('')}`),
    5000
  ],
  ['awkward values', awkwardMap({ blanks: true }).map(node => `r:${spellYaml(node, 2)}\n`), 300],
  [
    'mutated examples',
    mutations
      .map(changes => changes.map(change => change.with(0, 0)))
      .chain(changes =>
        fc
          .constantFrom(...Object.keys(FILES))
          .map(name => String(mutated({ [name]: FILES[name] }, [name], changes)[name]))
      ),
    500
  ]
])('of %s, it takes only what the thorough parser reads in the same way', (_, texts, runs) => {
  const outcomes = new Set()
  fc.assert(
    fc.property(texts, text => void outcomes.add(isTaken(text))),
    PROPERTY(runs)
  )
  expect(outcomes.size).toBe(2)
})
