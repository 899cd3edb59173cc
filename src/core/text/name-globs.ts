import picomatch from 'picomatch/posix'

/** Tells whether a name fits a glob. Case is ignored, and `*` takes any text. */
export function nameMatcher(glob: string): (name: string) => boolean {
  // Nearly every glob is this simple, and then the library need not be loaded.
  if (!/^[\w*./-]*$/.test(glob))
    return picomatch(glob, { nocase: true, dot: true, bash: true, nonegate: true, noextglob: true })
  const pattern = new RegExp(`^${glob.replaceAll('.', '\\.').replace(/\*+/g, '.*')}$`, 'is')
  return name => pattern.test(name)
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
