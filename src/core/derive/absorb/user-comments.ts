import { layersOf } from '../../sources/configuration.js'
import { memoized } from '../../text/collections.js'
import { MARKER } from '../../text/product.js'
import type { SourceFile } from '../../text/source-file.js'
import { commentsOfFile, takeOne, type IsDisposable } from '../../yaml/kept-comments.js'
import { commentsIn, withCommentsKept } from '../../yaml/members.js'
import type { Mapping } from '../../yaml/tree.js'
import type { EditedWorkflow } from './edited-workflow.js'

const BANNER = /^# --- (Stage: .*|Required check) ---$/

/** A workflow's file without the header and the banners that `generate` writes, which belong in no source. */
export const withoutGeneratedComments = memoized((workflow: Mapping): Mapping =>
  withCommentsKept(workflow, lines => {
    const marker = lines.findIndex(line => line.includes(MARKER))
    const headerEnd = marker < 0 ? 0 : [...lines, ''].indexOf('', marker)
    return lines.slice(headerEnd).filter(line => !BANNER.test(line))
  })
)

/** The comments that the sources give, and that the user has deleted from the workflow. */
export const deletedComments = memoized(({ workflow, edited }: EditedWorkflow): readonly string[] => {
  const left = [...commentsIn(edited)]
  return commentsIn(workflow).filter(line => !takeOne(left, line))
})

/** Whether a comment of the workflow comes from a base or a package, so that `file` has only a copy of it. */
function isCopied(comment: string, file: SourceFile, { pipeline, workflow }: EditedWorkflow): boolean {
  const { configuration, packages, project } = pipeline.sources
  return (
    [configuration.file, project?.file].includes(file) &&
    commentsIn(workflow).includes(comment) &&
    [...layersOf(configuration), ...packages].some(
      source => source.file !== file && commentsOfFile(source.file).includes(comment)
    )
  )
}

/**
 * Which comments of a source may go when what they stand on goes: those that the user deleted from a workflow,
 * the copies that a directive has of the library's, and those that an earlier trial brought.
 * @param file The source before any trial.
 */
export const disposableIn =
  (file: SourceFile, workflows: readonly EditedWorkflow[]): IsDisposable =>
  comment =>
    !commentsOfFile(file).includes(comment) ||
    workflows.some(
      workflow => deletedComments(workflow).includes(comment) || isCopied(comment, file, workflow)
    )
