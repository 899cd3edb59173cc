import type { Report } from '../../diagnostics/problem.js'
import { didYouMean, suggest } from '../../diagnostics/suggest.js'
import { SEPARATOR } from '../../sources/ids.js'
import type { Sources } from '../../sources/sources.js'
import { groupBy } from '../../text/collections.js'
import { routeOf, type SourceFile, type Span } from '../../text/source-file.js'
import { listOf, quote } from '../../text/text.js'
import type { CustomizedJob } from '../customize/directives.js'
import { isBroken } from '../expand/declare.js'

/** Each of many warnings may need a hint. */
const MOST_HINTED = 500

/** Finds the job that a name stands for, which depends on the file that the name was written in. */
export class JobIndex {
  readonly #byId: ReadonlyMap<string, CustomizedJob>
  readonly #byShortId: ReadonlyMap<string, readonly CustomizedJob[]>

  readonly #holders: ReadonlySet<SourceFile>

  /** @param jobs The disabled ones too, so that disabling a job never makes a name mean another. */
  constructor(
    readonly jobs: readonly CustomizedJob[],
    sources: Sources,
    private readonly report: Report
  ) {
    this.#holders = new Set(
      [...sources.packages, ...sources.configuration.bases].flatMap(one =>
        one.fragments.length > 0 ? one.file : []
      )
    )
    this.#byId = new Map(jobs.map(job => [job.id.toLowerCase(), job]))
    this.#byShortId = groupBy(
      jobs.filter(job => job.package),
      job => shortIdOf(job).toLowerCase()
    )
  }

  /**
   * @param from The job that the name is in; absent for the configuration.
   * @param file The file that it was written in, and `at` its place there. A fragment's text counts as its includer's.
   * @returns No job, one, or several after reporting that.
   */
  resolve(
    name: string,
    from: CustomizedJob | undefined,
    file: SourceFile,
    at: () => Span
  ): readonly CustomizedJob[] {
    const wanted = name.toLowerCase()
    const owner = from?.package
    const sibling = owner && this.#byShortId.get(owner.id + SEPARATOR + wanted)
    const exact = this.#byId.get(wanted)
    const other = exact ? [exact] : this.#byShortId.get(wanted)
    const isInPackage =
      !!owner &&
      (file === owner.file ||
        (this.#holders.has(file) && routeOf(at()).some(note => note.fragment && note.at.file === owner.file)))
    const found = (isInPackage ? (sibling ?? other) : (other ?? sibling)) ?? []

    if (found.length > 1)
      this.report({
        code: 'ambiguous-job',
        at: at(),
        message: `${quote(name)} fits ${listOf(found.map(({ id }) => id))}`,
        related: found
          .slice(0, 10)
          .map(job => ({ at: job.key.span, message: `declared in stage ${quote(job.stage)}` })),
        hint: 'write the whole id of the one that you mean, or rename one'
      })
    else if (found === sibling && exact && !isBroken(exact) && !exact.package)
      this.report({
        code: 'shadowed-job',
        at: at(),
        message: `${quote(name)} means this package's ${found[0]?.id}, not the project's job of that id`,
        related: [{ at: exact.key.span, message: "the project's job is here" }],
        hint: 'rename the project\'s job; to wait for that job too, add it to "needs" beside "extend: true"'
      })
    else if (isInPackage && found[0]?.package !== owner && found[0]?.package?.file === file)
      this.report({
        code: 'other-copy',
        at: at(),
        message: `this file is loaded as both ${quote(found[0].package.id)} and ${quote(owner.id)}, and in each ${quote(name)} means the job of ${quote(found[0].package.id)}`,
        related: [{ at: owner.idNode.span, message: 'the package gets another id here' }],
        hint: `write ${quote(found[0].sourceId)}, so that each copy of the package refers to its own job`
      })
    return found
  }

  /** A hint for a name that fits no job. */
  hintFor(name: string, from: CustomizedJob | undefined): string {
    const enabled = this.jobs.slice(0, MOST_HINTED).filter(job => job.change !== 'disabled')
    const names = enabled.map(job => (job.package === from?.package ? job.sourceId : shortIdOf(job)))
    const elsewhere = enabled.find(job => job.sourceId === name)
    return elsewhere
      ? `did you mean ${quote(shortIdOf(elsewhere))}?`
      : (didYouMean(name, names) ??
          suggest(
            name,
            enabled.map(({ id }) => id),
            'the jobs are'
          ))
  }
}

const shortIdOf = ({ package: owner, sourceId }: CustomizedJob): string =>
  owner ? owner.id + SEPARATOR + sourceId : sourceId
