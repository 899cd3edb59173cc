import { nodesIn, pathRead, spelt } from '../../expressions/syntax.js'
import { valuesOf } from '../../expressions/types.js'
import { quote } from '../../text/text.js'
import type { PartRule } from '../subject.js'

/** In `needs[matrix.from]` the name is data, so it cannot be rewritten to the job's id in the workflow. */
export const computedJobs: PartRule = ({ job, expressions }, { jobNamed }, report) => {
  if (!job) return
  for (const { tree, typeOf, at } of expressions)
    for (const part of nodesIn(tree)) {
      const [key] = part.kind === 'read' && pathRead(part)?.[0] === 'needs' ? part.keys : []
      if (key?.kind !== 'index') continue
      const needed = job.needs.flatMap(({ id }) => jobNamed(id) ?? [])
      const isNeeded = (name: string): boolean =>
        needed.some(({ id }) => id.toLowerCase() === name.toLowerCase())
      const names = valuesOf(typeOf(key.index))?.map(String)
      const stray = names?.find(name => !isNeeded(name))
      // Where the names cannot be seen, only a package is sure not to know the ids that its jobs get.
      const isOwn = at(part.word).file === job.package?.file && !/--/.test(spelt(key.index))
      const renamed = needed.find(
        ({ id, sourceId, package: owner }) =>
          id !== sourceId && (names ? sourceId === stray : isOwn && owner === job.package)
      )
      if (stray === undefined && !renamed) continue
      report({
        code: 'computed-job',
        at: at(part.word),
        message: renamed
          ? `job ${quote(renamed.sourceId)} gets the id ${quote(renamed.id)} in the workflow, and a job name that an expression computes is not rewritten to match`
          : `this looks for ${quote(stray ?? '')}, which is not among the "needs" of job ${quote(job.id)}`,
        hint: renamed
          ? `name each job directly, as in needs.${renamed.sourceId}, or compute the whole id`
          : 'add that job to "needs", and use its id in the workflow'
      })
    }
}
