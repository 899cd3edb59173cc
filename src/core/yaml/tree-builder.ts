import { Refusal, type Report } from '../diagnostics/problem.js'
import { MAX_DEPTH } from '../text/limits.js'
import type { SourceFile, Span } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { Budget } from './budget.js'
import { Comments } from './comments.js'
import { isMergeKey, settleEntries } from './merge-keys.js'
import { tooDeep } from './parse.js'
import { withTrailingComment } from './pin-comment.js'
import type {
  AliasSyntax,
  MappingSyntax,
  PairSyntax,
  Parsed,
  ScalarSyntax,
  SequenceSyntax,
  Syntax
} from './syntax.js'
import { BLANK, isBlank, isBlockStyle, nameOf, type Entry, type Node, type Scalar } from './tree.js'

interface Anchored {
  readonly node: Node
  readonly size: number
  readonly characters: number
  readonly height: number
}

/** Turns what is written into the tree in one pass, in the order of the text. */
export class TreeBuilder {
  readonly anchorHolders = new Set<string>()
  hasMergeKeys = false
  readonly #comments: Comments
  /** An anchor has no value here until its node is finished, so a node cannot contain itself. */
  readonly #anchors = new Map<string, Anchored | undefined>()
  #anchorCount = 0
  #size = 0
  #characters = 0
  #deepest = 0
  #end = 0

  constructor(
    private readonly file: SourceFile,
    private readonly parsed: Parsed,
    private readonly report: Report,
    private readonly budget: Budget
  ) {
    this.#comments = new Comments(file, parsed.comments)
  }

  build(source: Syntax, depth: number): Node {
    if (source.kind === 'alias') return this.#alias(source, depth)
    const { anchor } = source
    if (anchor === undefined) return this.#written(source, depth)

    const [size, characters, deepest] = [this.#size, this.#characters, this.#deepest]
    this.#anchors.set(anchor, undefined)
    this.#anchorCount++
    this.#deepest = depth
    const node = this.#written(source, depth)
    if (!this.#anchors.get(anchor))
      this.#anchors.set(anchor, {
        node,
        size: this.#size - size,
        characters: this.#characters - characters,
        height: this.#deepest - depth
      })
    this.#deepest = Math.max(deepest, this.#deepest)
    return node
  }

  closing(): readonly string[] {
    return this.#comments.above(this.file.text.length, false) ?? []
  }

  #count(nodes: number, characters: number, depth: number, at: Span): void {
    const { budget } = this
    this.#size += nodes
    this.#characters += characters
    this.#deepest = Math.max(this.#deepest, depth)
    if (depth > MAX_DEPTH) throw tooDeep(at)
    if (!budget.spend('nodes', nodes)) throw budget.refusal('nodes', at)
    if (!budget.spend('characters', characters)) throw budget.refusal('characters', at)
  }

  #alias({ name, start, end }: AliasSyntax, depth: number): Node {
    const at = this.file.span(start, end)
    const anchored = this.#anchors.get(name)
    if (!anchored) {
      const [fault, hint] = this.#anchors.has(name)
        ? ['is used inside the value that it refers to', 'move the shared part to an anchor of its own']
        : [
            'has no anchor above it in this file',
            'define the anchor first, or quote text that starts with "*"'
          ]
      throw new Refusal({ code: 'yaml-syntax', at, message: `the alias ${quote(`*${name}`)} ${fault}`, hint })
    }
    this.#count(anchored.size, anchored.characters, depth + anchored.height, at)
    this.#end = at.end
    const comment = this.#comments.after(at.end)
    return comment ? { ...anchored.node, comment } : anchored.node
  }

  #written(source: Exclude<Syntax, AliasSyntax>, depth: number): Node {
    const written = this.file.span(source.start, source.end)
    if (source.kind === 'scalar') {
      this.#count(1, source.end - source.start, depth, written)
      return this.#scalar(source, written)
    }
    this.#count(1, 0, depth + 1, written)
    const { isBlock } = source
    const flow = !isBlock && !this.file.text.slice(source.start, source.end).includes('\n')
    const spanOf = (): Span => (isBlock ? this.file.span(source.start, this.#end) : written)
    const node: Node =
      source.kind === 'mapping'
        ? { kind: 'mapping', entries: this.#entries(source, depth + 1, isBlock), flow, span: spanOf() }
        : { kind: 'sequence', items: this.#items(source, depth + 1, isBlock), flow, span: spanOf() }
    const { span } = node
    const below = isBlock
      ? this.#comments.below(span.start, this.#end)
      : this.#comments.above(span.end, false)
    const whole = below ? { ...node, below } : node
    if (isBlock) return whole

    this.#end = span.end
    const comment = this.#comments.after(span.end)
    return comment ? withTrailingComment(whole, comment) : whole
  }

  #scalar(source: ScalarSyntax, span: Span): Scalar {
    const { style } = source
    const isBlock = isBlockStyle(style)
    const comment = isBlock ? this.#comments.onLine(span.start, span.end) : this.#comments.after(span.end)
    this.#end = span.end

    // A tag is already an error. Taking it as the text that was meant keeps it from causing more.
    const tag = source.isTagged && this.parsed.tags.findLast(({ start }) => start < span.end)
    if (tag) {
      const value = this.file.text.slice(tag.start, span.end)
      return { kind: 'scalar', value, style: 'double', span: this.file.span(tag.start, span.end), comment }
    }
    const { value } = source
    const isAsSpelt = style === 'plain' && typeof value === 'string' && value.length === span.end - span.start
    const spelling = isAsSpelt ? value : this.file.text.slice(span.start, span.end)
    return { kind: 'scalar', value, style, spelling, span, comment }
  }

  #items(source: SequenceSyntax, depth: number, isBlock: boolean): Node[] {
    return source.items.map((item, index) => {
      const above = this.#comments.above(item.start, isBlock && index > 0)
      const node = this.build(item, depth)
      return above ? { ...node, above } : node
    })
  }

  #entries(source: MappingSyntax, depth: number, isBlock: boolean): readonly Entry[] {
    const entries = source.pairs.map((pair, index) => {
      const anchorCount = this.#anchorCount
      const member = this.#entry(pair, depth, isBlock && index > 0)
      if (depth === 1 && this.#anchorCount > anchorCount) this.anchorHolders.add(nameOf(member))
      return member
    })
    this.hasMergeKeys ||= entries.some(isMergeKey)
    return settleEntries(entries, this.report)
  }

  #entry(pair: PairSyntax, depth: number, spaced: boolean): Entry {
    let above = this.#comments.above(pair.key.start, spaced)
    const key = this.build(pair.key, depth)
    if (key.kind !== 'scalar' || isBlank(key))
      throw new Refusal({
        code: 'yaml-syntax',
        at: key.span,
        message: 'a key must be text',
        hint: 'quote a value that starts with "{", "[" or ":"; an expression starts with "${{"'
      })

    let value: Node = { ...BLANK, span: key.span }
    let comment = key.comment
    if (pair.value) {
      const { start } = pair.value
      comment ??= this.#comments.onLine(this.#end, start)
      const between = 'isBlock' in pair.value ? undefined : this.#comments.above(start, false)
      if (between) above = [...(above ?? []), ...between]
      value = this.build(pair.value, depth)
    }
    if (comment && value.comment) above = [...(above ?? []), comment]
    else if (comment) value = { ...value, comment }
    return { key: above || key.comment ? { ...key, above, comment: undefined } : key, value }
  }
}
