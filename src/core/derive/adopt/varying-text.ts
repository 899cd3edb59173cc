import { REPOSITORY_REFERENCES } from '../../sources/repository-name.js'
import { sharedEnds } from '../../text/collections.js'

const TOKENS = /\$\{\{.*?\}\}|\$\[\[.*?\]\]|[\w][\w.+-]*|[^]/g

/** Less shared text than this is not worth the reader's trouble. */
const LEAST_SHARED = 5
const SOME_FLAGS = /^--?\w\S*( \S+){0,4}$/

export interface VaryingText {
  readonly before: string
  readonly after: string
  /** What each text has in between. None is empty. */
  readonly middles: readonly string[]
}

/** Texts that differ only in the name of each one's repository. */
export function aroundNames(texts: readonly string[], names: readonly string[]): VaryingText | undefined {
  const splits = texts.map((text, at) => {
    const name = names[at]?.toLowerCase() ?? ''
    const start = name.length > 2 ? text.toLowerCase().lastIndexOf(name) : -1
    return start < 0
      ? []
      : [text.slice(0, start), text.slice(start, start + name.length), text.slice(start + name.length)]
  })
  const [[before, , after] = []] = splits
  return before !== undefined &&
    after !== undefined &&
    splits.every(one => one[0] === before && one[2] === after)
    ? { before, after, middles: splits.map(([, middle = '']) => middle) }
    : undefined
}

/** Splits texts into what all share at their ends, and the few whole words in between. */
export function varyingTextOf(texts: readonly string[]): VaryingText | undefined {
  const all = texts.map(text => text.match(TOKENS) ?? [])
  const [first = []] = all
  let [head, tail] = sharedEnds(all)
  const shortest = Math.min(...all.map(({ length }) => length))
  // A part of something in quotes is no value that anyone would name.
  const opening = first.slice(0, head).findLastIndex(token => /^["\n]$/.test(token))
  const closing = first.slice(first.length - tail).findIndex(token => /^["\n]$/.test(token))
  const quotes =
    first
      .slice(0, head)
      .join('')
      .replace(/^[^]*\n/, '')
      .split('"').length - 1
  if (head + tail === shortest && quotes % 2 === 1 && first[first.length - tail + closing] === '"')
    [head, tail] = [opening + 1, tail - closing]

  const [before, after] = [first.slice(0, head).join(''), first.slice(first.length - tail).join('')]
  const middles = texts.map(text => text.slice(before.length, text.length - after.length))
  const isPlain = (middle: string): boolean =>
    /^\S(.*\S)?$/.test(middle) &&
    (quotes % 2 === 1 || middle.replace(REPOSITORY_REFERENCES, 'name').split(' ').length <= 2)
  const least = Math.max(LEAST_SHARED, Math.min(...middles.map(({ length }) => length)) * 0.75)
  return (before.length + after.length >= least || after === '/**') &&
    !/(^| )-+$/.test(before) &&
    middles.every(isPlain)
    ? { before, after, middles }
    : varyingFlagsOf(texts)
}

/** One command with other flags in each. Where some have a flag less, the value starts at the last that all have. */
function varyingFlagsOf(texts: readonly string[]): VaryingText | undefined {
  const all = texts.map(text => text.split(' '))
  const [first = []] = all
  const [shared, tail] = sharedEnds(all)
  const head = all.some(({ length }) => length === shared + tail) ? shared - 1 : shared
  const middles = all.map(words => words.slice(head, words.length - tail).join(' '))
  return head > 0 && new Set(texts).size > 2 && middles.every(middle => SOME_FLAGS.test(middle))
    ? {
        before: `${first.slice(0, head).join(' ')} `,
        after: ['', ...first.slice(first.length - tail)].join(' '),
        middles
      }
    : undefined
}
