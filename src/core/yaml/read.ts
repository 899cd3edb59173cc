import { attempt, noting, type Problem, type Report } from '../diagnostics/problem.js'
import type { SourceFile, Span } from '../text/source-file.js'
import { Budget, type Cost } from './budget.js'
import { parse } from './parse.js'
import { quickParse } from './quick-parse.js'
import { TreeBuilder } from './tree-builder.js'
import type { Node } from './tree.js'

interface Document {
  /** Absent when the file is empty. */
  readonly root: Node | undefined
  /** The root keys that have an anchor somewhere in their value. */
  readonly anchorHolders: ReadonlySet<string>
  /** Sources may use `<<`, but GitHub refuses it in a workflow. */
  readonly hasMergeKeys: boolean
  /** The comments that come after the root, and belong to no node. */
  readonly closing: readonly string[]
  /** Where every comment of the file is, in order. */
  readonly comments: readonly Span[]
}

const readings = new WeakMap<
  SourceFile,
  { document?: Document; problems: Problem[]; before: Cost; after: Cost }
>()

/**
 * Reads a file into a tree with aliases and merge keys expanded. Gives nothing when it cannot be read. A file is
 * parsed once, however many pipelines ask for it.
 */
export function readYaml(file: SourceFile, report: Report, budget = new Budget()): Document | undefined {
  const known = readings.get(file)
  if (known)
    return attempt(report, () => {
      budget.charge(known.before, known.after, file.path)
      known.problems.forEach(report)
      return known.document
    })
  const [before, { problems, note }] = [budget.used, noting(report)]
  const document = documentOf(file, note, budget)
  if (!budget.isSpent) readings.set(file, { document, problems, before, after: budget.used })
  return document
}

function documentOf(file: SourceFile, report: Report, budget: Budget): Document | undefined {
  return attempt(report, () => {
    if (!budget.spend('bytes', Buffer.byteLength(file.text))) throw budget.refusal('bytes', file.path)
    const parsed = quickParse(file, budget) ?? parse(file, report, budget)
    if (!parsed) return undefined
    const builder = new TreeBuilder(file, parsed, report, budget)
    const root = parsed.contents ? builder.build(parsed.contents, 0) : undefined
    return {
      root,
      anchorHolders: builder.anchorHolders,
      hasMergeKeys: builder.hasMergeKeys,
      closing: builder.closing(),
      comments: parsed.comments
    }
  })
}
