import { Refusal, type Problem } from '../diagnostics/problem.js'
import { MAX_EXPANDED_CHARACTERS, MAX_NODES, MAX_SOURCE_BYTES, MAX_TOKENS } from '../text/limits.js'
import { digits } from '../text/text.js'

export type Cost = Readonly<Record<Measure, number>>

type Measure = 'bytes' | 'tokens' | 'nodes' | 'characters'

const FEWER_ALIASES = 'use fewer aliases of large values, or of values that hold aliases'
const SPLIT = 'split the pipeline into several configurations, and move data to files of its own'

/** What may still be read. The files of one pipeline share one. */
export class Budget {
  isSpent = false
  readonly #limits: Record<Measure, number>
  readonly #used = { bytes: 0, tokens: 0, nodes: 0, characters: 0 }

  constructor(characters = MAX_EXPANDED_CHARACTERS) {
    this.#limits = { bytes: MAX_SOURCE_BYTES, tokens: MAX_TOKENS, nodes: MAX_NODES, characters }
  }

  /** Gives false once the limit is passed. */
  spend(measure: Measure, amount: number): boolean {
    return (this.#used[measure] += amount) <= this.#limits[measure]
  }

  allows(measure: Measure, amount: number): boolean {
    return this.#used[measure] + amount <= this.#limits[measure]
  }

  get used(): Cost {
    return { ...this.#used }
  }

  /** Counts a file that another pipeline has read, and that cost the difference of these two. */
  charge(before: Cost, after: Cost, path: string): void {
    for (const measure of Object.keys(after) as Measure[])
      if (!this.spend(measure, after[measure] - before[measure])) throw this.refusal(measure, path)
  }

  refusal(measure: Measure, at: Problem['at']): Refusal {
    this.isSpent = true
    const limit = digits(this.#limits[measure])
    const [message, hint] = {
      bytes: [`there are more than ${MAX_SOURCE_BYTES / 1024 / 1024} MiB of sources`, SPLIT],
      tokens: [`there are more than ${limit} tokens of YAML`, SPLIT],
      nodes: [`there are more than ${limit} nodes after aliases are expanded`, FEWER_ALIASES],
      characters: [`there are more than ${limit} characters after aliases are expanded`, FEWER_ALIASES]
    }[measure] as [string, string]
    return new Refusal({ code: 'limit', at, message, hint })
  }
}
