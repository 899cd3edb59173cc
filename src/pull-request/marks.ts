import { COMMAND } from '../core/text/product.js'

// What we leave in commits and bodies, so that a later run knows its own work and how far it got.

const BY = `Generated-by: ${COMMAND}`

export const withTrailers = (message: string, tree: string): string =>
  `${message.trimEnd()}\n\n${BY}\nGenerated-tree: ${tree}`

/** A person who amends our commit keeps its message, but not its tree. */
export function isOurs(message: string, tree: string): boolean {
  const lines = message.split(/\r?\n/).map(line => line.trimEnd())
  return lines.includes(BY) && lines.includes(`Generated-tree: ${tree}`)
}

const STAMP = new RegExp(`^<!-- ${COMMAND}: describes ([0-9a-f]+)(, details to come)? -->\\r?$`, 'm')

/** Ends a body. A run may die between moving the branch, writing the body, and setting labels and reviewers. */
export const stampOf = (commit: string, isEarly: boolean): string =>
  `<!-- ${COMMAND}: describes ${commit}${isEarly ? ', details to come' : ''} -->`

export const lacksDetails = (body: string): boolean => STAMP.exec(body)?.[2] !== undefined

/** A body that a person rewrote has no stamp, and is left alone. */
export const isUnfinished = (body: string, tip: string): boolean =>
  lacksDetails(body) || (STAMP.exec(body)?.[1] ?? tip) !== tip

/** Ends the body of a pull request that we closed, when its branch had to stay. */
export const WITHDRAWN = `<!-- ${COMMAND}: withdrawn -->`
