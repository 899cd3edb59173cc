import type { Report } from '../diagnostics/problem.js'
import type { SourceFile } from '../text/source-file.js'
import {
  asMapping,
  entriesOf,
  find,
  get,
  textOf,
  type Entry,
  type Mapping,
  type Scalar
} from '../yaml/tree.js'
import { checkId } from './ids.js'
import type { Root } from './root.js'

/** A job as one file declares it. */
export interface Hook {
  readonly stage: string
  readonly id: string
  readonly key: Scalar
  /** Absent when the declaration is in error. */
  readonly body: Mapping | undefined
}

/** What packages and the project file have in common. */
export interface JobSource {
  readonly file: SourceFile
  readonly isWhole: boolean
  readonly env: Entry | undefined
  readonly permissions: Entry | undefined
  readonly stageKeys: readonly Scalar[]
  readonly hooks: readonly Hook[]
  readonly anchorHolders: readonly Entry[]
}

export const DIRECTIVES = ['extend', 'replace', 'disable'] as const

export function readJobSource(
  file: SourceFile,
  { keys, isWhole, anchorHolders }: Root,
  report: Report
): JobSource {
  const stages = entriesOf(get(keys, 'hooks'))
  const hooks = stages.flatMap(stage =>
    entriesOf(stage.value).map(({ key, value }) => ({
      stage: textOf(stage.key),
      id: textOf(key),
      key,
      body: checkId('job id', key, report) ? asMapping(value) : undefined
    }))
  )
  const map = (name: string): Entry | undefined => (asMapping(get(keys, name)) ? find(keys, name) : undefined)
  return {
    file,
    isWhole,
    anchorHolders,
    env: map('env'),
    permissions: map('permissions'),
    stageKeys: stages.map(({ key }) => key),
    hooks
  }
}
