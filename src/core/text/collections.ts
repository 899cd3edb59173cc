export type Group<Item> = [Item, ...Item[]]

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Group<Item>> {
  const groups = new Map<Key, Group<Item>>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key)
    if (group) group.push(item)
    else groups.set(key, [item])
  }
  return groups
}

export const groupsOf = <Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Group<Item>[] => [
  ...groupBy(items, keyOf).values()
]

/** Keeps the first item of each key, and tells `onRepeat` of the others. */
export function uniqueBy<Item>(
  items: Iterable<Item>,
  keyOf: (item: Item) => unknown,
  onRepeat?: (repeat: Item, first: Item) => void
): Item[] {
  const firsts = new Map<unknown, Item>()
  for (const item of items) {
    const key = keyOf(item)
    const first = firsts.get(key)
    if (first === undefined) firsts.set(key, item)
    else onRepeat?.(item, first)
  }
  return [...firsts.values()]
}

export const isPresent = <Value>(value: Value | undefined): value is Value => value !== undefined

/** Adds an item, and tells whether it is new to the set. */
export const addsTo = <Item>(seen: Set<Item>, item: Item): boolean => seen.size < seen.add(item).size

/** Computes once for each object, for as long as that lives. */
export function memoized<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>()
  return key => {
    const known = values.get(key)
    if (known !== undefined || values.has(key)) return known as Value
    const value = compute(key)
    values.set(key, value)
    return value
  }
}

export const sumOf = <Item>(items: readonly Item[], valueOf: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + valueOf(item), 0)

/** The items that have the commonest key; of equally many, those that start first. */
export const commonest = <Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] =>
  groupsOf(items, keyOf).reduce<Item[]>((most, group) => (group.length > most.length ? group : most), [])

/** How many items all the lists share at their start, and then at their end. */
export function sharedEnds(all: readonly (readonly string[])[]): [number, number] {
  const [first = []] = all
  const shortest = Math.min(...all.map(({ length }) => length))
  let [head, tail] = [0, 0]
  while (head < shortest && all.every(items => items[head] === first[head])) head++
  while (head + tail < shortest && all.every(items => items.at(-1 - tail) === first.at(-1 - tail))) tail++
  return [head, tail]
}

/** Computes a value at its first use, and keeps it. */
export function lazily<Value>(compute: () => Value): () => Value {
  let known: { value: Value } | undefined
  return () => (known ??= { value: compute() }).value
}

/** Does asynchronous work for one item after another, so that a long list does not start all its processes at once. */
export async function inTurn<Item, Result>(
  items: Iterable<Item>,
  work: (item: Item) => Promise<Result>
): Promise<Result[]> {
  const results: Result[] = []
  for (const item of items) results.push(await work(item))
  return results
}

/** The value that a cache has for a key. It is made at the first call. */
export function once<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make()
  cache.set(key, value)
  return value
}
