import { textOf, type Scalar } from '../../yaml/tree.js'

/** A value that was put together: the text of `outer`, with others inserted between its stretches. */
interface TextParts {
  readonly outer: Scalar
  /** One more than there are insertions. */
  readonly stretches: readonly string[]
  /** `source` is absent from text that assembly made, such as a job's whole id. `written` is what stands there in `outer`. */
  readonly insertions: readonly {
    readonly text: string
    readonly written: string
    readonly source: Scalar | undefined
  }[]
}

export function textPartsOf(node: Scalar): TextParts | undefined {
  const { pieces = [] } = node
  const outer = pieces[0]?.source
  if (!outer) return undefined
  const texts = pieces.map(({ start }, at) => textOf(node).slice(start, pieces[at + 1]?.start))
  const insertions = pieces.flatMap(({ source }, at) => {
    const [before, after] = [pieces[at - 1], pieces[at + 1]]
    if (at % 2 === 0 || !before || !after) return []
    const written = textOf(outer).slice(before.offset + (texts[at - 1]?.length ?? 0), after.offset)
    return { text: texts[at] ?? '', written, source: written.startsWith('$[[') ? source : undefined }
  })
  return { outer, stretches: texts.filter((_, at) => at % 2 === 0), insertions }
}

/** The insertions that give `text` while the stretches between them stay the same, if any do. */
export function insertionsFor({ stretches }: TextParts, text: string): string[] | undefined {
  const [first = '', ...rest] = stretches
  const last = rest.pop() ?? ''
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined
  let offset = first.length
  const found = rest.map(stretch => {
    const [from, at] = [offset, text.indexOf(stretch, offset)]
    offset = at < 0 ? Infinity : at + stretch.length
    return text.slice(from, at)
  })
  return offset <= text.length - last.length
    ? [...found, text.slice(offset, text.length - last.length)]
    : undefined
}

/** How many characters around an inserted text are compared to find it again, the surest first. */
const CONTEXTS = [40, 10, 3, 0]

/** What `outer` must say to give `text` while the insertions stay the same, if `text` still has them all. */
export function outerFor({ stretches, insertions }: TextParts, text: string): string | undefined {
  let [result, offset] = ['', 0]
  for (const [at, { text: inserted, written }] of insertions.entries()) {
    const [before = '', after = ''] = [stretches[at], stretches[at + 1]]
    const tries = CONTEXTS.flatMap(size => {
      const [left, right] = [size > 0 ? before.slice(-size) : '', after.slice(0, size)]
      return [
        [left, right],
        [left, ''],
        ['', right]
      ]
    })
    const start = tries
      .flatMap(([left = '', right = '']) => {
        const found = text.indexOf(left + inserted + right, offset)
        return found < 0 ? [] : { at: found + left.length, size: left.length + right.length }
      })
      .sort((a, b) => b.size - a.size)[0]?.at
    if (start === undefined) return undefined
    result += text.slice(offset, start) + written
    offset = start + inserted.length
  }
  return result + text.slice(offset)
}
