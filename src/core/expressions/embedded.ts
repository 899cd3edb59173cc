export interface Embedded {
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
