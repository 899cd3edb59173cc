// `workflow_run` names the workflows that it waits for. If none has that name, it never fires, and GitHub says nothing.
import type { Problem } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { quote } from '../../text/text.js'
import { triggersOf } from '../../workflow/root.js'
import { asScalar, asText, get, oneOrMany, textOf, type Scalar } from '../../yaml/tree.js'
import {
  othersWith,
  workflowName,
  type GeneratedWorkflow,
  type RepositoryWorkflow,
  type RepositoryWorkflows
} from './repository.js'

/** Workflows that GitHub runs with no file in the repository. */
const BUILT_IN =
  /^(pages[ -]build|codeql|dependabot|dependency graph|automatic dependency|copilot|running copilot)/i

const awaitedBy = ({ workflow }: RepositoryWorkflow): Scalar[] =>
  oneOrMany(get(triggersOf(workflow), 'workflow_run', 'workflows')).flatMap(item => asScalar(item) ?? [])

/** The names that a generated workflow has lost: its file's present one, and those of its bases. */
function formerNames(own: GeneratedWorkflow): string[] {
  const { bases } = own.pipeline.sources.configuration
  return [own.previous, ...bases.map(({ merged }) => merged)]
    .flatMap(root => asText(get(root, 'name')) ?? [])
    .filter(name => name !== workflowName(own))
}

const allIn = (repository: RepositoryWorkflows): RepositoryWorkflow[] => [
  ...repository.generated,
  ...othersWith(repository, '')
]

/** A name may be a pattern, and GitHub's handling of case is not documented, so in doubt a name is known. */
const isKnown = (name: string, repository: RepositoryWorkflows): boolean =>
  /[*?+[!\\]/.test(name) ||
  BUILT_IN.test(name) ||
  allIn(repository).some(one =>
    [workflowName(one), one.path].some(it => it.toLowerCase() === name.toLowerCase())
  ) ||
  // The name of a file that cannot be read is unknown.
  repository.others.length > othersWith(repository, '').length ||
  repository.mayLackFiles()

/** A generated workflow waits for one that the repository lacks. */
export function unknownAwaited(own: GeneratedWorkflow, repository: RepositoryWorkflows): Problem[] {
  // A workflow that stands alone is being tried out, as in a library's own CI.
  if (repository.generated.length + repository.others.length < 2) return []
  return awaitedBy(own).flatMap((node): Problem[] => {
    const name = textOf(node)
    if (isKnown(name, repository)) return []
    const renamed = repository.generated.find(one => formerNames(one).includes(name))
    const at = get(renamed?.workflow, 'name')?.span
    const names = allIn(repository).flatMap(one => (one === own ? [] : workflowName(one)))
    return [
      {
        code: 'dead-trigger',
        at: node.span,
        message: `this waits for a workflow called ${quote(name)}, and the repository has none`,
        related: renamed && at && [{ at, message: `${renamed.path} gets another name here` }],
        hint: renamed
          ? `wait for ${quote(workflowName(renamed))} instead, or give that workflow its old name back`
          : suggest(name, names, "name one of the repository's workflows, which are")
      }
    ]
  })
}

/** A workflow that this run does not generate waits for a name that a generated one has lost. */
export function abandonedWaiters(own: GeneratedWorkflow, repository: RepositoryWorkflows): Problem[] {
  const former = formerNames(own)
  return (former.length > 0 ? othersWith(repository, 'workflow_run') : [])
    .flatMap(awaitedBy)
    .filter(node => former.includes(textOf(node)) && !isKnown(textOf(node), repository))
    .map(node => ({
      code: 'dead-trigger',
      at: get(own.workflow, 'name')?.span ?? own.pipeline.sources.configuration.own.at,
      message: `this workflow is now called ${quote(workflowName(own))}, but ${node.span.file.path} waits for ${quote(textOf(node))}`,
      related: [{ at: node.span, message: 'this trigger will never fire' }],
      hint: 'change the name in that trigger too, or give this workflow its old name back'
    }))
}
