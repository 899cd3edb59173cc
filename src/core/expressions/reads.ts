import { Lexer, TokenType, type Token } from '@actions/expressions/lexer'
import { expressionsIn, type Embedded } from './embedded.js'

/** A name, with its offsets in the value. */
export interface Word {
  readonly text: string
  readonly start: number
  readonly end: number
}

/** A place where an expression reads a context, as in `needs.build.result`. */
export interface Read {
  readonly context: Word
  /** What follows it, as far as that is spelt out: up to a `*` or a computed index. */
  readonly names: readonly Word[]
}

export interface Lexeme extends Word {
  readonly type: TokenType
}

/** GitHub's tokens of one expression. A broken one has none: validation reports it. */
export function lexemesOf(text: string, { start, end }: Embedded): Lexeme[] {
  let tokens: Token[]
  try {
    tokens = new Lexer(text.slice(start, end)).lex().tokens
  } catch {
    return []
  }
  // The lexer's own positions go wrong after a line break in a string.
  let offset = start
  return tokens.map(({ type, lexeme }) => {
    const at = text.indexOf(lexeme, offset)
    offset = at + lexeme.length
    return { type, text: lexeme, start: at, end: offset }
  })
}

/** The name that follows the lexeme at `index`, and the index of its last lexeme. */
function nameAfter(lexemes: readonly Lexeme[], index: number): [Word, number] | undefined {
  const [open, name, close] = lexemes.slice(index + 1, index + 4)
  if (open?.type === TokenType.DOT && name?.type === TokenType.IDENTIFIER) return [name, index + 2]
  const isIndex =
    open?.type === TokenType.LEFT_BRACKET &&
    name?.type === TokenType.STRING &&
    close?.type === TokenType.RIGHT_BRACKET
  return isIndex
    ? [{ text: name.text.slice(1, -1), start: name.start + 1, end: name.end - 1 }, index + 3]
    : undefined
}

function namesAfter(lexemes: readonly Lexeme[], index: number): Word[] {
  const names: Word[] = []
  for (let next = nameAfter(lexemes, index); next; next = nameAfter(lexemes, next[1])) names.push(next[0])
  return names
}

/**
 * Where a value's expressions read a context. Case is ignored, as on GitHub.
 * @param context In lower case.
 */
export function readsOf(context: string, text: string, mayBeBare = false): Read[] {
  return expressionsIn(text, mayBeBare).flatMap(expression => {
    if (!text.slice(expression.start, expression.end).toLowerCase().includes(context)) return []
    const lexemes = lexemesOf(text, expression)
    return lexemes.flatMap((lexeme, index) =>
      lexeme.type === TokenType.IDENTIFIER &&
      lexeme.text.toLowerCase() === context &&
      lexemes[index - 1]?.type !== TokenType.DOT
        ? { context: lexeme, names: namesAfter(lexemes, index) }
        : []
    )
  })
}
