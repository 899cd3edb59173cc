import fc from 'fast-check'
import { parse } from 'yaml'
import { SourceFile } from '../../../src/core/text/source-file.js'
import { splicedBytes } from '../../../src/core/yaml/decode.js'
import { splicesFor } from '../../../src/core/yaml/edit.js'
import { readYaml } from '../../../src/core/yaml/read.js'
import { entry, mapping, scalar, sequence } from '../../../src/core/yaml/tree.js'
import { awkwardMap, spellYaml } from '../../support/awkward-yaml.js'
import { PROPERTY } from '../../support/property.js'

const plain = node =>
  node.kind === 'scalar'
    ? node.value
    : (node.items?.map(plain) ??
      Object.fromEntries(node.entries.map(({ key, value }) => [String(key.value ?? ''), plain(value)])))

const VALUES = [
  ...['word', 'a: b', '# no comment', 'a, b]', '', 'two\nlines\n', ' led\n\n', '1.10', 7, true].map(one =>
    scalar(one)
  ),
  sequence([]),
  sequence([scalar('x'), mapping([entry('y', scalar('z\n'))])]),
  mapping([entry('x', sequence([scalar('y')]))])
]

const elsewhere = member => (member.key ? member : { ...member, span: { ...member.span } })

/** Each gives a collection's new members. */
const EDITS = {
  replace: (members, at, value) =>
    members.map((one, index) =>
      index !== at ? one : one.key ? { key: one.key, value } : { ...value, span: one.span }
    ),
  remove: (members, at) => members.toSpliced(at, 1),
  insert: (members, at, value, isMap) => members.toSpliced(at, 0, isMap ? entry('new', value) : value),
  move: (members, at) => [...members.slice(at, at + 1).map(elsewhere), ...members.toSpliced(at, 1)],
  append: (members, _, value, isMap) => [...members, isMap ? entry('new', value) : value]
}

/** Follows `route` down as far as there are collections, and edits the last. */
function edited(node, [step, ...route], edit) {
  const members = node.items ?? node.entries
  const at = step % Math.max(members.length, 1)
  const inner = members[at]?.key ? members[at].value : members[at]
  const changed =
    route.length > 0 && inner && inner.kind !== 'scalar'
      ? members.with(
          at,
          node.items ? edited(inner, route, edit) : { ...members[at], value: edited(inner, route, edit) }
        )
      : edit(members, at, !node.items)
  return { ...node, [node.items ? 'items' : 'entries']: changed }
}

const notesIn = text => text.match(/# ?NOTE.*/g)?.sort()

test('an edited source reads as the edited tree, and keeps its comments, its line endings and all around the edit', () => {
  const [before, after] = ['# First.\nfirst: [ 1,2 ]   # Stays.\n', '\n# Last.\nlast:   "x"\n']
  fc.assert(
    fc.property(
      awkwardMap({ blanks: true }),
      fc.array(fc.nat(11), { minLength: 1, maxLength: 4 }),
      fc.constantFrom(...Object.keys(EDITS)),
      fc.constantFrom(...VALUES),
      fc.constantFrom('\n', '\r\n'),
      (map, route, kind, value, ending) => {
        let count = 0
        const middle = spellYaml(map, 0).replaceAll('NOTE', () => `NOTE${count++}`)
        const text = `${before}middle:${middle}next: 1${after}`
        const file = new SourceFile('a.yml', text)
        const problems = []
        const old = readYaml(file, problem => problems.push(problem))?.root
        fc.pre(problems.length === 0)
        const fresh = edited(old, [1, ...route], (members, at, isMap) =>
          EDITS[kind](members, at, value, isMap)
        )
        const result = String(
          splicedBytes(Buffer.from(text.replaceAll('\n', ending)), splicesFor(file, old, fresh))
        )
        const lines = result.replaceAll(ending, '\n')
        expect([lines, parse(lines, { logLevel: 'error' })]).toEqual([lines, plain(fresh)])
        expect([text, lines, notesIn(lines)]).toEqual([text, lines, notesIn(text)])
        expect([lines.startsWith(before), lines.endsWith(after), lines.replaceAll('\n', ending)]).toEqual([
          true,
          true,
          result
        ])
      }
    ),
    PROPERTY(1500)
  )
})
