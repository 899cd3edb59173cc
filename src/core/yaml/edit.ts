import { MAX_FILE_BYTES } from '../text/limits.js'
import type { SourceFile } from '../text/source-file.js'
import { keepingComments, type CommentPlace, type IsDisposable, type PlacedSplice } from './kept-comments.js'
import {
  commentsAbove,
  commentsBelow,
  commentsIn,
  membersOf,
  valueOf,
  withAbove,
  type Member
} from './members.js'
import { spell } from './scalar.js'
import type { Splice } from './splice.js'
import {
  BLANK,
  isBlank,
  isBlockStyle,
  mapping,
  mapScalars,
  nameOf,
  sequence,
  textOf,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from './tree.js'
import { isFlow, Writer } from './writer.js'

/** Makes the splices that take a file from one tree to another. What the two share is not touched. */
class Editor {
  readonly splices: PlacedSplice[] = []
  readonly #text: string
  /** Where the comments go that the splices of the member in hand would delete. */
  #place: CommentPlace

  constructor(
    file: SourceFile,
    place: CommentPlace,
    private readonly isDisposable: IsDisposable
  ) {
    this.#text = file.text
    this.#place = place
  }

  /** Gives false where the node has to be written anew, with its key or its dash. */
  change(old: Node, fresh: Node, isInFlow: boolean): boolean {
    if (old === fresh) return true
    const count = this.splices.length
    const isDone =
      old.kind === 'scalar'
        ? this.#scalar(old, fresh, isInFlow)
        : old.kind === fresh.kind && this.#collection(old, fresh, isInFlow)
    if (isDone && !isInFlow && this.#isBracketed(old)) this.#comment(old.span.end, old, fresh)
    if (isDone) return true
    this.splices.length = count
    if (isInFlow && !isBlank(old)) this.#put(old.span.start, old.span.end, new Writer().inBrackets(fresh))
    return isInFlow && !isBlank(old)
  }

  #put(start: number, end: number, text: string): void {
    this.splices.push({ start, end, text, place: this.#place })
  }

  /** Adds whole lines at the start of a line, or at the end of a file whose last line has no ending. */
  #insert(offset: number, lines: string): void {
    this.#put(offset, offset, (offset === 0 || this.#text[offset - 1] === '\n' ? '' : '\n') + lines)
  }

  #startsLine(offset: number): boolean {
    return this.#text.slice(this.#lineStart(offset), offset).trim() === ''
  }

  #placeAbove(offset: number): CommentPlace {
    const start = this.#lineStart(offset)
    return { offset: start, column: this.#text.slice(start, offset + 1).search(/\S|$/) }
  }

  #isBracketed(node: Node): boolean {
    const { start } = node.span
    return (
      /[[{]/.test(this.#text.charAt(start)) &&
      !(node.kind === 'mapping' && node.entries[0]?.key.span.start === start)
    )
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
      this.#comment(start + 1, old, fresh)
      return true
    }
    if (wasBlock || (lines.length > 0 && !isInFlow)) return false
    this.#put(start, end, isInFlow ? new Writer().inBrackets(fresh) : head)
    this.#comment(end, old, fresh)
    return true
  }

  /** Changes the comment at the end of the line that has `offset`. In brackets, a pin's comment stands after them. */
  #comment(offset: number, old: Node, { comment }: Node): void {
    if (old.comment === comment) return
    const isPin = old.kind === 'scalar' && endsWithCommit(old)
    if (comment === undefined && !isPin && !this.isDisposable(old.comment ?? '')) return
    const rest = this.#text.slice(offset, this.#lineEnd(offset + 1)).replace(/\n$/, '')
    const kept =
      old.comment && rest.trimEnd().endsWith(old.comment)
        ? rest.trimEnd().slice(0, -old.comment.length)
        : `${rest} `
    const from = comment ? Math.min(kept.length, rest.length) : kept.trimEnd().length
    this.#put(offset + from, offset + rest.length, comment ? kept.slice(from) + comment : '')
  }

  /** Changes the comment lines above a member that starts at `start`, whose text begins at `edge`. */
  #commentsAbove(before: Member, after: Member, edge: number, start: number): void {
    const [old, fresh] = [commentsAbove(before), commentsAbove(after)]
    const { offset, column } = this.#placeAbove(start)
    for (const { 0: line, index } of this.#text.slice(edge, offset).matchAll(/.*\n/g))
      if (old.includes(line.trim()) && !fresh.includes(line.trim()) && this.isDisposable(line.trim()))
        this.#put(edge + index, edge + index + line.length, '')
    const added = fresh.filter(line => !old.includes(line))
    if (added.length > 0) this.#insert(offset, commentLines(added, column))
  }

  #collection(old: Mapping | Sequence, fresh: Node, isInFlow: boolean): boolean {
    const isBracketed = this.#isBracketed(old)
    if (isBracketed && !isInFlow && needsLinesForComments(old, fresh)) return false
    const members = pairMembers(old, fresh)
    const isOwn = ({ span }: Node): boolean => span.start >= old.span.start && span.end <= old.span.end
    const isRenamed = ({ before, after }: MemberPair): boolean =>
      !!before && !!after && 'key' in before && 'key' in after && nameOf(before) !== nameOf(after)
    for (const { after } of members.filter(isRenamed))
      if (after && 'key' in after)
        this.#put(after.key.span.start, after.key.span.end, spell(after.key, 'key').head)
    if (!isBracketed && !isInFlow) return this.#block(old, fresh, members, isOwn)

    const kept = members.flatMap(({ before, after }) =>
      before && after ? { before: valueOf(before), after: valueOf(after) } : []
    )
    if (
      !kept.every(
        ({ before, after }) => before === after || (isOwn(before) && this.change(before, after, true))
      )
    )
      return false
    if (kept.length === members.length) return true
    if (isBracketed && kept.length > 0 && members.every(({ before }) => before))
      return this.#removeInBrackets(old, members, isOwn)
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

  /** Takes members out from between brackets, each with one comma. Gives false where a comment, an anchor or an alias is in the way. */
  #removeInBrackets(old: Node, members: readonly MemberPair[], isOwn: (node: Node) => boolean): boolean {
    const ranges = members.flatMap(({ before }) => {
      if (!before) return []
      const [first, value] = ['key' in before ? before.key : before, valueOf(before)]
      return isOwn(first) && isOwn(value) && !isBlank(value)
        ? { start: first.span.start, end: value.span.end }
        : []
    })
    if (ranges.length < members.length) return false
    const lastKept = members.findLastIndex(({ after }) => after)
    return ranges.every(({ start, end }, at) => {
      if (members[at]?.after) return true
      const [previous = old.span.start, next = old.span.end] = [ranges[at - 1]?.end, ranges[at + 1]?.start]
      const isBare =
        previous < start &&
        end < next &&
        /^\s*[[{,]\s*$/.test(this.#text.slice(previous, start)) &&
        /^\s*,?\s*[\]}]?$/.test(this.#text.slice(end, next))
      if (at < lastKept) this.#put(start, next, '')
      else this.#put(previous, end, '')
      return isBare
    })
  }

  #block(
    old: Mapping | Sequence,
    fresh: Node,
    members: readonly MemberPair[],
    isOwn: (node: Node) => boolean
  ): boolean {
    if (members.every(({ after }) => !after)) return false
    const column = old.span.start - this.#lineStart(old.span.start)
    const indent = ' '.repeat(column)
    const isRoot = column === 0 && old.kind === 'mapping'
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
      // The comments above a file's first key are about the whole file, and stay at its top.
      if (index === 0 && start === old.span.start && !isRoot && this.#startsLine(start))
        return this.#pastInner(this.#aboveStart(start, 0), column)
      const previous = valueOf(membersOf(old)[index - 1] ?? BLANK)
      const least = isOwn(previous)
        ? this.#pastInner(previous.span.end, column)
        : this.#lineStart(old.span.start)
      return start === undefined ? Math.max(last, least) : this.#aboveStart(start, least)
    }

    let index = 0
    for (const { before, after } of members) {
      const start = starts[index] ?? old.span.end
      if (!before || (start < 0 && after !== before)) {
        // What a merge key brings can be overridden, but not removed.
        if (!after) return false
        const isAfterDash = index === 0 && !this.#startsLine(old.span.start)
        if (isAfterDash && old.kind === 'sequence') return false
        this.#insert(edgeAt(isAfterDash ? starts.length : index), written(after, column))
      } else if (!after && this.#startsLine(start)) {
        const previous = membersOf(old)[index - 1]
        const [from, end] = [edgeAt(index), edgeAt(index + 1)]
        // Blank lines would become a part of a `|+` scalar before them.
        const blanks =
          previous && endsOpen(valueOf(previous)) ? /^(?: *\n)*/.exec(this.#text.slice(end))?.[0] : ''
        this.#place = { offset: from, column }
        this.#put(from, end + (blanks?.length ?? 0), '')
      } else if (!after) {
        // The next key takes the place of this one after the dash.
        if (members.filter(one => !one.after).length > 1 || !starts[1]) return false
        this.#place = this.#placeAbove(start)
        this.#put(start, starts[1], '')
      } else if (before !== after) {
        this.#commentsAbove(before, after, edgeAt(index), start)
        this.#place = this.#placeAbove(start)
        const value = valueOf(before)
        const isHere = isOwn(value) && value.span.start >= start
        if (value !== valueOf(after) && !(isHere && this.#changeValue(before, after)))
          this.#rewrite(isHere ? value : undefined, after, start, edgeAt(index + 1))
      }
      if (before) index++
    }
    const below = commentsBelow(fresh).filter(line => !commentsBelow(old).includes(line))
    if (below.length > 0) this.#insert(edgeAt(starts.length), commentLines(below, column))
    return true
  }

  #changeValue(before: Member, after: Member): boolean {
    const [old, fresh, place] = [valueOf(before), valueOf(after), this.#place]
    const isDone = this.change(old, fresh, false)
    this.#place = place
    // The comment of a block map or list stands after its key.
    if (isDone && 'key' in before && old.kind !== 'scalar' && !this.#isBracketed(old))
      this.#comment(before.key.span.end, old, fresh)
    return isDone
  }

  /**
   * Writes a member anew in place of the text from `start` to `end`.
   * @param old Its former value, unless that is an alias.
   */
  #rewrite(old: Node | undefined, member: Member, start: number, end: number): void {
    const [value, column] = [valueOf(member), start - this.#lineStart(start)]
    // Comments under a key with no value are mostly keys that are turned off, and stay under that key.
    const isEmpty = isBlank(value) || (value.kind !== 'scalar' && membersOf(value).length === 0)
    if (isEmpty && this.#text[end - 1] === '\n') this.#place = { offset: end, column: column + 2 }
    const under = old && isBlank(old) ? this.#lineEnd(start + 1) : end
    const indent = /^ *(?=#)/m.exec(this.#text.slice(under, end))?.[0].length ?? Infinity
    const staysComment = value.kind !== 'scalar' && indent <= column + 2
    this.#put(start, staysComment ? under : end, written(withAbove(member, undefined), column).slice(column))
  }
}

function written(member: Member, column: number): string {
  const [writer, indent] = [new Writer(), ' '.repeat(column)]
  const value = mapScalars(valueOf(member), withoutOpenEnd)
  if ('key' in member) writer.entry({ key: member.key, value }, indent)
  else writer.item(value, indent)
  return writer.toString()
}

const commentLines = (lines: readonly string[], column: number): string =>
  lines.map(line => `${' '.repeat(column)}${line}\n`).join('')

const endsWithCommit = (node: Scalar): boolean => /[0-9a-f]{40}$/.test(textOf(node))

/** Whether a collection in brackets gains a comment inside. Only a pin's can stand after the brackets instead. */
function needsLinesForComments(old: Node, fresh: Node): boolean {
  const inner = mapScalars({ ...fresh, comment: undefined }, one =>
    endsWithCommit(one) ? { ...one, comment: undefined } : one
  )
  return commentsIn(inner).some(line => !commentsIn(old).includes(line))
}

interface MemberPair {
  readonly before?: Member
  readonly after?: Member
}

/** As a block, text that ends with a blank line would take in the blank lines that follow it in the file. */
const withoutOpenEnd = (node: Scalar): Scalar =>
  textOf(node).endsWith('\n\n') ? { ...node, style: 'double', spelling: undefined } : node

function endsOpen(node: Node): boolean {
  if (node.kind === 'scalar') return /^[|>]\d?\+/.test(node.spelling ?? '')
  const last = node.kind === 'mapping' ? node.entries.at(-1)?.value : node.items.at(-1)
  return !!last && endsOpen(last)
}

/** A member is the same one if it has the same key, or the same place in the file. */
function pairMembers(old: Mapping | Sequence, fresh: Node): MemberPair[] {
  const isOne = (a: Member, b: Member): boolean =>
    'key' in a
      ? 'key' in b && (nameOf(a) === nameOf(b) || a.key.span === b.key.span)
      : 'span' in b && a.span === b.span
  const [before, after] = [membersOf(old), membersOf(fresh)]
  const pairs: MemberPair[] = []
  let next = 0
  for (const member of after) {
    const at = before.findIndex((one, index) => index >= next && isOne(one, member))
    for (; next < at; next++) pairs.push({ before: before[next] })
    pairs.push(at < 0 ? { after: member } : { before: before[next++], after: member })
  }
  return [...pairs, ...before.slice(next).map(one => ({ before: one }))]
}

/**
 * The splices that make a file's text give another tree. That tree is made from the file's own, and shares with it
 * all that stays; an item that changes keeps its span. Aliases make some trees impossible, so the result must be read again.
 *
 * No comment is lost. One on a line that stays is not touched, and one in text that goes is written again on a line
 * of its own. Only the version after a commit goes with its line.
 * @param isDisposable The other comments that may go where the new tree lacks them.
 */
export function splicesFor(
  file: SourceFile,
  old: Node | undefined,
  fresh: Mapping,
  isDisposable: IsDisposable = () => false
): Splice[] {
  const { length } = file.text
  const { start, end } = old?.span ?? { start: length, end: length }
  const place = { offset: file.text.slice(0, start).lastIndexOf('\n') + 1, column: 0 }
  const editor = new Editor(file, place, isDisposable)
  if (old && editor.change(old, fresh, false)) return keepingComments(file, editor.splices, isDisposable)

  const writer = new Writer(MAX_FILE_BYTES)
  for (const member of fresh.entries) writer.entry(withAbove(member, undefined), '')
  const lead = old || length === 0 || file.text.endsWith('\n') ? '' : '\n'
  return keepingComments(file, [{ start, end, text: lead + writer.toString(), place }], isDisposable)
}
