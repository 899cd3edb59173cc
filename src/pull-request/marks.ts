import { COMMAND } from '../core/text/product.js'

// What we leave in commits and bodies, so that a later run knows its own work and how far it got.

const BY = `Generated-by: ${COMMAND}`

export const withTrailers = (message: string, tree: string): string =>
  `${message.trimEnd()}\n\n${BY}\nGenerated-tree: ${tree}`

/** A person who amends our commit keeps its message, but not its tree. */
export function isOurCommit(message: string, tree: string): boolean {
  const lines = message.split(/\r?\n/).map(line => line.trimEnd())
  return lines.includes(BY) && lines.includes(`Generated-tree: ${tree}`)
}

const STAMP = new RegExp(
  `^<!-- ${COMMAND}: describes ([0-9a-f]+)(, details to come((?: [0-9a-f]+)*))? -->\\r?$`,
  'm'
)

/** The labels and reviewers that are still to be set, by their marks. */
export type Pending = 'all' | readonly string[]

/** Ends a body. A run may die between moving the branch, writing the body, and setting labels and reviewers. */
export const stampOf = (commit: string, pending: Pending): string =>
  `<!-- ${COMMAND}: describes ${commit}${pending.length > 0 ? [', details to come', ...(pending === 'all' ? [] : pending)].join(' ') : ''} -->`

export function pendingIn(body: string): Pending {
  const marks = STAMP.exec(body)?.[3]
  return marks === '' ? 'all' : (marks?.trim().split(' ') ?? [])
}

/** A body that a person rewrote has no stamp, and is left alone. */
export const isUnfinished = (body: string, tip: string): boolean =>
  pendingIn(body).length > 0 || (STAMP.exec(body)?.[1] ?? tip) !== tip

/** Ends the body of a pull request that we closed, when its branch had to stay. */
export const WITHDRAWN = `<!-- ${COMMAND}: withdrawn -->`
