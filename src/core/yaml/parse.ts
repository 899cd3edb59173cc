import {
  Composer,
  CST,
  isAlias,
  isMap,
  isScalar,
  Lexer,
  Parser,
  type Document,
  type ParsedNode,
  type Scalar,
  type YAMLError
} from 'yaml'
import { Refusal, type Problem, type Report } from '../diagnostics/problem.js'
import { MAX_DEPTH, MAX_ERRORS, MAX_NODES } from '../text/limits.js'
import { lineOf, type SourceFile, type Span } from '../text/source-file.js'
import { quote, unicodeEscape } from '../text/text.js'
import type { Budget } from './budget.js'
import type { Parsed, Syntax } from './syntax.js'
import type { ScalarValue, Style } from './tree.js'

// Loading the `yaml` library is put off until a file needs it.

// The library's own check for duplicate keys is quadratic. The schema is named so that a `%YAML 1.1`
// directive cannot turn `on` into a boolean.
const OPTIONS = { uniqueKeys: false, schema: 'core', merge: false, resolveKnownTags: false } as const

// eslint-disable-next-line no-control-regex -- YAML forbids these, and the library lets them through
const FORBIDDEN = /[\0-\x08\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]/

export const tooDeep = (at: Span): Refusal =>
  new Refusal({
    code: 'limit',
    at,
    message: `this value has more than ${MAX_DEPTH} levels of nesting`,
    hint: 'flatten this value; no workflow needs so many levels'
  })

function refuseControlCharacters(file: SourceFile): void {
  const match = FORBIDDEN.exec(file.text)
  if (!match) return
  throw new Refusal({
    code: 'yaml-syntax',
    at: file.span(match.index, match.index + 1),
    message: `YAML does not allow the control character ${unicodeEscape(match[0])}`,
    hint: 'remove it, or write it as that escape inside double quotes'
  })
}

/** Blanks, comments and the lexer's own markers take little room. */
const isToken = (lexeme: string, isText: boolean): boolean =>
  isText || (lexeme.charCodeAt(0) > 32 && lexeme[0] !== '#')

