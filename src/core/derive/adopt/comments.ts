import { memoized } from '../../text/collections.js'
import { commentsOfFile } from '../../yaml/kept-comments.js'
import { commentsIn, withCommentsKept } from '../../yaml/members.js'
import {
  asMapping,
  entry,
  find,
  get,
  mapping,
  omit,
  scalar,
  set,
  textOf,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isCommit } from '../../workflow/uses.js'
import {
  keysOfRoute,
  missingComments,
  noteOf,
  withCommentInDirective,
  withEntryChanged,
  type MissingComment
} from '../patch/comments.js'
import { isSameWorkflow } from '../patch/measure.js'
import type { Adoption, Planning } from './adoption.js'
import type { Member } from './kinds.js'

/** A claim of ownership or a licence is true only of the repositories that state it, however many those are. */
const LEGAL_NOTICE = /copyright|©|\(c\)|licen[cs]e|spdx/i

const commentSetOf = memoized((workflow: Node) => new Set(commentsIn(workflow)))

const repositoriesOf = (members: readonly Member[]): number =>
  new Set(members.map(({ repository }) => repository)).size

const isPin = (node: Node): boolean => node.kind === 'scalar' && isCommit(textOf(node).replace(/.*@/, ''))

/**
 * A base without the comments that are one repository's own, or a minority's.
 * @param models The members of the generation that the base follows.
 */
export const withSharedComments = (
  base: Mapping,
  models: readonly Member[],
  members: readonly Member[]
): Mapping =>
  withCommentsKept(base, (lines, node, [root, id]) => {
    const comments = lines.filter(Boolean)
    if (comments.length === 0 || (isPin(node) && comments[0] === node.comment)) return lines
    const hasThem = ({ workflow }: Member): boolean =>
      comments.every(line => commentSetOf(workflow).has(line))
    // Only those that have a job could have its comments.
    const couldHave = ({ workflow }: Member): boolean => root !== 'jobs' || !id || !!get(workflow, root, id)
    const having = members.filter(hasThem)
    const isUsual = comments.some(line => LEGAL_NOTICE.test(line))
      ? members.filter(couldHave).every(hasThem)
      : models.filter(hasThem).length * 2 >= models.filter(couldHave).length
    const isShared =
      isUsual && having.length > 1 && repositoriesOf(having) >= Math.min(2, repositoriesOf(members))
    // The blank line above a comment stays.
    return isShared ? lines : lines.slice(0, lines[0] === '' ? 1 : 0)
  })

/** An entry that also gives a comment, where that fixes no value that a library is likely to change. */
function withComment(keys: Mapping, comment: MissingComment, workflow: Mapping): Mapping {
  const [root, id] = keysOfRoute(comment.route)
  const name = find(workflow, 'name')
  if (root === 'name' && name) return { ...keys, entries: [name, ...omit(keys, 'name').entries] }
  if (root !== 'jobs' || id === undefined) return keys
  const jobs = asMapping(get(keys, 'jobs')) ?? mapping([])
  const extended = find(jobs, id) ? jobs : set(jobs, id, mapping([entry('extend', scalar(true))]))
  return set(
    keys,
    'jobs',
    withEntryChanged(extended, id, directive => withCommentInDirective(directive, comment))
  )
}

/** An adoption whose entry has the workflow's comments that the base lacks, since `update` will overwrite that file. */
export function withOwnComments(adoption: Adoption, { fitterFor }: Planning): Adoption {
  const { member, base } = adoption
  if (commentsIn(member.workflow).length === 0) return adoption
  const missingWith = (keys: Mapping): MissingComment[] | undefined => {
    const generated = fitterFor(member, base)?.workflowFor(base, member.name, { ...adoption, keys })
    return generated && isSameWorkflow(generated, member.workflow)
      ? missingComments(generated, member.workflow)
      : undefined
  }
  const missing = missingWith(adoption.keys) ?? []
  if (missing.length === 0) return adoption

  const commented = missing.reduce(
    (keys, comment) => withComment(keys, comment, member.workflow),
    adoption.keys
  )
  // A locked job takes no directive, so the comments may all have to stay on the entry.
  const left = missingWith(commented)
  const keys = left ? commented : adoption.keys
  const written = new Set([...commentsIn(keys), ...commentsOfFile(base.file)])
  const notes = (left ?? missing)
    .filter(({ lines }) => !lines.every(line => written.has(line)))
    .flatMap(noteOf)
  return { ...adoption, keys, notes }
}
