import type { Condition } from '../../../expressions/condition.js'
import { isCondition } from '../../../expressions/embedded.js'
import { readsOf } from '../../../expressions/reads.js'
import { nodesIn, pathRead, spelt, type Expression } from '../../../expressions/syntax.js'
import { truthOf } from '../../../expressions/value.js'
import type { Configuration } from '../../../sources/configuration.js'
import { memoized } from '../../../text/collections.js'
import { lostPath } from '../../../workflow/path-filters.js'
import { fingerprint } from '../../../yaml/equal.js'
import { eachScalar, get, textOf, type Node, type ScalarValue } from '../../../yaml/tree.js'
import type { Graph } from '../graph.js'
import { filtersOf, requiredBy, type Filter, type ResolvedJob } from '../pipeline.js'
import { ALWAYS, NEVER, type Formula, type Logic } from './logic.js'
import { sourcesOfOutput } from './output-sources.js'

/** A condition is tried with each of the jobs that it reads run and skipped. */
const MOST_JOBS_TRIED = 6

/** What both sides of a comparison share. */
interface Terms {
  readonly logic: Logic
  /** The filters without the project's changes. */
  readonly filters: readonly Filter[]
  /** Gives equal texts the same short name. */
  readonly nameOf: (text: string) => string
}

interface Setting {
  readonly onSkip: Configuration['onSkip']
  /** Whether a value is one of which nothing can be assumed. */
  readonly isFree?: (node: Node, job: ResolvedJob) => boolean
  /** Has jobs that this side lacks but may read. Those count as having run. */
  readonly standIns?: Runs
}

const needsPathOf = (part: Expression): string[] | undefined => {
  const path = pathRead(part)
  return path?.[0] === 'needs' ? path : undefined
}

/** When each job of a graph runs, in a run where nothing fails. */
export class Runs {
  readonly jobs: ReadonlyMap<string, ResolvedJob>
  /** What was asked of each job's outputs, by the job's id in lower case and the output's name. */
  readonly outputs = new Map<string, Map<string | undefined, string>>()
  readonly #settled = new Map<string, { runs: Formula; follows: Formula }>()

  readonly #matches = memoized((filter: Filter) => this.matches(filter))

  constructor(
    private readonly graph: Graph,
    private readonly terms: Terms,
    private readonly setting: Setting
  ) {
    this.jobs = new Map(graph.jobs.map(job => [job.id.toLowerCase(), job]))
  }

  /** The jobs that one waits for, directly or not, each after all that it waits for. */
  before(job: ResolvedJob): ResolvedJob[] {
    const { ancestry } = this.graph
    return ancestry.order.flatMap(({ id }) =>
      ancestry.waitsFor(job.id, id) ? (this.jobs.get(id.toLowerCase()) ?? []) : []
    )
  }

