import type { Configuration } from '../../sources/configuration.js'
import { NO_STAGE } from '../../sources/hooks.js'
import type { Span } from '../../text/source-file.js'
import { asText, entry, get, mapping, scalar, type Entry, type Mapping } from '../../yaml/tree.js'
import type { JobOrigin } from '../expand/declare.js'
import type { Job } from './pipeline.js'

/** The keys of a step that runs a script of ours. The workflow's defaults may name another shell, or a folder that only a checkout makes. */
export const bashKeys = (script: string, keys: Mapping, at: Span): Entry[] => [
  entry('shell', scalar('bash', at)),
  ...(get(keys, 'defaults', 'run', 'working-directory') ? [entry('working-directory', scalar('.', at))] : []),
  entry('run', scalar(script, at))
]

/** A job that no source declares, for what is set at `at`. */
export function generatedJob(
  id: string,
  origin: JobOrigin,
  entries: readonly Entry[],
  { own }: Configuration,
  at: Span
): Job {
  const body = mapping(entries, at)
  return {
    id,
    origin,
    stage: NO_STAGE,
    body,
    original: body,
    settled: body,
    key: scalar(id, at),
    sourceId: id,
    sourceName: asText(get(body, 'name')) ?? id,
    ownName: get(body, 'name'),
    source: own,
    package: undefined,
    base: undefined,
    lock: undefined,
    errorsIn: [],
    change: undefined,
    changes: [],
    bodiesBefore: [],
    off: undefined,
    needs: [],
    passedStages: [],
    passedJobs: [],
    startsEarly: undefined,
    outputsRead: [],
    innerSkips: 'never',
    skipsByInputs: false,
    condition: undefined,
    selection: undefined,
    guard: undefined
  }
}
