import type { Problem } from '../../diagnostics/problem.js'
import { didYouMean, nearest, suggestDeclared } from '../../diagnostics/suggest.js'
import { hasComputedKeys } from '../../expressions/embedded.js'
import { oneLine, quote } from '../../text/text.js'
import { actionUsedBy, calledBy, type LocalFile } from '../../workflow/local.js'
import { stepsOf } from '../../workflow/steps.js'
import {
  asMapping,
  asText,
  entriesOf,
  find,
  get,
  itemsOf,
  lookUp,
  nameOf,
  textOf,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { causesOf } from '../causes.js'
import type { PartRule, Subject } from '../subject.js'

/** The key that each kind of action needs under `runs`. */
const RUNS: readonly [RegExp, string][] = [
  [/^composite$/i, 'steps'],
  [/^docker$/i, 'image'],
  [/^node\d+$/i, 'main']
]

function faultOfAction(action: Mapping): string | undefined {
  const using = asText(get(action, 'runs', 'using'))
  if (using === undefined) return 'it has no "runs.using"'
  const needed = RUNS.find(([pattern]) => pattern.test(using))?.[1]
  if (needed === undefined) return `no runner knows "using: ${oneLine(using)}"`
  if (!get(action, 'runs', needed)) return `it has no "runs.${needed}"`
  return itemsOf(get(action, 'runs', 'steps')).some(step => find(step, 'run') && !find(step, 'shell'))
    ? 'one of its steps has "run" and no "shell"'
    : undefined
}

/** A library's text is copied into the workflow, so a local path in it cannot mean the library's own repository. */
function libraryHint(uses: Node, { sources, configuration }: Subject): string | undefined {
  const isRemote = [...configuration.bases, ...sources.packages].some(
    ({ file, remote }) => remote && file === uses.span.file
  )
  const isOwn = [configuration.file, sources.project?.file].includes(uses.span.file)
  const start = asText(uses)?.slice(0, 2) ?? ''
  return isRemote || (start === '$/' && !isOwn)
    ? `in a base or a package, ${quote(start)} points into the repository that runs the workflow, not into the library; add the file to this repository, or have the library write <owner>/<repo>/<path>@<ref>`
    : undefined
}

function fileProblem(file: LocalFile, uses: Node, isAction: boolean, subject: Subject): Problem | undefined {
  if (file.state === 'missing')
    return {
      code: 'local-file',
      at: uses.span,
      message: isAction
        ? `there is no action in ${file.path ? quote(file.path) : "the repository's root"}`
        : `there is no workflow ${quote(file.path)}`,
      hint:
        libraryHint(uses, subject) ??
        didYouMean(file.path.replace(/.*\//, ''), file.neighbours) ??
        'correct the path, which is relative to the repository root; a sparse checkout needs that file too'
    }
  const fault =
    file.state === 'unreadable'
      ? file.fault
      : file.state === 'found' && isAction
        ? faultOfAction(file.root)
        : undefined
  return fault === undefined || file.state === 'unknown'
    ? undefined
    : {
        code: 'local-file',
        at: uses.span,
        message: `${file.path} cannot be used: ${fault}`,
        hint: 'mend that file'
      }
}

/** The runner only warns of an input that an action lacks, and does not enforce `required`. */
function checkActionInputs(
  step: Node,
  uses: Node,
  path: string,
  action: Mapping,
  tell: (at: Node, message: string, hint: string) => void
): void {
  const [given, declared] = [get(step, 'with'), get(action, 'inputs')]
  if (hasComputedKeys(given)) return
  const names = entriesOf(declared).map(nameOf)
  const builtIn = asText(get(action, 'runs', 'using')) === 'docker' ? ['args', 'entrypoint'] : []
  const mistyped = new Set<string | undefined>()
  for (const { key } of entriesOf(given)) {
    const name = textOf(key)
    const input = lookUp(declared, name)
    const deprecation = asText(get(input?.value, 'deprecationMessage'))
    if (deprecation)
      tell(key, `${path} deprecates its input ${quote(name)}`, `its notice says ${quote(deprecation)}`)
    if (input || builtIn.includes(name)) continue
    mistyped.add(nearest(name, names))
    tell(key, `${path} has no input ${quote(name)}`, suggestDeclared(name, names))
  }
  for (const member of entriesOf(declared))
    if (
      asText(get(member.value, 'required')) === 'true' &&
      !find(member.value, 'default') &&
      !lookUp(given, nameOf(member)) &&
      !mistyped.has(nameOf(member))
    )
      tell(uses, `${path} requires the input ${quote(nameOf(member))}`, 'set the input under "with"')
}

export const localFiles: PartRule = ({ job, body }, subject, report) => {
  const { files } = subject
  const steps = stepsOf(body)
  for (const holder of job ? [body, ...steps] : []) {
    const uses = get(holder, 'uses')
    if (!uses) continue
    const file = holder === body ? calledBy(body, files) : actionUsedBy(holder, steps, files)
    const problem = fileProblem(file, uses, holder !== body, subject)
    if (problem) report(problem)
    else if (file.state === 'found' && holder !== body)
      checkActionInputs(holder, uses, file.path, file.root, ({ span: at }, message, hint) =>
        report({
          code: 'action-input',
          at,
          message,
          related:
            at === uses.span && asMapping(get(holder, 'with'))?.removed?.length
              ? causesOf(job, 'steps', at)
              : [],
          hint
        })
      )
  }
}