/** The limit on nodes is the one that users know, so it is named if this file passes it too. */
function tooManyTokens(file: SourceFile, budget: Budget, offset: number): Refusal {
  let nodes = 0
  for (const lexeme of new Lexer().lex(file.text))
    if (lexeme === CST.SCALAR || /^[[{*"']/.test(lexeme)) nodes++
  return budget.refusal(nodes > MAX_NODES ? 'nodes' : 'tokens', file.span(offset))
}

/** Drives the lexer by hand, to stop at once at a limit and to note where comments and tags are. */
function* tokens(file: SourceFile, budget: Budget, comments: Span[], tags: Span[]): Generator<CST.Token> {
  const parser = new Parser()
  let isText = false
  for (const lexeme of new Lexer().lex(file.text)) {
    const found = isText ? undefined : lexeme[0] === '#' ? comments : lexeme[0] === '!' ? tags : undefined
    found?.push(file.span(parser.offset, parser.offset + lexeme.length))
    if (isToken(lexeme, isText) && !budget.spend('tokens', 1))
      throw tooManyTokens(file, budget, parser.offset)
    isText = lexeme === CST.SCALAR
    for (const token of parser.next(lexeme)) {
      yield token
      // Only the first error is reported, and each one costs a stack trace.
      if (token.type === 'error') return yield* parser.end()
    }
    // The stack also holds the document and the current scalar.
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(file.span(parser.offset))
  }
  yield* parser.end()
}

/** The first two documents that hold anything, or an error. */
function compose(source: Iterable<CST.Token>, length: number): Document.Parsed[] {
  const composer = new Composer(OPTIONS)
  const inner = composer as unknown as {
    onError: (at: unknown, code: string, message: string, isWarning?: boolean) => void
  }
  const { onError } = inner
  let errors = 0
  inner.onError = (at, code, message, isWarning) => {
    if (!isWarning && errors++ < MAX_ERRORS) onError(at, code, message)
  }
  const documents: Document.Parsed[] = []
  for (const document of composer.compose(source, true, length))
    if ((!isEmpty(document) || document.errors.length > 0) && documents.push(document) === 2) break
  return documents
}

function tagProblem(at: Span): Problem {
  const tag = at.file.text.slice(at.start, at.end)
  return {
    code: 'yaml-syntax',
    at,
    message: `YAML reads ${quote(tag)} as a tag, and tags are not supported`,
    hint: tag.startsWith('!!')
      ? 'remove the tag; quotes make a value text'
      : 'quote a value that starts with "!", as in if: "!cancelled()", or write if: ${{ !cancelled() }}'
  }
}

function syntaxHint({ code }: YAMLError, line: string): string {
  if (/^(<{7}|={7}|>{7})/m.test(line)) return 'resolve the merge conflict'
  if (code === 'TAB_AS_INDENT' || /^ *\t/.test(line)) return 'indent with spaces'
  if (/(^ *|[:-])\u00a0/.test(line)) return 'this line has no-break spaces where YAML needs plain ones'
  if (line.startsWith('```')) return 'remove the Markdown fences around the YAML'
  if (/[[{,][^"']*\$\{\{/.test(line)) return 'inside [ ] or { }, put quotes around a value that holds ${{ }}'
  if (code === 'BLOCK_AS_IMPLICIT_KEY') return 'check the indentation, and quote a value that holds ": "'
  if (code === 'BAD_DQ_ESCAPE') return 'use single quotes, in which a backslash is just a backslash'
  if (code === 'BAD_SCALAR_START' || code === 'BAD_ALIAS') return 'put the value in quotes'
  return 'check the indentation, brackets and quotes on this line and the one above'
}

const isEmpty = ({ contents }: Document.Parsed): boolean =>
  contents === null || (isScalar(contents) && contents.range[0] === contents.range[1])

const STYLES: Readonly<Record<Scalar.Type, Style>> = {
  PLAIN: 'plain',
  QUOTE_SINGLE: 'single',
  QUOTE_DOUBLE: 'double',
  BLOCK_LITERAL: 'literal',
  BLOCK_FOLDED: 'folded'
}

function syntaxOf(node: ParsedNode): Syntax {
  const {
    anchor,
    range: [start, end]
  } = node
  if (isAlias(node)) return { kind: 'alias', start, end, anchor, name: node.source }
  if (isScalar(node))
    return {
      kind: 'scalar',
      start,
      end,
      anchor,
      value: node.value as ScalarValue,
      style: STYLES[node.type ?? 'PLAIN'],
      isTagged: node.tag?.startsWith('!')
    }
  const isBlock = !node.flow
  // Each of the library's nodes is let go once it is ours, since both trees might not fit into memory.
  if (!isMap(node))
    return { kind: 'sequence', start, end, anchor, isBlock, items: drained(node.items, syntaxOf) }
  const pairs = drained(node.items, ({ key, value }) => ({
    key: syntaxOf(key),
    value: value ? syntaxOf(value) : undefined
  }))
  return { kind: 'mapping', start, end, anchor, isBlock, pairs }
}

function drained<From, To>(items: From[], change: (item: From) => To): To[] {
  const results: To[] = []
  for (let item; (item = items.pop());) results.push(change(item))
  return results.reverse()
}

/** Gives nothing when the syntax is broken. Only the first such error is reported: the rest follow from it. */
export function parse(file: SourceFile, report: Report, budget: Budget): Parsed | undefined {
  refuseControlCharacters(file)
  const comments: Span[] = []
  const tags: Span[] = []
  const documents = compose(tokens(file, budget, comments, tags), file.text.length)

  const [error] = documents.flatMap(({ errors }) => errors).sort((a, b) => a.pos[0] - b.pos[0])
  if (error) {
    const at = file.span(...error.pos)
    const earlier = tags.filter(tag => lineOf(tag) <= lineOf(at))
    earlier.map(tagProblem).forEach(report)
    if (!earlier.some(tag => lineOf(tag) === lineOf(at))) {
      const hint = syntaxHint(error, file.line(lineOf(at)))
      report({ code: 'yaml-syntax', at, message: `invalid YAML: ${error.message}`, hint })
    }
    return undefined
  }
  tags.slice(0, MAX_ERRORS).map(tagProblem).forEach(report)
  if (tags.length > MAX_ERRORS) return undefined

  const [first, second] = documents
  if (second)
    throw new Refusal({
      code: 'yaml-syntax',
      at: file.span(second.range[0], second.range[0] + 3),
      message: 'a second YAML document starts here, and a file may hold only one',
      hint: 'remove the "---", or move what follows it to a file of its own'
    })
  return { contents: first?.contents ? syntaxOf(first.contents) : undefined, comments, tags }
}
