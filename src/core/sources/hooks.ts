import type { Report } from '../diagnostics/problem.js'
import type { SourceFile } from '../text/source-file.js'
import {
  asMapping,
  entriesOf,
  find,
  get,
  nameOf,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { readFragments, type Fragment } from './fragments.js'
import { checkId } from './ids.js'
import type { Root } from './root.js'

/** The stage of what stands under `jobs`. */
export const NO_STAGE = ''

/** A job as one file declares it. */
export interface Hook {
  readonly stage: string
  readonly id: string
  readonly key: Scalar
  /** Absent when the declaration is in error. */
  readonly body: Mapping | undefined
}

/** What all files with jobs have in common. */
export interface JobSource {
  readonly file: SourceFile
  readonly isWhole: boolean
  /** For its own jobs. A configuration's `env` and `permissions` are the workflow's instead. */
  readonly env: Entry | undefined
  readonly permissions: Entry | undefined
  readonly stageKeys: readonly Scalar[]
  readonly hooks: readonly Hook[]
  readonly fragments: readonly Fragment[]
  readonly anchorHolders: readonly Entry[]
}

export const DIRECTIVES = ['extend', 'replace', 'disable'] as const

export const directiveIn = (job: Node): (typeof DIRECTIVES)[number] | undefined =>
  DIRECTIVES.find(one => find(job, one))

export function readJobSource(
  file: SourceFile,
  { keys, isWhole, anchorHolders }: Root,
  report: Report
): JobSource {
  const stages = entriesOf(get(keys, 'hooks'))
  const hooksIn = (stage: string, jobs: Node | undefined): Hook[] =>
    entriesOf(jobs).map(({ key, value }) => ({
      stage,
      id: textOf(key),
      key,
      body: checkId('job id', key, report, true) ? asMapping(value) : undefined
    }))
  const map = (name: string): Entry | undefined => (asMapping(get(keys, name)) ? find(keys, name) : undefined)
  return {
    file,
    isWhole,
    anchorHolders,
    env: map('env'),
    permissions: map('permissions'),
    stageKeys: stages.map(({ key }) => key),
    hooks: [
      ...stages.flatMap(stage => hooksIn(nameOf(stage), stage.value)),
      ...hooksIn(NO_STAGE, get(keys, 'jobs'))
    ],
    fragments: readFragments(get(keys, 'fragments'), report)
  }
}