  of(id: string): Formula {
    const job = this.jobs.get(id.toLowerCase())
    if (!job) return ALWAYS
    // In their order, since a chain of jobs may be deeper than the stack.
    if (!this.#settled.has(job.id)) for (const one of [...this.before(job), job]) this.#settle(one)
    return this.#settled.get(job.id)?.runs ?? ALWAYS
  }

  /** When a changed file matches. Where a filter takes all that one of the other side does, it holds with that one. */
  matches({ patterns }: Filter): Formula {
    const { logic, filters } = this.terms
    const factOf = (list: readonly string[]): Formula => logic.fact(`paths ${list.join('\n')}`)
    const covered = this.setting.standIns
      ? []
      : filters.filter(one => lostPath(one.patterns, patterns) === undefined)
    return logic.any([patterns, ...covered.map(one => one.patterns)].map(factOf))
  }

  /** When a condition in one of a job's steps holds. */
  inStep({ tree }: Condition, job: ResolvedJob): Formula {
    return tree ? this.#truth(tree, job, ALWAYS) : ALWAYS
  }

  /** Equal on both sides only if all that a value reads of other jobs is the same. */
  signature(node: Node, job: ResolvedJob): string {
    const parts = [fingerprint(node)]
    eachScalar(node, (value, path) => {
      if (isCondition(path) && this.setting.isFree?.(value, job)) parts.push('free')
      for (const { names } of readsOf('needs', textOf(value), isCondition(path)))
        parts.push(this.#signatureOfRead(['needs', ...names.map(({ text }) => text.toLowerCase())], job))
    })
    return this.terms.nameOf(parts.join('\n'))
  }

  #settle(job: ResolvedJob): void {
    if (this.#settled.has(job.id)) return
    const { logic } = this.terms
    const { condition, innerSkips, body } = job
    const follows = logic.all(
      job.needs.flatMap(({ id }) => [this.of(id), this.#settled.get(id)?.follows ?? ALWAYS])
    )
    const awaited = condition?.callsStatus
      ? ALWAYS
      : this.setting.onSkip === 'continue'
        ? logic.all(requiredBy(job).map(id => this.of(id)))
        : follows
    const isFree = condition && this.setting.isFree?.(condition.node, job)
    const holds = !condition
      ? ALWAYS
      : condition.tree && !isFree
        ? this.#truth(condition.tree, job, follows)
        : logic.fact(`${job.id} ${isFree ? 'free' : condition.expression}`)
    // A file that is missing makes the run fail, or is only left out of this checkout.
    const inside =
      innerSkips === 'maybe' || innerSkips === 'unseen'
        ? logic.fact(
            `inside ${this.signature(job.skipsByInputs ? sourcesOfOutput(body, undefined) : (get(body, 'uses') ?? body), job)}`
          )
        : ALWAYS
    const selected = job.selection ? logic.any(filtersOf(job.selection).map(this.#matches)) : ALWAYS
    this.#settled.set(job.id, { runs: logic.all([awaited, holds, inside, selected]), follows })
  }

  /** The side on which a job that another reads is to be found. With none, the read is empty. */
  #sideOf(id: string, reader: ResolvedJob): Runs | undefined {
    if (reader.needs.some(need => need.id.toLowerCase() === id)) return this
    const { standIns } = this.setting
    return !this.jobs.has(id) && standIns?.jobs.has(id) ? standIns : undefined
  }

  #output(id: string, name: string | undefined): string {
    const known = this.outputs.get(id) ?? new Map<string | undefined, string>()
    const job = this.jobs.get(id)
    this.outputs.set(id, known)
    if (job && !known.has(name)) known.set(name, this.signature(sourcesOfOutput(job.body, name), job))
    return known.get(name) ?? ''
  }

  /** Only the jobs that may be skipped make `needs.*.result` differ. */
  #signatureOfRead([, id = '*', property, name]: readonly string[], reader: ResolvedJob): string {
    if (id === '*') {
      const all = reader.needs.map(need => need.id.toLowerCase())
      const parts =
        property === 'result'
          ? all.map(one => this.of(one)).filter(runs => runs !== ALWAYS)
          : all.map(one => this.#signatureOfRead(['needs', one], reader))
      return `[${[...new Set(parts.map(String))].sort().join()}]`
    }
    const side = this.#sideOf(id, reader)
    if (!side) return 'nothing'
    return `${this.of(id)} ${property === 'result' ? '' : side.#output(id, name === '*' ? undefined : name)}`
  }

  #truth(part: Expression, job: ResolvedJob, success: Formula): Formula {
    const { logic } = this.terms
    const inner = (args: readonly Expression[]): Formula[] => args.map(one => this.#truth(one, job, success))
    if (part.kind === 'not') return logic.not(logic.all(inner(part.args)))
    if (part.kind === 'and') return logic.all(inner(part.args))
    if (part.kind === 'or') return logic.any(inner(part.args))
    if (part.kind === 'call' && part.name === 'success') return success
    return this.#amongResults(part, job) ?? this.#byCases(part, job, success)
  }

  /** `contains(needs.*.result, …)`, which does not depend on how many jobs have each result. */
  #amongResults(part: Expression, job: ResolvedJob): Formula | undefined {
    const [list, wanted] = part.kind === 'call' && part.name === 'contains' ? part.args : []
    const results = list?.kind === 'call' && ['join', 'tojson'].includes(list.name) ? list.args[0] : list
    if (
      !results ||
      !['needs.*.result', 'needs'].includes(pathRead(results)?.join('.') ?? '') ||
      wanted?.kind !== 'literal'
    )
      return undefined
    const { logic } = this.terms
    const runs = job.needs.map(({ id }) => this.of(id))
    const text = wanted.value.coerceString().toLowerCase()
    if (text === 'success') return logic.any(runs)
    return text === 'skipped'
      ? logic.not(logic.all(runs))
      : ['failure', 'cancelled', 'abandoned'].includes(text)
        ? NEVER
        : undefined
  }

  #byCases(part: Expression, job: ResolvedJob, success: Formula): Formula {
    const { logic } = this.terms
    const ids = [...new Set(nodesIn(part).flatMap(one => needsPathOf(one)?.[1] ?? []))].filter(id =>
      this.#sideOf(id, job)
    )
    const unsure = ids.filter(id => ![ALWAYS, NEVER].includes(this.of(id))).slice(0, MOST_JOBS_TRIED)

    const given = (ran: ReadonlyMap<string, boolean>): Formula => {
      const next = unsure[ran.size]
      if (next !== undefined)
        return logic.choose(
          this.of(next),
          given(new Map(ran).set(next, true)),
          given(new Map(ran).set(next, false))
        )
      const didRun = (id: string): boolean | undefined =>
        ran.get(id) ?? (this.of(id) === ALWAYS ? true : this.of(id) === NEVER ? false : undefined)
      const known = (path: string): ScalarValue | undefined => {
        const [context, id = '*', property] = path.split('.')
        if (context !== 'needs' || id === '*') return undefined
        if (!this.#sideOf(id, job)) return null
        if (didRun(id) === undefined || property === undefined) return undefined
        return property === 'result' ? (didRun(id) ? 'success' : 'skipped') : didRun(id) ? undefined : null
      }
      const truth = truthOf(part, { success: undefined, known })
      if (truth !== undefined) return truth ? ALWAYS : NEVER
      const text = spelt(part, one => {
        const path = needsPathOf(one)
        if (one.kind === 'call' && one.name === 'success') return `success ${success}`
        if (!path) return undefined
        const [, id = '*', property, name] = path
        const value = known(path.join('.'))
        if (value !== undefined) return JSON.stringify(value)
        const side = didRun(id) && property === 'outputs' && name !== '*' ? this.#sideOf(id, job) : undefined
        return `${path.join('.')} ${side ? side.#output(id, name) : this.#signatureOfRead(path, job)}`
      })
      return text.startsWith('!=(') ? logic.not(logic.fact(`==${text.slice(2)}`)) : logic.fact(text)
    }
    return given(new Map())
  }
}
