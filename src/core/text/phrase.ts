import { quote } from './text.js'

/** Our words, with users' text kept apart so that each medium can keep it from becoming markup. */
export type Phrase = readonly (string | { readonly given: string })[]

/** In phrase`job ${id} is added`, `id` is a user's text. A number or a phrase is taken as it is. */
export const phrase = (words: TemplateStringsArray, ...values: (string | number | Phrase)[]): Phrase =>
  words.flatMap((word, index) => {
    const value = values[index] ?? []
    return [
      word,
      ...(typeof value === 'string'
        ? [{ given: value }]
        : typeof value === 'number'
          ? [String(value)]
          : value)
    ]
  })

const MOST_NAMES = 8

/** Users' names as a list in prose. */
export function namesOf(names: readonly string[]): Phrase {
  const shown = names.slice(0, MOST_NAMES).map(name => phrase`${name}`)
  const all = names.length > MOST_NAMES ? [...shown, phrase`${names.length - MOST_NAMES} more`] : shown
  return all.flatMap((name, index) => [index === 0 ? '' : index === all.length - 1 ? ' and ' : ', ', ...name])
}

export const phraseText = (parts: Phrase, show: (given: string) => string = quote): string =>
  parts.map(part => (typeof part === 'string' ? part : show(part.given))).join('')
