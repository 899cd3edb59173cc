import type { Problem } from '../../diagnostics/problem.js'
import { quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import { isLocalUse, useIn } from '../../workflow/uses.js'
import { find, textOf, type Node } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

function usesProblem(holder: Node, isCall: boolean): Problem | undefined {
  const use = useIn(holder)
  if (!use || (use.remote && !isCall)) return undefined
  const { node, remote } = use
  const text = textOf(node)
  if (!text || text.includes('${{')) return undefined
  if (/^\$[/\\].*@/.test(text))
    return refused(
      node,
      `${quote(text)} cannot have an @<ref>`,
      '"$/" is the repository whose workflow runs, at the commit that runs; remove the ref, or write <owner>/<repo>/<path>@<ref>'
    )
  const path = isLocalUse(text) ? text : remote?.name
  if (isCall && !/^([.$]|[^/]+\/[^/]+)\/\.github\/workflows\/[^/@]+\.ya?ml$/.test(path ?? ''))
    return refused(
      node,
      `${quote(text)} does not name a reusable workflow`,
      'write <owner>/<repo>/.github/workflows/<file>.yml@<ref>, or ./.github/workflows/<file>.yml; an action goes in a step'
    )
  if (path !== undefined || /^docker:\/\/\S/.test(text)) return undefined
  return refused(
    node,
    `${quote(text)} does not name an action${text.includes('@') ? '' : ': it has no @<ref>'}`,
    'write <owner>/<repo>[/<path>]@<ref>, ./<path> or docker://<image>'
  )
}

export const badUses: PartRule = ({ job, body }, _, report) => {
  if (!job) return
  const own = find(body, 'runs-on') ? undefined : usesProblem(body, true)
  for (const problem of [own, ...stepsOf(body).map(step => usesProblem(step, false))])
    if (problem) report(problem)
}
