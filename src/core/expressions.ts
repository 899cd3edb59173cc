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
