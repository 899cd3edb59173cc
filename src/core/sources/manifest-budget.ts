import { isFatal, type Problem } from '../diagnostics/problem.js'
import { MAX_ERRORS, MAX_TOGETHER } from '../text/limits.js'
import { digits } from '../text/text.js'
import { measure, type Size } from '../yaml/size.js'
import type { Node } from '../yaml/tree.js'
import { layersOf } from './configuration.js'
import type { Sources } from './sources.js'

/** The trees that a workflow's sources hold in memory. */
export function treesOf({ configuration, packages }: Sources): Node[] {
  const layers = layersOf(configuration)
  const directives = layers.flatMap(({ hooks }) => hooks.flatMap(({ directive }) => directive ?? []))
  return [
    ...layers.map(({ merged }) => merged),
    ...[...layers, ...packages].flatMap(({ hooks }) => hooks.flatMap(({ body }) => body ?? [])),
    ...directives.flatMap(({ included, patches }) => [...included, ...patches.flatMap(({ steps }) => steps)])
  ]
}

/** What one workflow takes. Of several measures of its size, the largest counts. */
interface Share {
  readonly at: Problem['at']
  readonly problems: readonly Problem[]
  readonly trees: readonly (readonly Node[])[]
  readonly atLeast: Readonly<Size>
  readonly jobs?: number
}

/** Adds up a manifest's workflows, so that the work stops before they outgrow memory. */
export class ManifestBudget {
  readonly #used = { jobs: 0, nodes: 0, characters: 0 }
  #errors = 0
  isSpent = false
  /** Why it is spent, unless a workflow's own problem says so. */
  readonly problems: Problem[] = []

  add({ at, problems, trees, atLeast, jobs = 0 }: Share): void {
    const sizes = trees.map(list =>
      list.reduce<Size>((size, tree) => measure(tree, size, MAX_TOGETHER), { nodes: 0, characters: 0 })
    )
    const used = this.#used
    used.jobs += jobs
    used.nodes += Math.max(atLeast.nodes, ...sizes.map(({ nodes }) => nodes))
    used.characters += Math.max(atLeast.characters, ...sizes.map(({ characters }) => characters))
    this.#errors += problems.filter(isFatal).length
    const over = (['jobs', 'nodes', 'characters'] as const).find(unit => used[unit] > MAX_TOGETHER[unit])
    const hasOwnLimit = problems.some(({ code }) => code === 'limit')
    this.isSpent = hasOwnLimit || over !== undefined || this.#errors >= MAX_ERRORS
    if (hasOwnLimit || !this.isSpent) return
    this.problems.push({
      code: 'limit',
      at,
      message: over
        ? `with this workflow, the manifest's workflows have more than ${digits(MAX_TOGETHER[over])} ${over}`
        : `the search for errors stopped here, after ${digits(MAX_ERRORS)} of them`,
      hint: over
        ? 'split the manifest, and run each part on its own with "conf"'
        : 'mend the errors shown, and run again'
    })
  }
}
