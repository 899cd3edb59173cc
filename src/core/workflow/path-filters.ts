import { addsTo } from '../text/collections.js'
import { PIECES } from './filter-patterns.js'

// What a list of `paths` takes. It is an automaton and no regular expression: that could take for ever on a
// pattern with many stars, and cannot say whether one list takes all that another does.

/** One place in a pattern. */
interface Atom {
  /** Some characters, all but `/`, or all. */
  readonly takes: readonly string[] | 'name' | 'all'
  repeats: boolean
  /** How many places on it can go without a character. */
  readonly skips: number[]
}

interface Pattern {
  readonly isNegative: boolean
  readonly atoms: readonly Atom[]
}

const charactersIn = (brackets: string): string[] =>
  [...brackets.matchAll(/(\w)(?:-(\w))?/g)].flatMap(([, from = '', to = from]) =>
    Array.from({ length: to.charCodeAt(0) - from.charCodeAt(0) + 1 }, (_, at) =>
      String.fromCharCode(from.charCodeAt(0) + at)
    )
  )

function patternOf(text: string): Pattern {
  const pieces = text.replace(/^!/, '').match(PIECES) ?? []
  const atoms: Atom[] = []
  for (const [at, piece] of pieces.entries()) {
    const last = atoms.at(-1)
    // As a whole name, "**/" may also stand for no folder at all.
    const isFolders =
      piece === '**' &&
      /^\\?\/$/.test(pieces[at - 1] ?? '/') &&
      pieces[at + 1] === '/' &&
      !/^[?+]$/.test(pieces[at + 2] ?? '')
    if (isFolders) atoms.push({ takes: [], repeats: false, skips: [1, 3] })
    if (piece === '?') last?.skips.push(1)
    else if (piece === '+' && last) last.repeats = true
    else if (piece.startsWith('*'))
      atoms.push({ takes: piece === '*' ? 'name' : 'all', repeats: true, skips: [1] })
    else
      atoms.push({
        takes: piece.startsWith('[') ? charactersIn(piece) : [piece.replace(/^\\(?=.)/s, '')],
        repeats: false,
        skips: []
      })
  }
  return { isNegative: text.startsWith('!'), atoms }
}

/** For each pattern, the places that the characters so far can have led to. */
type State = readonly (readonly number[])[]

function withSkips({ atoms }: Pattern, places: readonly number[]): number[] {
  const all = new Set(places)
  for (const at of all) for (const skip of atoms[at]?.skips ?? []) all.add(at + skip)
  return [...all].sort((a, b) => a - b)
}

class Automaton {
  readonly patterns: readonly Pattern[]
  readonly start: State

  constructor(texts: readonly string[]) {
    this.patterns = texts.map(patternOf)
    this.start = this.patterns.map(pattern => withSkips(pattern, [0]))
  }

  after(state: State, character: string): State {
    return this.patterns.map((pattern, index) =>
      withSkips(
        pattern,
        (state[index] ?? []).flatMap(at => {
          const atom = pattern.atoms[at]
          if (!atom) return []
          const { takes, repeats } = atom
          const fits = takes === 'all' || (takes === 'name' ? character !== '/' : takes.includes(character))
          return !fits ? [] : repeats ? [at, at + 1] : at + 1
        })
      )
    )
  }

  /** The last pattern that matches decides. */
  takes(state: State): boolean {
    return (
      this.patterns.findLast(({ atoms }, index) => state[index]?.at(-1) === atoms.length)?.isNegative ===
      false
    )
  }
}

export function matchesAny(patterns: readonly string[], files: readonly string[]): boolean {
  const automaton = new Automaton(patterns)
  return files.some(file =>
    automaton.takes(
      Array.from(file).reduce((state, character) => automaton.after(state, character), automaton.start)
    )
  )
}

const MOST_STEPS = 300_000

/** A short path that the first list takes and the second does not; `true` where it takes too long to tell. */
export function lostPath(before: readonly string[], after: readonly string[]): string | true | undefined {
  // Patterns that are added at the end, and none of them negative, take nothing away.
  if (
    after.every((text, at) => (at < before.length ? text === before[at] : !text.startsWith('!'))) &&
    after.length >= before.length
  )
    return undefined
  const [old, fresh] = [new Automaton(before), new Automaton(after)]
  const named = new Set(
    [...old.patterns, ...fresh.patterns].flatMap(({ atoms }) =>
      atoms.flatMap(({ takes }) => (typeof takes === 'string' ? [] : takes))
    )
  )
  const other = Array.from('xyz_\ufffd\uffff').find(character => !named.has(character)) ?? ''
  const alphabet = [...new Set([other, ...named, '/'])]
  const queue = [{ path: '', was: old.start, is: fresh.start }]
  const seen = new Set<string>()
  let steps = 0
  for (const { path, was, is } of queue) {
    const isAtName = path === '' || path.endsWith('/')
    if (!isAtName && old.takes(was) && !fresh.takes(is)) return path
    for (const character of alphabet.filter(one => one !== '/' || !isAtName)) {
      steps += before.length + after.length
      if (steps > MOST_STEPS) return true
      const next = { path: path + character, was: old.after(was, character), is: fresh.after(is, character) }
      const key = `${character === '/'} ${next.was.join(';')} ${next.is.join(';')}`
      if (next.was.some(({ length }) => length > 0) && addsTo(seen, key)) queue.push(next)
    }
  }
  return undefined
}
