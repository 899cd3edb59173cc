import { providerOf } from '../../assemble/expand/declare.js'
import type { Pipeline } from '../../assemble/link/pipeline.js'
import type { Configuration } from '../../sources/configuration.js'
import { ownFilesOf } from '../../sources/sources.js'
import { sumOf } from '../../text/collections.js'
import { meaningOf } from '../../workflow/meaning.js'
import { commentsOfFile } from '../../yaml/kept-comments.js'
import {
  commentsAbove,
  commentsBelow,
  headOf,
  membersOf,
  valueOf,
  withAbove,
  type Member
} from '../../yaml/members.js'
import { asMapping, entry, get, mapping, scalar, set, type Mapping, type Node } from '../../yaml/tree.js'
import {
  keysOfRoute,
  missingComments,
  noteOf,
  withCommentInDirective,
  withCommentsAlong,
  withEntryChanged,
  withMoreAbove,
  type MissingComment
} from '../patch/comments.js'
import { differencesOf, partOf } from '../patch/differences.js'
import { changingFirst, entryNameOf, inOwnKeys, isAt, type FileEdit } from './file-edit.js'
import { withDirective } from './overrides.js'
import { keepsText, type Trial, type Trials } from './trials.js'
import { deletedComments } from './user-comments.js'
import { jobAt, type EditedWorkflow } from './edited-workflow.js'

// Once the sources give the edited values, the comments that the user wrote with those edits are carried over too.
// Otherwise the next `generate` would delete them.

/**
 * Tells whether the user wrote a comment, in a job or a root key that was edited. Comments elsewhere are not taken:
 * they are no drift, so they may be what an earlier version of the library gave.
 */
function cameWithEdits({ workflow, edited }: EditedWorkflow): (comment: MissingComment) => boolean {
  const written = new Set(missingComments(workflow, edited).flatMap(({ lines }) => lines))
  const differences = differencesOf(meaningOf(workflow), meaningOf(edited))
  const parts = new Set(differences.map(({ path }) => partOf(path)))
  // What was commented out, or written where something was deleted, counts as standing above the next key.
  const removals = differences.filter(({ kind }) => kind === 'remove-key')
  return ({ route, side, lines }) => {
    if (!lines.some(line => written.has(line))) return false
    const keys = keysOfRoute(route)
    return (
      parts.has(partOf(keys)) ||
      ['', 'jobs'].includes(keys.join()) ||
      (side === 'above' && removals.some(({ path }) => path.slice(0, -1).join() === keys.slice(0, -1).join()))
    )
  }
}

/** Writes a comment where the source has its key or value, in place of those that the user deleted there. */
function inPlace({ lines, side, route }: MissingComment, deleted: readonly string[]): FileEdit | undefined {
  const last = route.at(-1)
  if (!last) return undefined
  const target = side === 'above' ? headOf(last) : valueOf(last)
  const annotated = <Kind extends Member>(member: Kind): Kind =>
    isAt(headOf(member), target)
      ? withAbove(member, [...commentsAbove(member).filter(line => !deleted.includes(line)), ...lines])
      : member
  const change = (found: Node): Node | undefined => {
    if (side === 'above') {
      if (!membersOf(found).some(member => isAt(headOf(member), target))) return undefined
      if (found.kind === 'mapping') return { ...found, entries: found.entries.map(annotated) }
      return found.kind === 'sequence' ? { ...found, items: found.items.map(annotated) } : undefined
    }
    if (!isAt(found, target)) return undefined
    if (side === 'beside') return { ...found, comment: lines.join(' ') }
    return found.kind === 'scalar' ? undefined : { ...found, below: [...commentsBelow(found), ...lines] }
  }
  return { file: target.span.file, key: `comment ${target.span.start}`, change: changingFirst(change) }
}

/** The ways to have a comment generated, the nearest to its place first. */
function waysToCarry(comment: MissingComment, pipeline: Pipeline, deleted: readonly string[]): FileEdit[] {
  const keys = keysOfRoute(comment.route)
  const [root = '', ...rest] = keys
  const job = jobAt(pipeline, keys)
  const extension = mapping([entry('extend', scalar(true))])
  const overRootKey = (own: Mapping): Mapping =>
    withEntryChanged(own, root, member => withCommentsAlong(member, rest, comment.lines))
  return [
    ...[comment, { ...comment, side: 'above' as const }]
      .flatMap(one => inPlace(one, deleted) ?? [])
      .filter(({ file }) => ownFilesOf(pipeline.sources).includes(file)),
    ...(job && providerOf(job) !== undefined
      ? [
          withDirective(job, extension, pipeline, {
            finish: directive => withCommentInDirective(directive, comment)
          })
        ]
      : []),
    ...(root === 'jobs' ? [] : [inOwnKeys(pipeline.sources.configuration, 'comment', overRootKey)])
  ]
}

/** Keeps comments that cannot be generated: above the workflow's entry in a manifest, or at a configuration's end. */
function asNotes(comments: readonly MissingComment[], configuration: Configuration): FileEdit {
  const { file, isListed } = configuration
  const notes = comments
    .filter(({ lines }) => !lines.every(line => commentsOfFile(file).includes(line)))
    .flatMap(noteOf)
  const change = (root: Mapping): Mapping => {
    const workflows = asMapping(get(root, 'workflows'))
    return isListed && workflows
      ? set(
          root,
          'workflows',
          withEntryChanged(workflows, entryNameOf(configuration), one => withMoreAbove(one, notes))
        )
      : { ...root, below: [...commentsBelow(root), ...notes] }
  }
  return { file, key: 'notes', change }
}

/** A trial that gives the edited workflows' meaning, with the comments that came with their edits. */
export function withUserComments(trials: Trials, absorbed: Trial): Trial {
  const edits = new Map(
    trials.first.pending.map(one => [one.path, { edited: one.edited, isTaken: cameWithEdits(one) }])
  )
  const missingIn = ({ workflows }: Trial, path: string): MissingComment[] => {
    const [now, edit] = [workflows.find(one => one.path === path), edits.get(path)]
    return now && edit ? missingComments(now.workflow, edit.edited).filter(edit.isTaken) : []
  }
  const gains = (result: Trial, trial: Trial, path: string): boolean =>
    sumOf(missingIn(result, path), ({ lines }) => lines.length) <
    sumOf(missingIn(trial, path), ({ lines }) => lines.length)
  // In a shared source, a comment must not reach the workflows in which the user did not write it.
  const isBetter = (result: Trial, trial: Trial, path: string): boolean =>
    result.distances.size <= trial.distances.size &&
    result.diagnostics.length <= trial.diagnostics.length &&
    gains(result, trial, path) &&
    trial.workflows.every(one => keepsText(result, one) || gains(result, trial, one.path))

  let trial = absorbed
  for (const workflow of trials.first.pending) {
    const { path } = workflow
    const pipelineIn = ({ workflows }: Trial): Pipeline =>
      (workflows.find(one => one.path === path) ?? workflow).pipeline
    const carried = (comment: MissingComment): Trial | undefined => {
      for (const way of waysToCarry(comment, pipelineIn(trial), deletedComments(workflow))) {
        const result = trials.after(trial, [way])
        if (result && isBetter(result, trial, path)) return result
      }
      return undefined
    }
    for (let passed = 0, comment; (comment = missingIn(trial, path)[passed]);) {
      const result = carried(comment)
      if (result) trial = result
      else passed++
    }
    trial =
      trials.after(trial, [asNotes(missingIn(trial, path), pipelineIn(trial).sources.configuration)]) ?? trial
  }
  return trial
}
