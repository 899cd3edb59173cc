import { quote } from '../text/text.js'
import type { LocalFiles } from './local.js'
import { matchesAny } from './path-filters.js'

// Path patterns that GitHub can read, but that do not match what their author had in mind. A name that is not in
// the checkout proves nothing: the folder may be still to come, or the checkout may be sparse.

type Doubt = readonly [fault: string, hint: string]

const NO_WILDCARD: Doubt = [
  '"?" makes the character before it optional, and does not match a character itself',
  'write * or [a-z] in its place'
]

/** The syntax of shells and of regular expressions, which means something else here. */
const FOREIGN_SYNTAX: readonly (readonly [RegExp, ...Doubt])[] = [
  [
    /[@!?*+]\([^()/]+\)|\([^()]*\|[^()]*\)|\*\s*\|/,
    'parentheses and "|" are plain text here, and offer no choice',
    'give each choice an entry of its own; an entry that starts with "!" leaves files out'
  ],
  [
    /^\^|\w\$$|\.[*+]\\\.|\/\.\+/,
    'it is written as a regular expression, but a pattern is not one',
    'write * for any part of a name, and ** for any folders'
  ],
  [/[\w*]\\(\w|\*\*)/, 'a backslash only makes the next character plain text', 'separate folders with "/"'],
  [/\/\.{0,2}\/[^?]/, 'no path in git has "//", "/./" or "/../"', 'write the path from the repository root'],
  [
    /\*(,\s*|\s+)\S+[/*]/,
    'a comma or a space does not separate patterns',
    'give each pattern an entry of its own'
  ],
  [/\/\+/, '"+" repeats the "/" before it', 'write \\+ to match a "+"'],
  [/(\/|\*\.)\?/, ...NO_WILDCARD]
]

const SIGNS = /[[+?]/g
const isPlain = (segment: string): boolean => !/[*?+[]/.test(segment.replace(/\\./g, ''))
const unescaped = (segment: string): string => segment.replace(/\\(.)/g, '$1')

const readsAsSigns = (name: string): Doubt => [
  `in ${quote(name)}, ${name.includes('[') ? 'the brackets stand for one of the letters between them' : '"+" and "?" repeat the character before them'}`,
  `write ${name.replace(SIGNS, '\\$&')} to match exactly that name`
]

/** Web frameworks name routes so, as in `[id]` or `[slug].tsx`. A real set of letters, such as `[abc]`, is in order. */
function isRouteName(segment: string): boolean {
  const word = /^\[([a-z][a-zA-Z]+)\](\.|$)/.exec(segment)?.[1]?.toLowerCase()
  return word !== undefined && new Set(word).size > 1 && Array.from(word).sort().join('') !== word
}

/** Follows the pattern through the checkout for as long as it spells out names that are there. */
function doubtInCheckout(segments: readonly string[], files: LocalFiles): Doubt | undefined {
  let folder = ''
  for (const [index, segment] of segments.entries()) {
    const names = files.namesIn(folder)
    const name = unescaped(segment)
    const isLast = index === segments.length - 1
    if (!isPlain(segment)) {
      if (names.includes(segment) && !matchesAny([segment], [segment])) return readsAsSigns(segment)
      const asInShell = segment.replace(/(?<!\\)\?/g, '[a-zA-Z0-9]')
      if (asInShell !== segment && !matchesAny([segment], names) && matchesAny([asInShell], names))
        return NO_WILDCARD
      const holdsOnlyFolders = (): boolean =>
        names.length > 0 && names.every(one => files.isFolder(folder + one))
      return isLast && index > 0 && segment === '*' && holdsOnlyFolders()
        ? [
            `"*" does not reach into folders, and ${quote(folder)} holds only folders`,
            'end the pattern with **'
          ]
        : undefined
    }
    if (!names.includes(name)) {
      const other = names.find(one => one.toLowerCase() === name.toLowerCase())
      return other === undefined
        ? undefined
        : [`letter case counts, and the repository has ${quote(folder + other)}`, `write ${quote(other)}`]
    }
    if (isLast && files.isFolder(folder + name))
      return ['it is a folder, and only files are matched', 'add /** to the pattern']
    folder += `${name}/`
  }
  return undefined
}

/** Why a well-formed pattern very likely misses the files that it names, and what to do. */
export function misleadingPath(
  text: string,
  files: LocalFiles
): { message: string; hint: string } | undefined {
  const pattern = text.replace(/^!/, '')
  const segments = pattern.split('/')
  const [, ...foreign] = FOREIGN_SYNTAX.find(([syntax]) => syntax.test(pattern)) ?? []
  const route = segments.find(isRouteName)
  const [fault, hint] =
    foreign.length > 0 ? foreign : (doubtInCheckout(segments, files) ?? (route ? readsAsSigns(route) : []))
  return fault && hint
    ? { message: `${quote(text)} does not match what it names: ${fault}`, hint }
    : undefined
}
