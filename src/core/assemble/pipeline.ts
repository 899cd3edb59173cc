import type { Condition } from '../expressions/condition.js'
import type { Keeping } from '../policy/keep-newer.js'
import type { Configuration } from '../sources/configuration.js'
import type { Package } from '../sources/package.js'
import type { Project, ProjectHook } from '../sources/project.js'
import type { Span } from '../yaml/source-file.js'
import { entry, mapping, type Entry, type Mapping, type Scalar } from '../yaml/tree.js'

export interface Sources {
  readonly configuration: Configuration
  readonly packages: readonly Package[]
  readonly project: Project | undefined
  /** False when an error may hide jobs or packages. One that seems to be missing is then not reported. */
  readonly isComplete: boolean
}

export interface Job {
  readonly id: string
  readonly stage: string
  /** Its id where it was declared. */
  readonly sourceId: string
  /** Its `name`, before `job_names` had its say. */
  readonly sourceName?: string
  /** Absent from the project's own jobs. */
  readonly package?: Package
  readonly change?: 'extended' | 'replaced' | 'disabled'
  /** The project's entry that made the change. */
  readonly changedBy?: ProjectHook
  /** The id as a key of `jobs`, with the place and the comments of the declaration. */
  readonly key: Scalar
  readonly body: Mapping
  /** Its declaration is in error. Others may still name it, but it is not checked further. */
  readonly isBroken?: boolean
  /** What it waits for, in the order of its `needs`. */
  readonly needs: readonly Dependency[]
  /** An entry of its `needs` is in error. */
  readonly lacksNeeds?: boolean
  /** Where `wait_for_stage` is false. */
  readonly startsEarly?: Span
  /** The earlier jobs whose outputs it reads. */
  readonly outputsRead?: readonly string[]
  /** Its own `if`. */
  readonly condition?: Condition
  /** Set when `on_skip`, at that place, gave it another `if`. */
  readonly guard?: { readonly at: Span; readonly unguarded: Mapping }
}

export type Dependency = { readonly id: string } & (
  | { readonly reason: 'needs'; readonly written: Scalar }
  | { readonly reason: 'read'; readonly at: Span }
  | { readonly reason: 'stage' | 'earlier-stage' | 'guard' | 'check' }
)

/** Stands for the stage of the required check, which is in none. No stage can have this name. */
export const REQUIRED_CHECK_STAGE = 'required check'

export interface Pipeline {
  readonly sources: Sources
  readonly stages: readonly string[]
  /** The workflow's keys, but for `jobs`. */
  readonly root: readonly Entry[]
  /** By stage, then by id. */
  readonly jobs: readonly Job[]
  readonly disabled: readonly Job[]
  /** Set under `keep_newer_actions`. */
  readonly keeping?: Keeping
}

export const workflowOf = ({ root, jobs }: Pipeline): Mapping =>
  mapping([...root, entry('jobs', mapping(jobs.map(({ key, body }) => ({ key, value: body }))))])
