import { workflowOf, type Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import type { Override } from '../../emit/own-refs.js'
import { readInputs, type Input } from '../../sources/inputs.js'
import { memoized, uniqueBy } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { isPinned } from '../../workflow/uses.js'
import { readYaml } from '../../yaml/read.js'
import {
  entriesOf,
  entry,
  get,
  isTrue,
  mapping,
  nameOf,
  scalar,
  set,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isSame, isSameWorkflow, sizeOfTree } from '../patch/measure.js'
import { refKey, remoteUsesIn } from '../patch/refs.js'
import { compact, listOver, REMOVAL } from '../patch/values.js'
import { keysBetween } from '../patch/workflow.js'
import { withoutResultsOf } from './everywhere.js'
import type { Member } from './kinds.js'
import { markedValues, valuesAskedBy } from './read-inputs.js'

/** For each workflow that a base was drafted from, the values of its inputs by name. */
export type ValuesByMember = ReadonlyMap<Member, ReadonlyMap<string, Node>>

/** A file that an entry can extend, whether or not it is written yet. */
export interface BaseFile {
  /** A `preset` base is one of the library's with a preset's entry over it. A `repository` one is no part of the library. */
  readonly origin: 'library' | 'preset' | 'new' | 'repository'
  /** As `extends` names it. */
  readonly name: string
  readonly file: SourceFile
  readonly values?: ValuesByMember
}

/** What a manifest says to get one workflow from a base. */
export interface Fit {
  /** The keys of its entry, but for `extends`. */
  readonly keys: Mapping
  /** The changes under `everywhere` that have to pass it by. */
  readonly declined: readonly string[]
}

export interface Assembled {
  /** With `actions` applied. */
  readonly pipeline: Pipeline
  /** What the entries of `actions` at the manifest's root did. */
  readonly fromRoot: readonly Override[]
  /** False after any error. */
  readonly isSound: boolean
}

/** Assembles entries of one manifest. */
export interface Assembler {
  /** The value that an input has unless the entry of this file name gives it one. */
  readonly valueOf: (input: Input, base: BaseFile, name: string) => Node | undefined
  /** The names of the changes under `everywhere` that are for this file name, in order. */
  readonly changesFor: (name: string) => readonly string[]
  readonly assemble: (base: BaseFile, name: string, fit: Fit) => Assembled | undefined
}

/** How many inputs are tried both on and off. Each takes one more assembly. */
const MOST_SWITCHES = 16

export const inputsOfBase = memoized(({ file }: BaseFile): Input[] =>
  readInputs(get(readYaml(file, IGNORE_PROBLEMS)?.root, 'inputs'), IGNORE_PROBLEMS)
)

const withOf = (values: readonly Entry[]): Entry[] =>
  values.length > 0 ? [entry('with', compact(values))] : []

/** Turns `pin_actions` off for a workflow with tags, since `update` would otherwise replace them with commits. */
const pinsOff = ({ sources }: Pipeline, workflow: Mapping): Entry[] =>
  sources.configuration.pinsActions && !remoteUsesIn(workflow).every(isPinned)
    ? [entry('pin_actions', scalar(false))]
    : []

/** Turns down each entry of the root's `actions` that gives a ref which the workflow does not have throughout. */
function rootRefsOff({ fromRoot }: Assembled, workflow: Mapping): Entry[] {
  const uses = remoteUsesIn(workflow)
  const unwanted = fromRoot.filter(({ result }) =>
    uses.some(use => use.name === result.name && refKey(use) !== refKey(result))
  )
  return [...new Set(unwanted.map(({ entry: { key } }) => textOf(key)))].map(key => entry(key, REMOVAL))
}

/** Fits workflows to the bases of one manifest. */
export class Fitter {
  readonly #outlines = memoized<BaseFile, Map<string, Mapping | undefined>>(() => new Map())
  /** By base, workflow and file name, since many repositories have the very same file. */
  readonly #fits = memoized<BaseFile, (workflow: Mapping) => Map<string, Fit | undefined>>(() =>
    memoized(() => new Map())
  )

  constructor(private readonly assembler: Assembler) {}

  /** What a base gives with every part turned on, and each input's value marked. */
  outline(base: BaseFile, name: string): Mapping | undefined {
    const known = this.#outlines(base)
    if (!known.has(name)) {
      const assembled = this.#withoutChanges(base, name, withOf(markedValues(inputsOfBase(base))))
      known.set(name, assembled && workflowOf(assembled.pipeline))
    }
    return known.get(name)
  }

  /** What makes a base give exactly this workflow, if anything does. */
  fit(base: BaseFile, member: Member): Fit | undefined {
    const known = this.#fits(base)(member.workflow)
    if (!known.has(member.name)) {
      const keys = this.#keysFor(base, member)
      known.set(member.name, keys && this.#underChanges(base, member, keys))
    }
    return known.get(member.name)
  }

  /** The workflow that an entry gives, unless it has an error. */
  workflowFor(base: BaseFile, name: string, fit: Fit): Mapping | undefined {
    const result = this.assembler.assemble(base, name, fit)
    return result?.isSound ? workflowOf(result.pipeline) : undefined
  }

  #withoutChanges(base: BaseFile, name: string, keys: readonly Entry[]): Assembled | undefined {
    return this.assembler.assemble(base, name, {
      keys: mapping(keys),
      declined: this.assembler.changesFor(name)
    })
  }

  /** The entry with these values. There is none if an input is left without a value, since we make none up. */
  #keysWith(
    base: BaseFile,
    { name, workflow }: Member,
    values: ReadonlyMap<string, Node>
  ): Mapping | undefined {
    const given: Entry[] = []
    for (const input of inputsOfBase(base)) {
      const usual = this.assembler.valueOf(input, base, name)
      const value = values.get(input.name) ?? usual
      if (!value) return undefined
      if (!isSame(value, usual))
        given.push(entry(input.name, value.kind === 'sequence' ? listOver(usual, value) : value))
    }
    const first = this.#withoutChanges(base, name, withOf(given))
    const off = first ? rootRefsOff(first, workflow) : []
    const { pipeline } =
      (off.length > 0
        ? this.#withoutChanges(base, name, [...withOf(given), entry('actions', mapping(off))])
        : first) ?? {}
    if (!pipeline) return undefined
    const keys = mapping([
      ...withOf(given),
      ...pinsOff(pipeline, workflow),
      ...keysBetween(pipeline, workflow)
    ])
    const refs = uniqueBy([...entriesOf(get(keys, 'actions')), ...off], nameOf)
    return off.length > 0 ? set(keys, 'actions', mapping(refs)) : keys
  }

  /** The smallest entry that gives the workflow while `everywhere` changes nothing. */
  #keysFor(base: BaseFile, member: Member): Mapping | undefined {
    const [inputs, outline] = [inputsOfBase(base), this.outline(base, member.name)]
    if (!outline) return undefined
    const usualOf = (input: Input): Node | undefined => this.assembler.valueOf(input, base, member.name)
    const drafted = inputs.flatMap(input => {
      const value = usualOf(input) ? undefined : base.values?.get(member)?.get(input.name)
      return value ? [[input.name, value] as const] : []
    })
    let values = new Map([...drafted, ...valuesAskedBy(inputs, outline, member.workflow)])
    // A boolean that shows nowhere in the workflow turns jobs or steps on, so each is tried both ways.
    const switches = inputs.filter(({ type, name }) => type === 'boolean' && !values.has(name))
    for (const input of switches) values.set(input.name, scalar(isTrue(usualOf(input))))
    let best = this.#keysWith(base, member, values)
    for (const input of switches.slice(0, MOST_SWITCHES)) {
      const other = new Map(values).set(input.name, scalar(!isTrue(usualOf(input))))
      const tried = this.#keysWith(base, member, other)
      if (tried && (!best || sizeOfTree(tried) < sizeOfTree(best))) [values, best] = [other, tried]
    }
    return best
  }

  /** Takes all changes under `everywhere` that leave the workflow as it is, and checks the result. */
  #underChanges(base: BaseFile, { name, workflow }: Member, keys: Mapping): Fit | undefined {
    const declining = (declined: readonly string[]): Fit | undefined => {
      const assembledWith = memoized((some: Mapping) =>
        this.assembler.assemble(base, name, { keys: some, declined })
      )
      const distanceOf = (some: Mapping): number => {
        const { isSound, pipeline } = assembledWith(some) ?? {}
        if (!isSound || !pipeline) return Infinity
        if (isSameWorkflow(workflowOf(pipeline), workflow)) return 0
        return 1 + sizeOfTree(mapping(keysBetween(pipeline, workflow)))
      }
      const changes = assembledWith(keys)?.pipeline.sources.configuration.everywhere.all ?? []
      const rest = withoutResultsOf(changes, keys, distanceOf)
      return rest && { keys: rest, declined }
    }
    const changes = this.assembler.changesFor(name)
    const withAll = declining([])
    if (withAll ?? changes.length === 0) return withAll
    return changes.reduce(
      (best, change) => best && (declining(best.declined.filter(other => other !== change)) ?? best),
      declining(changes)
    )
  }
}
