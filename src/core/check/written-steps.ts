import type { CustomizedJob } from '../assemble/customize/directives.js'
import { stepsOf } from '../workflow/steps.js'
import { entry, mapping, sequence, type Node } from '../yaml/tree.js'

/** Each whole step that a source writes for a job, also one that is off or that a later change takes out. */
export const writtenStepsOf = ({ original, changes }: CustomizedJob): Node[] => [
  ...stepsOf(original),
  ...changes.flatMap(({ hook, directive }) => {
    const added = directive.patches.flatMap(({ verb, steps }) => (verb === 'merge' ? [] : steps))
    return [...directive.included, hook.body, mapping([entry('steps', sequence(added))])].flatMap(stepsOf)
  })
]
