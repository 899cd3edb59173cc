import type { Report } from '../../diagnostics/problem.js'
import { isComputed } from '../../expressions/embedded.js'
import type { JobSource } from '../../sources/hooks.js'
import { isPresent } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { asMapping, entriesOf, find, get, isNull, set, type Mapping, type Node } from '../../yaml/tree.js'
import { overlay, valueDropped } from '../expand/merge.js'

type EnvSource = Pick<JobSource, 'file' | 'env'>

/** Lays `over` on the env beneath it. Where either is not a map, `over` wins. */
function layer(under: Node | undefined, over: Node | undefined): Node | undefined {
  return under?.kind === 'mapping' && over?.kind === 'mapping' ? overlay(under, over) : (over ?? under)
}

/** The file's variables, without the comments that speak of the file's `env` as a whole. */
function variablesOf(source: EnvSource | undefined): Mapping | undefined {
  const env = asMapping(source?.env?.value)
  if (!env || env.entries.length === 0) return undefined
  return { kind: 'mapping', entries: env.entries, flow: env.flow, span: env.span }
}

/**
 * Puts root `env`s into a job: `below` goes under the job's own, and `above` over it.
 * @param changes What an `extend` is about to merge in, its fragments first, which may make it another kind of job.
 */
export function withFileEnv(
  id: string,
  body: Mapping,
  { below, above, changes }: { below?: EnvSource; above?: EnvSource; changes?: readonly Mapping[] },
  report: Report
): Mapping {
  const final = (name: string): Node | undefined =>
    get(changes?.findLast(over => find(over, name)) ?? body, name)
  // GitHub forbids `env` in a job that calls a reusable workflow.
  if (final('uses') && !isNull(final('uses'))) return body

  const skipped = [below, above].filter(source => entriesOf(source?.env?.value).length > 0)
  if (skipped.length === 0) return body
  const expression = final('env')
  if (expression && isComputed(expression)) {
    for (const source of skipped)
      report({
        code: 'env-not-merged',
        at: expression.span,
        message: `the env of job ${quote(id)} is one expression, so the env of ${source?.file.path} cannot be added to it`,
        related: source?.env && [{ at: source.env.key.span, message: 'this env is left out' }],
        hint: "write the job's env as a map, or have the expression return these variables too"
      })
    return body
  }

  const own = find(body, 'env')?.value
  if (own && own.kind !== 'mapping' && !isNull(own)) {
    const given = changes?.map(over => find(over, 'env')).find(isPresent)
    // Any other value is GitHub's to refuse, unless the `extend` is about to replace it.
    if (!given) return body
    // The merge will find the files' variables in its place, and so cannot tell.
    if (isComputed(own) && given.value.kind === 'mapping') report(valueDropped(own, given))
  }
  const env = layer(layer(variablesOf(below), asMapping(own)), variablesOf(above))
  return env ? set(body, 'env', env) : body
}
