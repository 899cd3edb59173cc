// Plays a workflow's jobs under GitHub's rules, with GitHub's own evaluator for the conditions.
import { data, Evaluator, Lexer, Parser } from '@actions/expressions'
import { truthy } from '@actions/expressions/result'

const trees = new Map()
const STATUS = ['success', 'failure', 'cancelled', 'always']

export function evaluate(text, context, status = {}) {
  const functions = STATUS.map(name => ({
    name,
    minArgs: 0,
    maxArgs: 0,
    call: () => new data.BooleanData(status[name])
  }))
  if (!trees.has(text))
    trees.set(text, new Parser(new Lexer(text).lex().tokens, ['needs', 'vars', 'github'], functions).parse())
  const values = JSON.parse(JSON.stringify(context), data.reviver)
  return new Evaluator(trees.get(text), values, new Map(functions.map(one => [one.name, one]))).evaluate()
}

export const bare = condition => String(condition).replace(/^\$\{\{(.*)\}\}$/s, '$1')

export const callsStatus = condition => /\b(success|failure|cancelled|always)\(/i.test(condition ?? '')

export const ancestorsOf = (jobs, id) => [
  ...new Set((jobs[id].needs ?? []).flatMap(need => [need, ...ancestorsOf(jobs, need)]))
]

/** `success()` and `failure()` look at all ancestors, and `cancelled()` at the whole run. */
export const statusOf = (results, isCancelled) => ({
  success: !isCancelled && results.every(result => result === 'success'),
  failure: results.includes('failure'),
  cancelled: isCancelled,
  always: true
})

/**
 * Each job's result.
 * @param fates What a job ends as if it runs.
 * @param isCancelled Whether the run is cancelled by the time that a job could start.
 */
export function play(jobs, { fates, vars, isCancelled, outputs = {} }) {
  const results = {}
  const resultOf = id => {
    if (results[id]) return results[id]
    const { needs = [], if: condition = 'success()' } = jobs[id]
    const status = statusOf(ancestorsOf(jobs, id).map(resultOf), isCancelled(id))
    const context = {
      vars,
      needs: Object.fromEntries(
        needs.map(need => [
          need,
          { result: results[need], outputs: (results[need] === 'success' && outputs[need]) || {} }
        ])
      )
    }
    const text = callsStatus(condition) ? bare(condition) : `success() && (${bare(condition)})`
    return (results[id] = truthy(evaluate(text, context, status)) ? fates[id] : 'skipped')
  }
  Object.keys(jobs).forEach(resultOf)
  return results
}
