import picomatch from 'picomatch/posix'

/** Tells whether a name fits a glob. Case is ignored, and `*` takes any text. */
export function nameMatcher(glob: string): (name: string) => boolean {
  // Nearly every glob is this simple, and then the library need not be loaded.
  if (!/^[\w*./-]*$/.test(glob))
    return picomatch(glob, { nocase: true, dot: true, bash: true, nonegate: true, noextglob: true })
  const [first = '', ...middle] = glob.toLowerCase().split('*')
  const last = middle.pop()
  // A regular expression would try every way to share the name out among the stars. Taking each part at its first place is enough.
  return given => {
    const name = given.toLowerCase()
    if (last === undefined || !name.startsWith(first)) return last === undefined && name === first
    let end = first.length
    for (const part of middle) {
      const start = name.indexOf(part, end)
      if (start < 0) return false
      end = start + part.length
    }
    return name.length - last.length >= end && name.endsWith(last)
  }
}

/**
 * Joins a list of selectors. An item is taken if a plain one fits it and none that starts with `!` does. A list that has
 * only those starts from all.
 */
export function selecting<Item>(
  selectors: readonly string[],
  matcherOf: (selector: string) => (item: Item) => boolean
): (item: Item) => boolean {
  const wanted = selectors.filter(one => !one.startsWith('!')).map(matcherOf)
  const unwanted = selectors.filter(one => one.startsWith('!')).map(one => matcherOf(one.slice(1)))
  const startsFromAll = wanted.length === 0 && unwanted.length > 0
  return item => (startsFromAll || wanted.some(fits => fits(item))) && !unwanted.some(fits => fits(item))
}
