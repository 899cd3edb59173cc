import { MAX_ERRORS } from '../text/limits.js'
import type { Note, Span } from '../text/source-file.js'
import { digits } from '../text/text.js'
import { CODES, type Code } from './codes.js'

/** Something wrong, before `rules`, ignore comments and `strict` have given it a level. */
export interface Problem {
  readonly code: Code
  readonly message: string
  /** A span of a source, or the path of a file as a whole. */
  readonly at?: Span | string
  readonly related?: readonly Note[]
  readonly hint: string
  /** The hint asks for no change in the file that the problem is in. */
  readonly isMendedElsewhere?: boolean
  /** The repository whose vendored file alone causes the problem, such as `acme/ci`. */
  readonly library?: string
  /** A problem that explains this one, which is then only reported if that one is let through. */
  readonly follows?: Problem
}

export type Report = (problem: Problem) => void

/** Thrown where going on makes no sense, or costs too much. */
export class Refusal extends Error {
  /** @param others More mistakes that were found with it. Only a front reports them. */
  constructor(
    readonly problem: Problem,
    readonly others: readonly Problem[] = []
  ) {
    super(problem.message)
  }
}

/** Runs `work`; if it refuses, reports why and gives nothing. */
export function attempt<Result>(report: Report, work: () => Result): Result | undefined {
  try {
    return work()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    report(error.problem)
    return undefined
  }
}

export const IGNORE_PROBLEMS: Report = () => undefined

/** Runs `work`; if it refuses, gives nothing. */
export const silently = <Result>(work: () => Result): Result | undefined => attempt(IGNORE_PROBLEMS, work)

export const usage = (message: string, hint: string): Refusal => new Refusal({ code: 'usage', message, hint })

class Enough extends Error {}

export interface Collected<Result> {
  readonly problems: readonly Problem[]
  readonly result?: Result
}

/** Runs `work` and gives what it reported. Past `MAX_ERRORS` errors that no rule can lower, it stops the work and says so. */
export function collect<Result>(work: (report: Report) => Result): Collected<Result> {
  const problems: Problem[] = []
  let errors = 0
  const report: Report = problem => {
    problems.push(problem)
    if (isFatal(problem) && ++errors >= MAX_ERRORS) throw new Enough()
  }
  try {
    return { problems, result: attempt(report, () => work(report)) }
  } catch (error) {
    if (!(error instanceof Enough)) throw error
    const message = `the search for errors stopped after ${digits(MAX_ERRORS)} of them`
    return {
      problems: [...problems, { code: 'limit', message, hint: 'mend the errors shown, and run again' }]
    }
  }
}

/** An error that no rule can lower. */
export const isFatal = ({ code }: Problem): boolean => CODES[code] === 'fixed'

/** A report that keeps what it is told, and passes it on. */
export function noting(report: Report = IGNORE_PROBLEMS): { problems: Problem[]; note: Report } {
  const problems: Problem[] = []
  const note: Report = problem => {
    problems.push(problem)
    report(problem)
  }
  return { problems, note }
}

/** Reports problems of one code, each at a node. */
export const reporterOf =
  (code: Code, report: Report) =>
  ({ span: at }: { readonly span: Span }, message: string, hint: string): void =>
    report({ code, at, message, hint })
