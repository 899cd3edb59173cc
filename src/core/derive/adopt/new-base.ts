import { IGNORE_PROBLEMS, silently } from '../../diagnostics/problem.js'
import { commonest, sumOf } from '../../text/collections.js'
import { SourceFile } from '../../text/source-file.js'
import { stepsOf } from '../../workflow/steps.js'
import { readYaml } from '../../yaml/read.js'
import { asText, BLANK, entriesOf, get, nameOf, type Node } from '../../yaml/tree.js'
import { sourceText } from '../import/draft.js'
import { adoptionOf, type Adoption, type Planning } from './adoption.js'
import { baseFor } from './base.js'
import { freeName } from './file-names.js'
import type { BaseFile } from './fit.js'
import { closeGroupsOf, type Member } from './kinds.js'

/** A base is drafted from at most this many workflows, so that the time grows only with their number. */
const MOST_DRAFTED = 200
/** How often a base is drafted again without the members that it does not fit. */
const MOST_REDRAFTS = 2

/** At most this many of the items, taken evenly from the whole list. */
const sampleOf = <Item>(items: readonly Item[], most: number): Item[] =>
  items.filter(
    (_, at) =>
      items.length <= most ||
      Math.floor((at * most) / items.length) !== Math.floor(((at - 1) * most) / items.length)
  )

/** The file name that most members have. If that is taken, the workflow's own name or a job's id is added. */
function nameFor(members: readonly Member[], taken: readonly string[]): string {
  const [{ name, workflow } = { name: '', workflow: BLANK }] = commonest(members, one => one.name)
  return freeName(
    name,
    [asText(get(workflow, 'name')) ?? '', ...entriesOf(get(workflow, 'jobs')).map(nameOf)],
    taken
  )
}

function draftFor(kind: readonly Member[], taken: readonly string[]): BaseFile | undefined {
  const { tree, values } = baseFor(sampleOf(kind, MOST_DRAFTED))
  const text = entriesOf(get(tree, 'jobs')).length > 0 ? silently(() => sourceText('base', tree)) : undefined
  const name = nameFor(kind, taken)
  return text === undefined ? undefined : { origin: 'new', name, file: new SourceFile(name, text), values }
}

/** The workflows of one kind that a new base fits, if it fits at least two. */
function byNewBase(
  kind: readonly Member[],
  planning: Planning,
  redrafts = MOST_REDRAFTS
): readonly Adoption[] {
  const base = kind.length > 1 ? draftFor(kind, planning.taken) : undefined
  const adoptions = base ? kind.flatMap(member => adoptionOf(member, base, planning) ?? []) : []
  if (adoptions.length < 2) return []
  if (redrafts === 0 || adoptions.length === kind.length) return adoptions
  // Those that stay out must not shape the base.
  const fitting = adoptions.map(({ member }) => member)
  return byNewBase(fitting, planning, redrafts - 1)
}

const countOfSteps = (workflow: Node | undefined): number =>
  sumOf(entriesOf(get(workflow, 'jobs')), ({ value }) => stepsOf(value).length)

/** Whether a base has at most half as many steps as its workflows. */
const isThin = (adoptions: readonly Adoption[]): boolean =>
  sumOf(adoptions, ({ base }) => countOfSteps(readYaml(base.file, IGNORE_PROBLEMS)?.root)) * 2 <=
  sumOf(adoptions, ({ member }) => countOfSteps(member.workflow))

/**
 * Adopts the workflows of one kind by a new base. Where they fall into groups that share little, as when `ci.yml` is
 * for Go in some repositories and for Node in others, each group gets a base of its own.
 */
export function byNewBases(kind: readonly Member[], planning: Planning): readonly Adoption[] {
  const together = byNewBase(kind, planning)
  const groups = isThin(together) ? closeGroupsOf(kind) : []
  const isDivided = groups.length > 1 && groups.flat().length * 3 >= kind.length * 2
  if (together.length > 0 && !isDivided) return together
  return groups.reduce<readonly Adoption[]>((done, group) => {
    const taken = [...planning.taken, ...done.map(({ base }) => base.name)]
    return [...done, ...byNewBase(group, { ...planning, taken })]
  }, [])
}
