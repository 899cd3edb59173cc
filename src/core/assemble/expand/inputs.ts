import type { Report } from '../../diagnostics/problem.js'
import { warnOfUnusedValues } from '../../sources/inputs.js'
import type { Package } from '../../sources/package.js'
import { noSuchPackage, type Sources } from '../../sources/sources.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { isEqual } from '../../yaml/equal.js'
import { asMapping, entriesOf, nameOf, type Entry, type Mapping, type Node } from '../../yaml/tree.js'
import type { InputSubstitution } from './input-substitution.js'
import { valuesOfInputs } from './input-values.js'

/** A package with its inputs' values in place. */
export interface FilledPackage extends Package {
  readonly values: ReadonlyMap<string, Node>
}

export interface FilledSources extends Sources {
  readonly packages: readonly FilledPackage[]
}

const fromProjectFor = (owner: Package, project: Sources['project']): readonly Entry[] =>
  entriesOf(project?.inputs.find(member => nameOf(member) === owner.id)?.value)

/** Each input's value: its default, under the `with` of its entry, under the project's. */
function valuesFor(
  owner: Package,
  { project }: Sources,
  isComplete: boolean,
  report: Report
): Map<string, Node> {
  const fromEntries = uniqueBy(owner.given, nameOf, (repeat, first) => {
    if (isEqual(repeat.value, first.value)) return
    report({
      code: 'invalid-input',
      at: repeat.key.span,
      message: `two entries give input ${quote(nameOf(repeat))} of package ${quote(owner.id)} different values`,
      related: [{ at: first.key.span, message: 'the other value is here' }],
      hint: 'to load the file twice, give each entry an "as"'
    })
  })
  return valuesOfInputs(
    {
      inputs: owner.inputs,
      name: `package ${quote(owner.id)}`,
      given: [...fromEntries, ...fromProjectFor(owner, project)],
      askedAt: owner.id === owner.ownId ? undefined : owner.idNode.span,
      where: isComplete
        ? `set the input under "with" in the package's entry in "packages", or under inputs.${owner.id} in the project file`
        : undefined
    },
    report
  )
}

function checkProjectInputs({ packages, project, isComplete }: Sources, report: Report): boolean {
  const ids = packages.map(({ id }) => id)
  const known = new Set(ids)
  const strays = (project?.inputs ?? []).filter(member => isComplete && !known.has(nameOf(member)))
  for (const { key } of strays) report({ ...noSuchPackage(key, ids), code: 'invalid-input' })
  return strays.length === 0
}

/** The packages with their inputs' values in place. A job whose reference cannot be filled is in error. */
export function withInputs(
  sources: Sources,
  substitution: InputSubstitution,
  report: Report
): FilledPackage[] {
  const isComplete = checkProjectInputs(sources, report) && sources.isComplete
  return sources.packages.map(owner => {
    const values = valuesFor(owner, sources, isComplete, report)
    if (owner.inputs.length === 0) return { ...owner, values }
    // With "as", one file's jobs are gone through many times.
    for (const { body } of owner.hooks) if (body) substitution.spend(body)
    const filled = (node: Node | undefined): Mapping | undefined => {
      const before = substitution.faults
      const result = node && substitution.into(node, { inputs: owner.inputs, values, what: 'this package' })
      return substitution.faults === before ? asMapping(result) : undefined
    }
    const filledEntry = (member: Entry | undefined): Entry | undefined => {
      const value = filled(member?.value)
      return member && value && { key: member.key, value }
    }
    const faults = substitution.faults
    const hooks = owner.hooks.map(hook => ({ ...hook, body: filled(hook.body) }))
    const [env, permissions] = [owner.env, owner.permissions].map(filledEntry)
    // A misspelt reference may be the one that was to read the value.
    if (owner.isWhole && substitution.faults === faults && values.size === owner.inputs.length)
      warnOfUnusedValues([...owner.given, ...fromProjectFor(owner, sources.project)], owner.inputs, report)
    return { ...owner, values, hooks, env, permissions }
  })
}
