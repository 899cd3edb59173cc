import { Lexer, Parser, type Expr } from '@actions/expressions'
import { ContextAccess, Grouping, IndexAccess, Literal } from '@actions/expressions/ast'
import { TokenType } from '@actions/expressions/lexer'

/** A pipeline says the same few things over and over. */
const trees = new Map<string, Expr | undefined>()
const MOST_TREES = 1000
const MOST_TOKENS = 2000

/** GitHub's tree of an expression, whichever contexts and functions it uses. A broken one has none. */
export function parseExpression(text: string): Expr | undefined {
  if (trees.size >= MOST_TREES) trees.clear()
  if (!trees.has(text)) trees.set(text, parse(text))
  return trees.get(text)
}

function parse(text: string): Expr | undefined {
  try {
    const { tokens } = new Lexer(text).lex()
    // A chain of properties has no limit on its depth, and what walks the tree has.
    if (tokens.length > MOST_TOKENS) return undefined
    const names = tokens.filter(({ type }) => type === TokenType.IDENTIFIER).map(({ lexeme }) => lexeme)
    return new Parser(
      tokens,
      names,
      names.map(name => ({ name, minArgs: 0, maxArgs: Infinity }))
    ).parse()
  } catch {
    return undefined
  }
}

/** `github.event['Issue']` as `github`, `event`, `issue`, with `*` for what is not spelt out. */
export function pathRead(expression: Expr): string[] | undefined {
  if (expression instanceof Grouping) return pathRead(expression.group)
  if (expression instanceof ContextAccess) return [expression.name.lexeme.toLowerCase()]
  if (!(expression instanceof IndexAccess)) return undefined
  const { expr, index } = expression
  const parent = pathRead(expr)
  return parent && [...parent, index instanceof Literal ? index.literal.coerceString().toLowerCase() : '*']
}
