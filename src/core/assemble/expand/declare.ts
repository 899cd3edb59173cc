import type { Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import type { Hook } from '../../sources/hooks.js'
import { SEPARATOR } from '../../sources/ids.js'
import type { Package } from '../../sources/package.js'
import type { Sources } from '../../sources/sources.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { mapping, textOf, type Mapping, type Scalar } from '../../yaml/tree.js'
import type { Filled, FilledPackage } from './inputs.js'

/** A job as its file has it, with its final id. */
export interface Declared {
  readonly id: string
  readonly stage: string
  /** Its id where it was declared. */
  readonly sourceId: string
  /** Absent from the project's own jobs. */
  readonly package: FilledPackage | undefined
  /** The id as a key of `jobs`, with the place and the comments of the declaration. */
  readonly key: Scalar
  readonly body: Mapping
  /** Its declaration is in error. Others may still name it, but it is not checked further. */
  readonly isBroken: boolean
}

export function uniquePackages(packages: readonly Package[], report: Report): Package[] {
  return uniqueBy(
    packages,
    ({ id }) => id,
    (repeat, first) => {
      report({
        code: 'duplicate-id',
        at: repeat.idNode.span,
        message: `the package id ${quote(repeat.id)} is used by both ${first.file.path} and ${repeat.file.path}`,
        related: [{ at: first.idNode.span, message: 'first used here' }],
        hint: 'give one of them another id, with "as" in its entry in "packages", or load only one'
      })
    }
  )
}

export function checkStages({ configuration, packages, project }: Sources, report: Report): void {
  const known = new Set(configuration.stages)
  if (known.size === 0) return
  for (const key of [...packages, ...(project ? [project] : [])].flatMap(source => source.stageKeys)) {
    if (known.has(textOf(key))) continue
    report({
      code: 'unknown-stage',
      at: key.span,
      message: `${configuration.file.path} has no stage ${quote(textOf(key))}`,
      hint: suggest(textOf(key), configuration.stages, 'add it to "stages" there, or use one of')
    })
  }
}

function declare({ stage, id: sourceId, key, body }: Hook, owner?: FilledPackage): Declared {
  const id = owner ? [stage, owner.id, sourceId].join(SEPARATOR) : sourceId
  return {
    id,
    stage,
    sourceId,
    package: owner,
    key: key.value === id ? key : { ...key, value: id, style: 'plain', spelling: undefined },
    body: body ?? mapping([], key.span),
    isBroken: !body
  }
}

/** The packages' jobs and the project's own, each with its final id. */
export function declareJobs({ packages, project }: Filled, report: Report): Declared[] {
  const jobs = [
    ...packages.flatMap(owner => owner.hooks.map(hook => declare(hook, owner))),
    ...(project?.hooks ?? []).filter(hook => !hook.directive).map(hook => declare(hook))
  ]
  return uniqueBy(
    jobs,
    ({ id }) => id.toLowerCase(),
    (repeat, first) => {
      if (repeat.isBroken || first.isBroken) return
      const isExact = repeat.id === first.id
      report({
        code: 'duplicate-id',
        at: repeat.key.span,
        message: isExact
          ? `the job id ${quote(repeat.id)} is used in both stage ${quote(first.stage)} and stage ${quote(repeat.stage)}`
          : `the job ids ${quote(first.id)} and ${quote(repeat.id)} differ only in case, which GitHub ignores`,
        related: [{ at: first.key.span, message: 'first used here' }],
        hint: `rename one of them${isExact ? ": the project's jobs keep their ids, whatever their stage" : ''}`
      })
    }
  )
}
