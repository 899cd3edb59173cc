/** Orders by code point, so that no locale or UTF-16 surrogate changes the result. */
export function byCodePoint(a: string, b: string): number {
  const shorter = Math.min(a.length, b.length)
  let index = 0
  while (index < shorter && a.charCodeAt(index) === b.charCodeAt(index)) index++
  return (a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1)
}

// eslint-disable-next-line no-control-regex -- these are the characters to find
const INVISIBLE = /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff]/g

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

/** Spells out whatever could end a line, steer a terminal or reorder what a reader sees. */
export const oneLine = (text: string): string =>
  text.replace(INVISIBLE, character => (character === '\n' ? '\\n' : unicodeEscape(character)))

export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…` : text

/** A user's value inside a message. */
export const quote = (text: string): string => `"${oneLine(clip(text, 200))}"`

/** Groups digits without `Intl`, which is slow to load. */
export const digits = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',')

export const plural = (count: number, noun: string): string =>
  `${digits(count)} ${noun}${count === 1 ? '' : 's'}`

/** Joins as prose, and says how many are left out of a long list. */
export function listOf(items: readonly string[], conjunction = 'and', most = 30): string {
  const shown = items.length > most ? [...items.slice(0, most), `${digits(items.length - most)} more`] : items
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`
}

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error))

/** An address that is fit to show. */
export const withoutCredentials = (url: string): string => url.replace(/(?<=\/\/)[^/]*@/, '')

/** The names in a path with either kind of slash, without the empty ones and `.`. */
export const segmentsOf = (path: string): string[] =>
  path.split(/[/\\]/).filter(name => name !== '' && name !== '.')
