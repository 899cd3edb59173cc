import { withoutSchemaComment } from '../../assemble/customize/root-keys.js'
import { conditionOf, maySkip } from '../../expressions/condition.js'
import { readsOf } from '../../expressions/reads.js'
import { SEPARATOR } from '../../sources/ids.js'
import type { Kind } from '../../sources/validators.js'
import { MAX_FILE_BYTES } from '../../text/limits.js'
import { schemaComment } from '../../text/product.js'
import { mapCallOutputs } from '../../workflow/root.js'
import { spliced } from '../../yaml/splice.js'
import {
  asMapping,
  entry,
  mapping,
  nameOf,
  scalar,
  sequence,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Sequence
} from '../../yaml/tree.js'
import { Writer } from '../../yaml/writer.js'

/** Where the sources go. */
export interface Plan {
  /** The workflow's path from the repository root. */
  readonly output: string
  /** Set when the jobs are to be a package. */
  readonly packageId?: string
}

export interface DraftedSources {
  readonly configuration: Mapping
  /** The package, or else the project. */
  readonly jobs: Mapping
}

export interface Stage {
  readonly name: string
  readonly jobs: readonly Entry[]
}

export const packageFile = (id: string): string => `pkg_${id}.yml`

const ours = (name: string, value: Node, ...above: string[]): Entry => ({
  key: { ...scalar(name), above },
  value
})
const listed = (names: readonly string[]): Sequence => ({
  ...sequence(names.map(name => scalar(name))),
  flow: true
})
const spaced = ({ key, value }: Entry, isFirst = false): Entry => ({
  key: {
    ...key,
    above: [...(isFirst ? [] : ['']), ...(key.above ?? []).filter((line, index) => line !== '' || index > 0)]
  },
  value
})

/** Outside the package, `jobs.build` has to be `jobs.<package>--build`. */
const withPackageOutputs = (member: Entry, id: string): Entry =>
  mapCallOutputs(member, node =>
    spliced(
      node,
      readsOf('jobs', textOf(node)).flatMap(({ names: [word] }) =>
        word ? { ...word, text: id + SEPARATOR + word.text } : []
      )
    )
  )

/** A workflow's own nodes, comments and all, arranged as sources. */
export function draftOf(
  workflow: Mapping,
  stages: readonly Stage[],
  { output, packageId }: Plan
): DraftedSources {
  const entries = workflow.entries.map(withoutSchemaComment)
  const rootKeys = entries
    .filter(member => nameOf(member) !== 'jobs')
    .map(member => (packageId ? withPackageOutputs(member, packageId) : member))
  const hasSkips = stages
    .slice(0, -1)
    .some(({ jobs }) => jobs.some(({ value }) => maySkip(conditionOf(value))))
  const configuration = mapping(
    [
      ours('version', { ...scalar('1'), style: 'double' }),
      ...rootKeys.map((member, index) => (index === 0 ? spaced(member) : member)),
      ours(
        'stages',
        listed(stages.map(({ name }) => name)),
        '',
        '# Each job waits for every job of the stage before its own.'
      ),
      ...(hasSkips
        ? [
            ours(
              'on_skip',
              scalar('stop'),
              '# As in any workflow, a skipped job skips all that waits for it. "continue" lets later stages run.'
            )
          ]
        : []),
      ...(stages.some(({ jobs }) => jobs.some(job => nameOf(job).includes(SEPARATOR)))
        ? [ours('job_ids', scalar('source'), `# Ids stay as they are, and so may hold "${SEPARATOR}".`)]
        : []),
      ours('job_names', scalar('source'), '# The checks keep their names.'),
      ...(packageId ? [ours('packages', listed([packageFile(packageId)]))] : []),
      ours('project', scalar('project.yml')),
      ours('output', scalar(output))
    ],
    workflow.span
  )

  const old = entries.find(member => nameOf(member) === 'jobs')
  const hooks: Mapping = {
    ...mapping(
      stages.map(({ name, jobs }, index) =>
        spaced(entry(name, mapping(jobs.map((job, at) => spaced(job, at === 0)))), index === 0)
      )
    ),
    comment: old?.value.comment,
    below: [...(asMapping(old?.value)?.below ?? []), ...(workflow.below ?? [])]
  }
  const body = spaced(ours('hooks', hooks, ...(old?.key.above ?? [])), !packageId)
  return {
    configuration,
    jobs: mapping([...(packageId ? [ours('id', scalar(packageId))] : []), body], workflow.span)
  }
}

export function sourceText(kind: Kind | 'base' | 'preset', root: Mapping): string {
  const writer = new Writer(MAX_FILE_BYTES)
  writer.comments([schemaComment(kind), ''], '')
  for (const member of root.entries) writer.entry(withoutSchemaComment(member), '')
  writer.comments(root.below, '')
  return writer.toString()
}
