import { asText, entriesOf, type Node } from '../yaml/tree.js'

interface Embedded {
  /** Offsets of the text between `${{` and `}}`. */
  readonly start: number
  readonly end: number
}

/** Finds the `${{ }}`s of a value as GitHub does: `}}` inside a string literal closes nothing. */
export function embeddedIn(text: string): Embedded[] {
  const found: Embedded[] = []
  for (let open = text.indexOf('${{'); open >= 0;) {
    let end = open + 3
    for (let inString = false; end < text.length && (inString || !text.startsWith('}}', end)); end++)
      if (text[end] === "'") inString = !inString
    if (end >= text.length) break
    found.push({ start: open + 3, end })
    open = text.indexOf('${{', end + 2)
  }
  return found
}

/** Whether the keys that lead to a value, from its job, make it a condition: those need no `${{ }}`. */
export const isCondition = (path: readonly string[]): boolean =>
  path.at(-1) === 'if' && path.slice(0, -1).every(key => ['steps', 'parallel', 'snapshot'].includes(key))

export const expressionsIn = (text: string, mayBeBare: boolean): Embedded[] =>
  mayBeBare && !text.includes('${{') ? [{ start: 0, end: text.length }] : embeddedIn(text)

/** The text around a value's expressions: one piece more than there are of those. */
export const piecesAround = (text: string, embedded: readonly Embedded[]): string[] =>
  [...embedded, undefined].map((one, index) =>
    text.slice((embedded[index - 1]?.end ?? -2) + 2, one && one.start - 3)
  )

/** The one expression that GitHub makes of a value: text around expressions becomes a call of `format`. */
export function asOneExpression(text: string): string {
  const embedded = embeddedIn(text)
  const inner = embedded.map(({ start, end }) => text.slice(start, end).trim())
  const pieces = piecesAround(text, embedded)
  if (inner.length === 0) return text.trim()
  if (inner.length === 1 && pieces.join('') === '') return inner.join('')
  const template = pieces.map(
    (piece, index) => piece.replace(/['{}]/g, '$&$&') + (index < inner.length ? `{${index}}` : '')
  )
  return `format('${template.join('')}', ${inner.join(', ')})`
}

/** Whether only a run can tell what a value is. */
export const isComputed = (node: Node | undefined): boolean => asText(node)?.includes('${{') ?? false

/** Whether an expression could add keys to a map. */
export const hasComputedKeys = (node: Node | undefined): boolean =>
  isComputed(node) || entriesOf(node).some(({ key }) => isComputed(key))
