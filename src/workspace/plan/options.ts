import type { LoadOptions } from '../store/remotes.js'

export interface PlanOptions extends LoadOptions {
  /** Warnings are errors. */
  readonly strict: boolean
  /** The plan removes the workflows and copies that nothing gives any more, and does not warn of them. */
  readonly prune?: boolean
  /** Files are overwritten and deleted even where they are not provably ours. */
  readonly force?: boolean
}
