import type { Span } from '../text/source-file.js'
import type { ScalarValue, Style } from './tree.js'

/** A node as it is written, whichever library read it. A block's `end` does not count: the tree has its own. */
export type Syntax = ScalarSyntax | AliasSyntax | MappingSyntax | SequenceSyntax

interface Written {
  readonly start: number
  readonly end: number
  readonly anchor: string | undefined
}

export interface ScalarSyntax extends Written {
  readonly kind: 'scalar'
  readonly value: ScalarValue
  readonly style: Style
  readonly isTagged?: boolean
}

export interface AliasSyntax extends Written {
  readonly kind: 'alias'
  readonly name: string
}

export interface PairSyntax {
  readonly key: Syntax
  /** Absent where the key has no colon. */
  readonly value: Syntax | undefined
}

export interface MappingSyntax extends Written {
  readonly kind: 'mapping'
  readonly isBlock: boolean
  readonly pairs: readonly PairSyntax[]
}

export interface SequenceSyntax extends Written {
  readonly kind: 'sequence'
  readonly isBlock: boolean
  readonly items: readonly Syntax[]
}

export interface Parsed {
  readonly contents: Syntax | undefined
  readonly comments: readonly Span[]
  readonly tags: readonly Span[]
}

const NOT_TEXT =
  /^(?:(|~|null|Null|NULL)|(true|True|TRUE|false|False|FALSE)|0o[0-7]+|0x[\da-fA-F]+|[-+]?(?:(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|(\.(?:inf|Inf|INF)))|\.(?:nan|NaN|NAN))$/

/** What YAML 1.2's core schema makes of a scalar without quotes. */
export function plainValue(text: string): ScalarValue {
  // Most start with a small letter that none of those does.
  const first = text.charCodeAt(0)
  if (first >= 97 && first <= 122 && !'ntf'.includes(text.charAt(0))) return text
  const match = NOT_TEXT.exec(text)
  if (!match) return text
  const [, nothing, truth, infinity] = match
  if (nothing !== undefined) return null
  if (truth) return truth.length === 4
  return infinity ? (text.startsWith('-') ? -Infinity : Infinity) : Number(text)
}
