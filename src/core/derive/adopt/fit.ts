import { workflowOf, type Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { readInputs, type Input } from '../../sources/inputs.js'
import { memoized } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { isPinned } from '../../workflow/uses.js'
import { readYaml } from '../../yaml/read.js'
import {
  entry,
  get,
  isTrue,
  mapping,
  nameOf,
  scalar,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isSame, isSameWorkflow, sizeOfTree } from '../patch/measure.js'
import { remoteUsesIn } from '../patch/refs.js'
import { compact, listOver } from '../patch/values.js'
import { keysBetween } from '../patch/workflow.js'
import { anyValueFor, markedValues, valuesAskedBy } from './read-inputs.js'

/** A file of the library, whether or not it is written yet. */
export interface BaseFile {
  readonly name: string
  readonly file: SourceFile
  /** The base that it extends, if that is not written yet either. */
  readonly under?: BaseFile
}

/** Assembles entries of one manifest. */
export interface Assembler {
  /** Its root `with`. */
  readonly given: readonly Entry[]
  /** With `actions` applied. It is unsound after any error. */
  readonly assemble: (base: BaseFile, keys: Mapping) => { pipeline: Pipeline; isSound: boolean } | undefined
}

/** Each takes one more assembly. */
const MOST_SWITCHES = 16

export const inputsOfBase = memoized(({ file }: BaseFile): Input[] =>
  readInputs(get(readYaml(file, IGNORE_PROBLEMS)?.root, 'inputs'), IGNORE_PROBLEMS)
)

const withOf = (values: readonly Entry[]): Entry[] =>
  values.length > 0 ? [entry('with', compact(values))] : []

/** Fits workflows to the bases of one manifest. */
export class Fitter {
  /** What a base gives with every part turned on, and each value marked. */
  readonly outline = memoized((base: BaseFile): Mapping | undefined => {
    const assembled = this.assembler.assemble(base, mapping(withOf(markedValues(inputsOfBase(base)))))
    return assembled && workflowOf(assembled.pipeline)
  })

  readonly #known = memoized((base: BaseFile) => memoized((workflow: Mapping) => this.#fit(base, workflow)))

  constructor(private readonly assembler: Assembler) {}

  /** The smallest entry that makes a base give exactly this workflow, if any does. */
  entryFor(base: BaseFile, workflow: Mapping): Mapping | undefined {
    return this.#known(base)(workflow)
  }

  /** The workflow that an entry gives, unless it has an error. */
  workflowFor(base: BaseFile, keys: Mapping): Mapping | undefined {
    const result = this.assembler.assemble(base, keys)
    return result?.isSound ? workflowOf(result.pipeline) : undefined
  }

  #fit(base: BaseFile, workflow: Mapping): Mapping | undefined {
    const [inputs, outline] = [inputsOfBase(base), this.outline(base)]
    if (!outline) return undefined
    const presetOf = (input: Input): Node | undefined =>
      (this.assembler.given.find(one => nameOf(one) === input.name) ?? input.default)?.value
    const entryWith = (values: ReadonlyMap<string, Node>): Mapping | undefined => {
      const given = inputs.flatMap(input => {
        const preset = presetOf(input)
        const value = values.get(input.name) ?? preset ?? anyValueFor(input)
        return isSame(value, preset)
          ? []
          : entry(input.name, value.kind === 'sequence' ? listOver(preset, value) : value)
      })
      const { pipeline } = this.assembler.assemble(base, mapping(withOf(given))) ?? {}
      return (
        pipeline &&
        mapping([...withOf(given), ...offSwitches(pipeline, workflow), ...keysBetween(pipeline, workflow)])
      )
    }

    let values = valuesAskedBy(inputs, outline, workflow)
    let best = entryWith(values)
    // A boolean that shows nowhere turns jobs or steps on.
    for (const input of inputs
      .filter(({ type, name }) => type === 'boolean' && !values.has(name))
      .slice(0, MOST_SWITCHES)) {
      const other = new Map(values).set(input.name, scalar(!isTrue(presetOf(input))))
      const tried = entryWith(other)
      if (tried && (!best || sizeOfTree(tried) < sizeOfTree(best))) [values, best] = [other, tried]
    }
    const result = best && this.workflowFor(base, best)
    return result && isSameWorkflow(result, workflow) ? best : undefined
  }
}

/** Pins would be looked up later, and change what is now compared. */
const offSwitches = ({ sources }: Pipeline, workflow: Mapping): Entry[] =>
  sources.configuration.pinsActions && !remoteUsesIn(workflow).every(isPinned)
    ? [entry('pin_actions', scalar(false))]
    : []
