import { pairItems, pairSteps, runsOf } from '../../changes/pairing.js'
import type { Input } from '../../sources/inputs.js'
import { commonest, groupsOf } from '../../text/collections.js'
import { SourceFile } from '../../text/source-file.js'
import { brief } from '../../yaml/brief.js'
import {
  BLANK,
  entry,
  get,
  nameOf,
  oneOrMany,
  scalar,
  sequence,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from '../../yaml/tree.js'
import { exactKey } from '../patch/measure.js'
import { insertionsFor, textPartsOf } from '../patch/text-parts.js'
import { moved } from '../patch/values.js'

// Which values would make a base give a workflow? The base is assembled once with a mark on each value, and
// wherever a mark comes out, the workflow shows what must go in.

const MARKS = new SourceFile('', '')

/** A marked value for each input. The mark is a span that starts at the input's index. An array's item has a longer one. */
export const markedValues = (inputs: readonly Input[]): Entry[] =>
  inputs.map((input, at) => {
    const value =
      input.type === 'array'
        ? sequence([{ ...(input.options[0] ?? scalar('')), span: MARKS.span(at, at + 1) }])
        : input.type === 'boolean'
          ? scalar(true)
          : (input.default?.value ?? anyValueFor(input))
    return entry(input.name, { ...value, span: MARKS.span(at) })
  })

/** Stands in for a value while the base is assembled with marks. It is never written. */
const anyValueFor = ({ type, options }: Input): Node =>
  type === 'array'
    ? sequence([])
    : (options[0] ?? scalar(type === 'boolean' ? false : type === 'number' ? 0 : ''))

const isSpreadMark = ({ span }: Node): boolean => span.file === MARKS && span.end > span.start

function asValueOf({ type, options }: Input, node: Node): Node | undefined {
  const fits =
    node.kind === 'scalar' ? typeof node.value === type : node.kind === 'sequence' && type === 'array'
  const isOption = (item: Node): boolean => options.some(option => brief(option) === brief(item))
  return fits && (options.length === 0 || oneOrMany(node).every(isOption)) ? node : undefined
}

function fromText({ type }: Input, text: string): Scalar {
  if (type === 'boolean') return scalar(text === 'true' ? true : text === 'false' ? false : text)
  return type === 'number' && String(Number(text)) === text ? scalar(Number(text)) : scalar(text)
}

/** Under `env` and `with` a value ends as text, so `24` serves an input for text, and `'24'` one for a number. */
const retyped = (input: Input, node: Node): Node =>
  node.kind === 'scalar' && typeof node.value !== input.type
    ? { ...fromText(input, String(node.value ?? '')), comment: node.comment }
    : node

/** The value that most of each input's uses ask for. */
export function valuesAskedBy(
  inputs: readonly Input[],
  marked: Mapping,
  workflow: Mapping
): Map<string, Node> {
  const asked: { name: string; value: Node }[] = []
  const ask = ({ span }: Node, valueFor: (input: Input) => Node): void => {
    const input = inputs[span.start]
    const value = input && asValueOf(input, valueFor(input))
    if (value) asked.push({ name: input.name, value: { ...value, above: undefined } })
  }

  const inText = (node: Scalar, text: string, comment: string | undefined): void => {
    const parts = textPartsOf(node)
    const found = parts && insertionsFor(parts, text)
    if (node.span.file === MARKS) ask(node, input => ({ ...fromText(input, text), comment }))
    else if (parts && found)
      for (const [at, { source }] of parts.insertions.entries())
        if (source) inText(source, found[at] ?? '', text.endsWith(found[at] ?? '') ? comment : undefined)
  }

  const inList = (list: Sequence, other: Sequence, key: string): void => {
    const fixed = list.items.filter(item => !isSpreadMark(item))
    const pairs =
      fixed.length < list.items.length && key === 'steps'
        ? pairSteps(fixed, other.items)
        : pairItems(key, fixed, other.items)
    for (const { before, after } of pairs) if (before && after) visit(before, after, key)
    const runs = runsOf(pairs)
    for (const [at, mark] of list.items.entries()) {
      if (!isSpreadMark(mark)) continue
      const next = list.items.slice(at).find(item => !isSpreadMark(item))
      const run =
        runs.find(({ gone, kept }) => next && (kept?.before === next || gone.includes(next))) ?? runs.at(-1)
      ask(mark, () => ({
        ...other,
        comment: undefined,
        below: undefined,
        items: run?.come.splice(0).map(moved) ?? []
      }))
    }
  }

  const visit = (node: Node, other: Node | undefined, key: string, isVariable = false): void => {
    if (!other) return
    if (node.span.file === MARKS && !isSpreadMark(node))
      ask(node, input => (isVariable ? retyped(input, other) : other))
    else if (node.kind === 'mapping')
      for (const member of node.entries)
        visit(member.value, get(other, nameOf(member)), nameOf(member), ['env', 'with'].includes(key))
    else if (node.kind === 'sequence' && other.kind === 'sequence') inList(node, other, key)
    else if (node.kind === 'scalar' && other.kind === 'scalar')
      inText(node, textOf(other), key === 'uses' ? other.comment : undefined)
  }

  visit(marked, workflow, '')
  return new Map(
    groupsOf(asked, ({ name }) => name).map(group => [
      group[0].name,
      commonest(group, ({ value }) => exactKey(value))[0]?.value ?? BLANK
    ])
  )
}
