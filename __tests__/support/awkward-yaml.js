// Generates YAML as text, in forms that a library's writer would never choose.
import fc from 'fast-check'

const ANYWHERE = [
  ...[
    'a',
    'two words',
    'no',
    'on',
    'true',
    'False',
    '0755',
    '3.10',
    '1e3',
    '0x1F',
    '0o7',
    '.inf',
    '-1',
    '2024-01-01'
  ],
  ...[
    'a:b',
    'a#b',
    '-a',
    '?a',
    "it's",
    'say "x"',
    'back\\slash',
    'é 完 🚀',
    '---',
    '...',
    'a\tb',
    '=',
    'a - b',
    'a *b &c !d'
  ],
  ...[
    "''",
    "'it''s'",
    "' padded '",
    "'a: #b'",
    "'[a, b]'",
    "'null'",
    '""',
    '"a\\nb"',
    '"\\x41\\u00e9\\t"',
    '"\\"#"',
    '"\\e\\0\\N"',
    '"<<"'
  ]
]
const ONLY_IN_BLOCKS = ['a, b', 'a[0]', 'x {y}', '${{ matrix.a }}', 'a]', ':a', 'a,']
const KEYS = [
  'a',
  'b',
  'c',
  'd e',
  '"f: g"',
  "'#h'",
  '10',
  'true',
  'constructor',
  '-i',
  `${'k'.repeat(1001)}`
]
const LINES = [
  'a',
  'b c',
  '  indented',
  '\ttab',
  '# hash',
  '',
  '',
  'k: v',
  '- item',
  'end ',
  '   ',
  '"',
  '---',
  '|'
]

const comment = fc.option(fc.constantFrom('# NOTE', '#NOTE ]}, "', '# NOTE: - x # y'), {
  freq: 2,
  nil: undefined
})
const trimmings = { above: comment, after: comment, isSpaced: fc.boolean() }

const oneLine = fc.record({
  text: fc.constantFrom(...ANYWHERE, ...ONLY_IN_BLOCKS, 'null', '~'),
  ...trimmings
})
const manyLines = fc.record({
  quote: fc.constantFrom('', "'", '"'),
  continued: fc.array(fc.constantFrom('b', '', '- c', 'd  e', '? f'), { minLength: 1, maxLength: 3 }),
  ...trimmings
})
const block = fc.record({
  header: fc.tuple(fc.constantFrom('|', '>'), fc.constantFrom('', '-', '+')).map(parts => parts.join('')),
  step: fc.integer({ min: 1, max: 4 }),
  lines: fc.array(fc.constantFrom(...LINES), { maxLength: 5 }),
  ...trimmings
})

/** @param blanks Whether a key may have no value, which `extend` refuses. */
export function awkwardMap({ blanks }) {
  const blank = fc.record({ text: fc.constant(''), ...trimmings })
  const key = fc.record({ text: fc.constantFrom(...KEYS, 'j,k'), ...trimmings })
  const layout = {
    isFlow: fc.boolean(),
    isOpen: fc.boolean(),
    step: fc.integer({ min: 1, max: 4 }),
    below: comment,
    ...trimmings
  }
  return fc.letrec(tie => ({
    node: fc.oneof(
      { maxDepth: 3 },
      oneLine,
      block,
      manyLines,
      ...(blanks ? [blank] : []),
      tie('map'),
      tie('map'),
      tie('list')
    ),
    list: fc.record({ items: fc.array(tie('node'), { maxLength: 3 }), ...layout }),
    map: fc.record({
      entries: fc.uniqueArray(fc.tuple(key, tie('node')), { maxLength: 4, selector: ([{ text }]) => text }),
      ...layout
    })
  })).map
}

const spaces = count => ' '.repeat(count)
const after = node => (node.after ? ` ${node.after}` : '')
const above = (node, indent) =>
  (node.isSpaced ? '\n' : '') + (node.above ? `${spaces(indent)}${node.above}\n` : '')
const membersOf = node => node.items?.map(item => [undefined, item]) ?? node.entries

const fitsFlow = node =>
  membersOf(node)?.every(([key, value]) => key?.text !== 'j,k' && fitsFlow(value)) ??
  (!node.header && node.text !== '' && !ONLY_IN_BLOCKS.includes(node.text))

function scalarText(node, indent) {
  if (!node.continued) return node.text
  const lines = ['a', ...node.continued, 'z'].map((line, index) =>
    index > 0 && line ? spaces(indent + 2) + line : line
  )
  return node.quote + lines.join('\n') + node.quote
}

function flowText(node, indent) {
  const members = membersOf(node)
  if (!members) return scalarText(node, indent)
  const [open, close] = node.items ? '[]' : '{}'
  const texts = members.map(([key, value]) => (key ? `${key.text}: ` : '') + flowText(value, indent))
  if (!node.isOpen) return open + texts.join(', ') + close
  const lines = members.map(
    ([key, value], index) =>
      `${above(key ?? value, indent + 2)}${spaces(indent + 2)}${texts[index]},${after(value)}\n`
  )
  return `${open}\n${lines.join('')}${spaces(indent + 1)}${close}`
}

/** The text that follows a key's colon, or an item's dash, at `indent`. */
export function spellYaml(node, indent) {
  const members = membersOf(node)
  const inner = indent + node.step
  if (node.header) {
    const first = node.lines.find(line => line !== '')
    const indicator = first && /^\s/.test(first) ? node.step : ''
    return ` ${node.header}${indicator}${after(node)}\n${node.lines.map(line => `${line && spaces(inner)}${line}\n`).join('')}`
  }
  if (!members || members.length === 0 || (node.isFlow && fitsFlow(node)))
    return ` ${flowText(node, indent)}${after(node)}\n`

  // At the margin, a comment cannot be taken for a line of the block scalar before it.
  const lines = members.map(
    ([key, value]) =>
      `${above(key ?? value, 0)}${spaces(inner)}${key ? `${key.text}:` : '-'}${spellYaml(value, inner)}`
  )
  const isAfterBlock = /[|>]/.test(lines.at(-1))
  return `${after(node)}\n${lines.join('')}${node.below && !isAfterBlock ? `${spaces(inner)}${node.below}\n` : ''}`
}
