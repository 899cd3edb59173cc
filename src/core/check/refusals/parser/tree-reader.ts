import type { ObjectReader } from '@actions/workflow-parser/templates/object-reader'
import {
  BooleanToken,
  MappingToken,
  NullToken,
  NumberToken,
  SequenceToken,
  StringToken,
  type LiteralToken,
  type TemplateToken
} from '@actions/workflow-parser/templates/tokens/index'
import type { TokenRange } from '@actions/workflow-parser/templates/tokens/token-range'
import { nameOf, type Entry, type Mapping, type Node, type Scalar } from '../../../yaml/tree.js'

/** A node at one place in the workflow. An alias puts one node in several. */
export interface Site {
  readonly node: Node
  readonly token: TemplateToken
  readonly parent: Site | undefined
  /** For a value in a map, the site of its key. */
  readonly key: Site | undefined
  readonly isKey: boolean
}

/** The keys that say which kind of job or step a map is. */
export const KIND_KEYS = ['uses', 'run', 'runs-on']

/**
 * The parser takes the kind of a job or step from its first keys. With `env` before `uses`, it would
 * blame `uses` and ask for `runs-on`; so the key that really decides goes first.
 */
function kindFirst({ entries }: Mapping): readonly Entry[] {
  const kind = entries.find(member => KIND_KEYS.includes(nameOf(member)))
  return kind && kind !== entries[0] ? [kind, ...entries.filter(member => member !== kind)] : entries
}

function literal({ value }: Scalar, range: TokenRange, isKey: boolean): LiteralToken {
  if (typeof value === 'string' || isKey)
    return new StringToken(undefined, range, String(value ?? ''), undefined)
  if (typeof value === 'number') return new NumberToken(undefined, range, value, undefined)
  if (typeof value === 'boolean') return new BooleanToken(undefined, range, value, undefined)
  return new NullToken(undefined, range, undefined)
}

/**
 * Feeds our tree to GitHub's parser. A token's "line" is the index of its site and its "column" is 0.
 * The parser copies ranges to the tokens that it derives, so any error leads back to a node, and the
 * column of an error in an expression is an offset in that node's value.
 */
export class TreeReader implements ObjectReader {
  readonly sites: Site[] = []
  readonly #events: (TemplateToken | 'sequence-end' | 'mapping-end')[] = []
  #next = 0

  constructor(root: Node) {
    this.#add(root, undefined, undefined, false)
  }

  #add(node: Node, parent: Site | undefined, key: Site | undefined, isKey: boolean): Site {
    const position = { line: this.sites.length, column: 0 }
    const range = { start: position, end: position }
    const token =
      node.kind === 'scalar'
        ? literal(node, range, isKey)
        : new (node.kind === 'mapping' ? MappingToken : SequenceToken)(undefined, range, undefined)
    const site = { node, token, parent, key, isKey }
    this.sites.push(site)
    this.#events.push(token)

    if (node.kind === 'sequence') {
      for (const item of node.items) this.#add(item, site, undefined, false)
      this.#events.push('sequence-end')
    } else if (node.kind === 'mapping') {
      for (const member of kindFirst(node))
        this.#add(member.value, site, this.#add(member.key, site, undefined, true), false)
      this.#events.push('mapping-end')
    }
    return site
  }

  #take(isWanted: boolean): boolean {
    if (isWanted) this.#next++
    return isWanted
  }

  allowLiteral(): LiteralToken | undefined {
    const event = this.#events[this.#next]
    return this.#take(typeof event === 'object' && event.isScalar) ? (event as LiteralToken) : undefined
  }

  allowSequenceStart(): SequenceToken | undefined {
    const event = this.#events[this.#next]
    return this.#take(event instanceof SequenceToken) ? (event as SequenceToken) : undefined
  }

  allowMappingStart(): MappingToken | undefined {
    const event = this.#events[this.#next]
    return this.#take(event instanceof MappingToken) ? (event as MappingToken) : undefined
  }

  allowSequenceEnd(): boolean {
    return this.#take(this.#events[this.#next] === 'sequence-end')
  }

  allowMappingEnd(): boolean {
    return this.#take(this.#events[this.#next] === 'mapping-end')
  }

  validateStart(): void {
    this.#next = 0
  }

  validateEnd(): void {
    if (this.#next !== this.#events.length) throw new Error("GitHub's parser stopped before the end")
  }
}
