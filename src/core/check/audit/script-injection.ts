import type { Flow } from '../../expressions/flow.js'
import { locate } from '../../yaml/locate.js'
import { textOf } from '../../yaml/tree.js'
import { scriptOf, type Rule } from '../subject.js'
import { interpolationsIn, startsAs } from './interpolations.js'

const under = (holders: readonly string[], fields: readonly string[]): string[] =>
  holders.flatMap(holder => fields.map(field => `github.event.${holder}.${field}`))

/** What anyone who can open an issue or a pull request gets to write. */
const OUTSIDERS = [
  'github.head_ref',
  ...under(['issue', 'pull_request', 'discussion'], ['title', 'body']),
  ...under(['comment', 'review', 'review_comment', 'answer'], ['body']),
  ...under(['changes'], ['title.from', 'body.from']),
  ...under(['pull_request.head', 'workflow_run.pull_requests.*.head'], ['ref', 'label']),
  ...under(
    ['pull_request.head.repo', 'workflow_run.head_repository'],
    ['default_branch', 'description', 'homepage']
  ),
  ...under(['workflow_run', 'workflow_job', 'check_suite', 'check_run.check_suite'], ['head_branch']),
  ...under(['workflow_run'], ['display_title']),
  ...under(['pages.*'], ['page_name', 'title']),
  ...under(
    [
      'head_commit',
      'commits.*',
      'workflow_run.head_commit',
      'merge_group.head_commit',
      'check_suite.head_commit'
    ],
    ['message', 'author.name', 'author.email', 'committer.name', 'committer.email']
  )
].map(path => path.split('.'))

const isOutsiders = ({ path, isWhole }: Flow): boolean =>
  OUTSIDERS.some(pattern => (isWhole || path.length === pattern.length) && startsAs(path, pattern))

export const scriptInjection: Rule = ({ steps }, report) => {
  for (const step of steps) {
    const script = scriptOf(step)
    if (!script || !/head_ref|event|env|tojson/i.test(textOf(script))) continue
    for (const { start, end, flows } of interpolationsIn(script, step.envs)) {
      // On its own in JavaScript, JSON is a literal.
      const takesJson =
        step.action !== undefined &&
        /[=(,:] ?$/.test(textOf(script).slice(Math.max(0, start - 2), start)) &&
        /^[\s;,)]?$/.test(textOf(script).charAt(end))
      const flow = flows.find(one => isOutsiders(one) && !(takesJson && one.isWhole))
      if (!flow) continue
      const variable = step.action ? 'process.env.TEXT' : '"$TEXT"'
      report({
        code: 'script-injection',
        at: locate(script, start, end),
        message: `outsiders can write ${flow.isWhole ? 'parts of ' : ''}${flow.path.join('.')}, and here that text becomes part of the script, so they can run their own commands`,
        hint: `put the expression into a variable under "env", such as TEXT, and have the script read ${variable}`
      })
    }
  }
}
