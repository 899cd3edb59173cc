import { MAX_FILE_BYTES } from '../text/limits.js'
import type { SourceFile } from '../text/source-file.js'
import { spell } from './scalar.js'
import type { Splice } from './splice.js'
import {
  BLANK,
  isBlank,
  isBlockStyle,
  itemsOf,
  mapping,
  mapScalars,
  nameOf,
  sequence,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from './tree.js'
import { isFlow, Writer } from './writer.js'

/** Makes the splices that take a file from one tree to another. What the two share is not touched. */
class Editor {
  readonly splices: Splice[] = []
  readonly #text: string

  constructor(file: SourceFile) {
    this.#text = file.text
  }

  /** Gives false where the node has to be written anew, with its key or its dash. */
  change(old: Node, fresh: Node, isInFlow: boolean): boolean {
    if (old === fresh) return true
    const count = this.splices.length
    const isDone =
      old.kind === 'scalar'
        ? this.#scalar(old, fresh, isInFlow)
        : old.kind === fresh.kind && this.#collection(old, fresh, isInFlow)
    if (isDone) return true
    this.splices.length = count
    if (isInFlow && !isBlank(old)) this.#put(old.span.start, old.span.end, new Writer().inBrackets(fresh))
    return isInFlow && !isBlank(old)
  }

  #put(start: number, end: number, text: string): void {
    this.splices.push({ start, end, text })
  }

  #lineStart(offset: number): number {
    return offset === 0 ? 0 : this.#text.lastIndexOf('\n', offset - 1) + 1
  }

  /** Just past the line that ends at or after `offset`. */
  #lineEnd(offset: number): number {
    const at = this.#text.indexOf('\n', offset - 1)
    return at < 0 ? this.#text.length : at + 1
  }

  /** The start of the comments and blank lines just above an offset's line. */
  #aboveStart(offset: number, least: number): number {
    let start = this.#lineStart(offset)
    while (start > least && /^\s*(#.*)?\n$/.test(this.#text.slice(this.#lineStart(start - 1), start)))
      start = this.#lineStart(start - 1)
    return start
  }

  /** Past the line that ends at or after `offset`, and the comments after it that are indented beyond `column`. */
  #pastInner(offset: number, column: number): number {
    const comments = new RegExp(`(?:(?: *\n)* {${column + 1},}#.*\n)*`, 'y')
    comments.lastIndex = this.#lineEnd(offset)
    comments.test(this.#text)
    return comments.lastIndex
  }

  #scalar(old: Scalar, fresh: Node, isInFlow: boolean): boolean {
    if (fresh.kind !== 'scalar' || isBlank(old) || isBlank(fresh)) return false
    const { start, end } = old.span
    const { head, lines, isBlock } = spell(withoutOpenEnd(fresh), 'block')
    const wasBlock = isBlockStyle(old.style)
    // Where either header has a number or a "+", the lines beneath mean something else.
    if (
      isBlock &&
      wasBlock &&
      /^[|>]-? .*\n\s*\S/.test(old.spelling?.replace('\n', ' \n') ?? '') &&
      !/\d/.test(head)
    ) {
      const body = this.#lineEnd(start + 1)
      const indent = /^ *(?=\S)/m.exec(this.#text.slice(body, end))?.[0] ?? ''
      this.#put(start, start + (/^\S*/.exec(this.#text.slice(start, body))?.[0].length ?? 0), head)
      const written = this.#text.slice(body, end).split('\n')
      // A line of more spaces than the indent is text.
      const last = written.findLastIndex(line => line.length > indent.length)
      this.#put(
        body,
        body + written.slice(0, last + 1).join('\n').length,
        lines.map(line => line && indent + line).join('\n')
      )
      return true
    }
    if (wasBlock || (lines.length > 0 && !isInFlow)) return false
    this.#put(start, end, isInFlow ? new Writer().inBrackets(fresh) : head)
    if (old.comment === fresh.comment) return true
    // In brackets, a pin's comment stands after them.
    const rest = this.#text.slice(end, this.#lineEnd(end + 1)).replace(/\n$/, '')
    const kept = old.comment && rest.endsWith(old.comment) ? rest.slice(0, -old.comment.length) : `${rest} `
    const from = fresh.comment ? Math.min(kept.length, rest.length) : kept.trimEnd().length
    this.#put(end + from, end + rest.length, fresh.comment ? kept.slice(from) + fresh.comment : '')
    return true
  }

  #collection(old: Mapping | Sequence, fresh: Node, isInFlow: boolean): boolean {
    const isBracketed =
      /[[{]/.test(this.#text.charAt(old.span.start)) &&
      !(old.kind === 'mapping' && old.entries[0]?.key.span.start === old.span.start)
    const members = membersOf(old, fresh)
    const isOwn = ({ span }: Node): boolean => span.start >= old.span.start && span.end <= old.span.end
    const isRenamed = ({ before, after }: MemberPair): boolean =>
      !!before && !!after && 'key' in before && 'key' in after && nameOf(before) !== nameOf(after)
    for (const { after } of members.filter(isRenamed))
      if (after && 'key' in after)
        this.#put(after.key.span.start, after.key.span.end, spell(after.key, 'key').head)
    if (!isBracketed && !isInFlow) return this.#block(old, members, isOwn)

    const kept = members.flatMap(({ before, after }) =>
      before && after ? { before: valueOfMember(before), after: valueOfMember(after) } : []
    )
    if (
      !kept.every(
        ({ before, after }) => before === after || (isOwn(before) && this.change(before, after, true))
      )
    )
      return false
    if (kept.length === members.length) return true
    const added = members.slice(kept.length).flatMap(({ before, after }) => (before ? [] : (after ?? [])))
    const last = kept.at(-1)?.before
    const texts = added.map(one =>
      new Writer().inBrackets('key' in one ? mapping([one]) : sequence([one])).slice(1, -1)
    )
    const fits = added.every(one =>
      isFlow({ ...('key' in one ? mapping([one]) : sequence([one])), flow: true })
    )
    if (
      !isBracketed ||
      !last ||
      !isOwn(last) ||
      isBlank(last) ||
      kept.length + added.length < members.length ||
      !(fits || isInFlow)
    )
      return false
    this.#put(last.span.end, last.span.end, texts.map(text => `, ${text}`).join(''))
    return true
  }

  #block(old: Mapping | Sequence, members: readonly MemberPair[], isOwn: (node: Node) => boolean): boolean {
    if (members.every(({ after }) => !after)) return false
    const column = old.span.start - this.#lineStart(old.span.start)
    const indent = ' '.repeat(column)
    const dashes = [
      ...this.#text
        .slice(old.span.start, old.span.end)
        .matchAll(new RegExp(`(?<=^|\n${indent})-(?=\\s|$)`, 'g'))
    ]
    const starts =
      old.kind === 'mapping'
        ? old.entries.map(({ key }) => (isOwn(key) ? key.span.start : -1))
        : dashes.map(({ index }) => old.span.start + index)
    const last = this.#aboveStart(this.#lineEnd(old.span.end), old.span.start)
    /** Where the text of the members from one on starts, with what stands above them. */
    const edgeAt = (index: number): number => {
      const start = starts.slice(index).find(one => one >= 0)
      const previous = valueOfMember((old.kind === 'mapping' ? old.entries : old.items)[index - 1] ?? BLANK)
      const least = isOwn(previous)
        ? this.#pastInner(previous.span.end, column)
        : this.#lineStart(old.span.start)
      return start === undefined ? Math.max(last, least) : this.#aboveStart(start, least)
    }
    const written = (member: Entry | Node): string => {
      const writer = new Writer()
      const value = mapScalars(valueOfMember(member), withoutOpenEnd)
      if ('key' in member) writer.entry({ key: member.key, value }, indent)
      else writer.item(value, indent)
      return writer.toString()
    }
    const startsLine = (offset: number): boolean =>
      this.#text.slice(this.#lineStart(offset), offset).trim() === ''

    let index = 0
    for (const { before, after } of members) {
      const start = starts[index] ?? old.span.end
      if (!before || (start < 0 && after !== before)) {
        // What a merge key brings can be overridden, but not removed.
        if (!after) return false
        const isAfterDash = index === 0 && !startsLine(old.span.start)
        if (isAfterDash && old.kind === 'sequence') return false
        const edge = edgeAt(isAfterDash ? starts.length : index)
        this.#put(edge, edge, (this.#text[edge - 1] === '\n' || edge === 0 ? '' : '\n') + written(after))
      } else if (!after) {
        const previous = (old.kind === 'mapping' ? old.entries : old.items)[index - 1]
        const end = edgeAt(index + 1)
        // These would become a part of the text before.
        const blanks =
          previous && endsOpen(valueOfMember(previous)) ? /^(?: *\n)*/.exec(this.#text.slice(end))?.[0] : ''
        if (startsLine(start))
          this.#put(index === 0 ? this.#lineStart(start) : edgeAt(index), end + (blanks?.length ?? 0), '')
        else if (members.filter(one => !one.after).length === 1 && starts[1]) this.#put(start, starts[1], '')
        else return false
      } else if (valueOfMember(before) !== valueOfMember(after)) {
        const value = valueOfMember(before)
        if (!(isOwn(value) && value.span.start >= start && this.change(value, valueOfMember(after), false)))
          this.#put(start, edgeAt(index + 1), written(withoutAbove(after)).slice(column))
      }
      if (before) index++
    }
    return true
  }
}

interface MemberPair {
  readonly before?: Entry | Node
  readonly after?: Entry | Node
}

/** As a block, text that ends with a blank line would take in the blank lines that follow it in the file. */
const withoutOpenEnd = (node: Scalar): Scalar =>
  textOf(node).endsWith('\n\n') ? { ...node, style: 'double', spelling: undefined } : node

function endsOpen(node: Node): boolean {
  if (node.kind === 'scalar') return /^[|>]\d?\+/.test(node.spelling ?? '')
  const last = node.kind === 'mapping' ? node.entries.at(-1)?.value : node.items.at(-1)
  return !!last && endsOpen(last)
}

const valueOfMember = (member: Entry | Node): Node => ('key' in member ? member.value : member)

const withoutAbove = (member: Entry | Node): Entry | Node =>
  'key' in member
    ? { key: { ...member.key, above: undefined }, value: member.value }
    : { ...member, above: undefined }

/** A member is the same one if it has the same key, or the same place in the file. */
function membersOf(old: Mapping | Sequence, fresh: Node): MemberPair[] {
  const isOne = (a: Entry | Node, b: Entry | Node): boolean =>
    'key' in a
      ? 'key' in b && (nameOf(a) === nameOf(b) || a.key.span === b.key.span)
      : 'span' in b && a.span === b.span
  const [before, after] = [old, fresh].map((node): readonly (Entry | Node)[] =>
    node.kind === 'mapping' ? node.entries : itemsOf(node)
  )
  const pairs: MemberPair[] = []
  let next = 0
  for (const member of after ?? []) {
    const at = before?.findIndex((one, index) => index >= next && isOne(one, member)) ?? -1
    for (; next < at; next++) pairs.push({ before: before?.[next] })
    pairs.push(at < 0 ? { after: member } : { before: before?.[next++], after: member })
  }
  return [...pairs, ...(before ?? []).slice(next).map(one => ({ before: one }))]
}

/**
 * The splices that make a file's text give another tree. That tree is made from the file's own, and shares with it
 * all that stays; an item that changes keeps its span. Aliases make some trees impossible, so the result must be read again.
 */
export function splicesFor(file: SourceFile, old: Node | undefined, fresh: Mapping): Splice[] {
  const editor = new Editor(file)
  if (old && editor.change(old, fresh, false))
    return editor.splices.toSorted((a, b) => a.start - b.start || a.end - b.end)
  const writer = new Writer(MAX_FILE_BYTES)
  for (const member of fresh.entries) writer.entry(withoutAbove(member) as Entry, '')
  const { length } = file.text
  const lead = old || length === 0 || file.text.endsWith('\n') ? '' : '\n'
  return [{ start: old?.span.start ?? length, end: old?.span.end ?? length, text: lead + writer.toString() }]
}
