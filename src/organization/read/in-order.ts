/** How many repositories are read at a time. Most of that time is spent waiting for the server. */
const AT_A_TIME = 8

/** How far reading may get ahead of the work that follows it. What has been read takes memory, and gets out of date. */
const MOST_AHEAD = 32

/** A repository that keeps the others waiting for longer is taken after them. docs/organization.md states it. */
const PATIENCE_SECONDS = 15

/** Settles with a promise's value, or with nothing after `PATIENCE_SECONDS`. */
async function ifSoon<Result>(promise: Promise<Result>): Promise<{ result: Result } | undefined> {
  const deadline = performance.now() + PATIENCE_SECONDS * 1000
  const settled = promise.then(result => ({ result }))
  // A timer may fire early, and the order must not depend on that.
  while (performance.now() < deadline) {
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<undefined>(resolve => {
      timer = setTimeout(() => resolve(undefined), deadline - performance.now())
    })
    const soon = await Promise.race([settled, late]).finally(() => clearTimeout(timer))
    if (soon) return soon
  }
  return undefined
}

/**
 * Reads several items at a time, and hands over one result at a time, in the items' order.
 * @param read Must not fail.
 */
export async function inOrder<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
  take: (result: Result) => Promise<void> | void
): Promise<void> {
  const unread = [...items]
  const started: Promise<Result>[] = []
  const running = new Set<Promise<Result>>()
  const startMore = (): void => {
    for (let item; running.size < AT_A_TIME && started.length < MOST_AHEAD && (item = unread.shift());) {
      const reading: Promise<Result> = read(item).finally(() => {
        running.delete(reading)
        startMore()
      })
      running.add(reading)
      started.push(reading)
    }
  }

  const slow: Promise<Result>[] = []
  startMore()
  for (let next; (next = started.shift());) {
    const soon = await ifSoon(next)
    if (soon) await take(soon.result)
    else {
      // It gives up its place to another, so that a few slow ones cannot hold all the places.
      running.delete(next)
      slow.push(next)
    }
    startMore()
  }
  for (const reading of slow) await take(await reading)
}
