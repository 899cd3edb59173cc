import { Lexer, Parser, type data, type Expr } from '@actions/expressions'
import {
  Binary,
  ContextAccess,
  FunctionCall,
  Grouping,
  IndexAccess,
  Literal,
  Logical,
  Star,
  Unary
} from '@actions/expressions/ast'
import { TokenType, type Token } from '@actions/expressions/lexer'
import { memoized } from '../text/collections.js'

/** A stretch of an expression's text. */
export interface Word {
  readonly text: string
  readonly start: number
  readonly end: number
}

/** What follows a value: `.name` or `['name']`, `.*`, or any other index. */
export type Key =
  | { readonly kind: 'name'; readonly word: Word }
  | { readonly kind: 'star' }
  | { readonly kind: 'index'; readonly index: Expression }

/** GitHub's tree, with offsets that are right, no groups, and each chain of keys in one node. */
export type Expression = { readonly word: Word } & (
  | { readonly kind: 'literal'; readonly value: data.ExpressionData }
  /** The word is a context's name, unless the keys follow another expression. */
  | { readonly kind: 'read'; readonly base?: Expression; readonly keys: readonly Key[] }
  | { readonly kind: 'not' | 'and' | 'or'; readonly args: readonly Expression[] }
  | { readonly kind: 'compare'; readonly operator: Token; readonly args: readonly [Expression, Expression] }
  /** Its name is in lower case. */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
)

/** A pipeline says the same few things over and over. */
const trees = new Map<string, Expression | undefined>()
const MOST_TREES = 5000

/** GitHub allows 50 levels, but its parser does not count a chain of comparisons. */
const MOST_LEVELS = 200

/** An expression's tree, whichever contexts and functions it uses. A broken one has none: the checks report it. */
export function parseExpression(text: string): Expression | undefined {
  if (trees.size >= MOST_TREES) trees.clear()
  if (!trees.has(text)) trees.set(text, parse(text))
  return trees.get(text)
}

function parse(text: string): Expression | undefined {
  try {
    const { tokens } = new Lexer(text).lex()
    const names = [
      ...new Set(tokens.filter(({ type }) => type === TokenType.IDENTIFIER).map(({ lexeme }) => lexeme))
    ]
    const functions = names.map(name => ({ name, minArgs: 0, maxArgs: Infinity }))
    return converted(new Parser(tokens, names, functions).parse(), wordsOf(text, tokens), 0)
  } catch {
    return undefined
  }
}

/** The lexer's own positions go wrong after a line break in a string. */
function wordsOf(text: string, tokens: readonly Token[]): (token: Token) => Word {
  let end = 0
  const words = new Map(
    tokens.map(token => {
      const start = text.indexOf(token.lexeme, end)
      end = start + token.lexeme.length
      return [token, { text: token.lexeme, start, end }]
    })
  )
  return token => words.get(token) ?? { text, start: 0, end: text.length }
}

function converted(source: Expr, wordOf: (token: Token) => Word, depth: number): Expression {
  if (depth > MOST_LEVELS) throw new RangeError('too deep')
  const inner = (one: Expr): Expression => converted(one, wordOf, depth + 1)
  if (source instanceof Grouping) return inner(source.group)
  if (source instanceof Literal) return { kind: 'literal', word: wordOf(source.token), value: source.literal }
  if (source instanceof ContextAccess) return { kind: 'read', word: wordOf(source.name), keys: [] }
  if (source instanceof Unary)
    return { kind: 'not', word: wordOf(source.operator), args: [inner(source.expr)] }
  if (source instanceof Binary) {
    const { operator, left, right } = source
    return { kind: 'compare', word: wordOf(operator), operator, args: [inner(left), inner(right)] }
  }
  if (source instanceof Logical) {
    const kind = source.operator.type === TokenType.AND ? 'and' : 'or'
    return { kind, word: wordOf(source.operator), args: source.args.map(inner) }
  }
  if (source instanceof FunctionCall) {
    const word = wordOf(source.functionName)
    return { kind: 'call', word, name: word.text.toLowerCase(), args: source.args.map(inner) }
  }
  if (!(source instanceof IndexAccess)) throw new TypeError('no expression')

  const keys: Key[] = []
  let rest: Expr = source
  for (; rest instanceof IndexAccess; rest = rest.expr) keys.push(keyAt(rest.index, wordOf, inner))
  const base = inner(rest)
  keys.reverse()
  return base.kind === 'read'
    ? { ...base, keys: [...base.keys, ...keys] }
    : { kind: 'read', word: base.word, base, keys }
}

function keyAt(index: Expr, wordOf: (token: Token) => Word, inner: (one: Expr) => Expression): Key {
  if (index instanceof Star) return { kind: 'star' }
  if (!(index instanceof Literal) || ![TokenType.IDENTIFIER, TokenType.STRING].includes(index.token.type))
    return { kind: 'index', index: inner(index) }
  const { start, end } = wordOf(index.token)
  const quotes = index.token.type === TokenType.STRING ? 1 : 0
  return {
    kind: 'name',
    word: { text: index.literal.coerceString(), start: start + quotes, end: end - quotes }
  }
}

function partsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === 'literal') return []
  if (expression.kind !== 'read') return expression.args
  const indexes = expression.keys.flatMap(key => (key.kind === 'index' ? key.index : []))
  return expression.base ? [expression.base, ...indexes] : indexes
}

/** An expression and all that is inside it. */
export const nodesIn = memoized((expression: Expression): readonly Expression[] => {
  const nodes: Expression[] = []
  const add = (one: Expression): void => {
    nodes.push(one)
    partsOf(one).forEach(add)
  }
  add(expression)
  return nodes
})

/** `github.event['Issue']` as `github`, `event`, `issue`, with `*` for what is not spelt out. */
export function pathRead(expression: Expression): string[] | undefined {
  if (expression.kind !== 'read' || expression.base) return undefined
  const nameOfKey = (key: Key): string =>
    key.kind === 'name'
      ? key.word.text
      : key.kind === 'index' && key.index.kind === 'literal'
        ? key.index.word.text
        : '*'
  return [expression.word.text, ...expression.keys.map(nameOfKey)].map(name => name.toLowerCase())
}

/** The expression spelt in one way, so that two which differ only in case and spacing are equal. */
export function spelt(expression: Expression, replace?: (part: Expression) => string | undefined): string {
  const inner = (one: Expression): string => spelt(one, replace)
  const other = replace?.(expression)
  if (other !== undefined) return other
  const word = expression.word.text.toLowerCase()
  if (expression.kind === 'literal') return word
  if (expression.kind !== 'read') return `${word}(${expression.args.map(inner).join()})`
  const keys = expression.keys.map(key =>
    key.kind === 'name'
      ? `.${key.word.text.toLowerCase()}`
      : key.kind === 'star'
        ? '.*'
        : `[${inner(key.index)}]`
  )
  return (expression.base ? inner(expression.base) : word) + keys.join('')
}
