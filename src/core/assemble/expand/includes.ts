import {
  IGNORE_PROBLEMS,
  isFatal,
  noting,
  Refusal,
  silently,
  type Problem,
  type Report
} from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import type { Fragment } from '../../sources/fragments.js'
import { warnOfUnusedValues } from '../../sources/inputs.js'
import type { ProjectHook } from '../../sources/project.js'
import { MAX_INCLUDE_DEPTH, MAX_INCLUDES } from '../../text/limits.js'
import { routeOf } from '../../text/source-file.js'
import { digits, quote } from '../../text/text.js'
import { broughtIn } from '../../yaml/origin.js'
import {
  describe,
  entriesOf,
  find,
  get,
  isNull,
  nameOf,
  omit,
  oneOrMany,
  set,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { isEnabled } from './enabled.js'
import type { Found, FragmentIndex, Holder } from './fragment-index.js'
import { withCommentsAbove, type InputScope, type InputSubstitution } from './input-substitution.js'
import { valuesOfInputs } from './input-values.js'
import { mergedJob } from './merge.js'

const STEP_KEYS = ['include', 'with', 'enabled']

type Part = 'steps' | 'job'

/** A fragment's part with its inputs in, and the file that it is from. It is empty after an error. */
type Opening = { node: Node; from: Holder }[]

/** Puts fragments in place of `include`, and spreads the lists inside `steps`. */
export class Includes {
  #faults = 0
  #count = 0
  #stepsLeftOut: Node[] = []

  /** @param preview Opens the includes that are not enabled, without reporting anything. */
  constructor(
    private readonly index: FragmentIndex,
    private readonly substitution: InputSubstitution,
    private readonly report: Report,
    private readonly preview?: Includes
  ) {}

  /** Expands one job or directive. If that fails, the result has no body. */
  inHook<Kind extends ProjectHook>(hook: Kind, holder: Holder): Kind {
    const { body, directive } = hook
    if (!body) return hook
    const before = this.#faults + this.substitution.faults
    this.#stepsLeftOut = []
    const included = this.#jobsIncludedBy(body, holder, 0)
    const own = this.#withSteps(omit(body, 'include'), 'steps', holder, 0)
    if (own === body && !directive && this.#faults + this.substitution.faults === before) return hook
    const isExtend = directive?.kind === 'extend'
    const result = {
      ...hook,
      body: isExtend ? own : this.#joined(included, own),
      directive: directive && {
        ...directive,
        included: isExtend ? included : [],
        patches: directive.patches.map(patch =>
          patch.verb === 'merge' ? patch : { ...patch, steps: this.#steps(patch.steps, holder, 0) }
        )
      },
      stepsLeftOut: this.#stepsLeftOut
    }
    return this.#faults + this.substitution.faults === before ? result : { ...hook, body: undefined }
  }

  #refuse(problem: Problem): [] {
    this.#faults++
    this.report(problem)
    return []
  }

  #joined([first, ...rest]: readonly Mapping[], own: Mapping): Mapping {
    if (!first) return own
    const { entries } = [...rest, own].reduce((base, over) => mergedJob(base, over, this.report), first)
    return { ...own, entries, flow: false }
  }

  /** The fragments' jobs, lowest first. They stay apart, so that a list edit or a `null` in one reaches all beneath it. */
  #jobsIncludedBy(job: Mapping, holder: Holder, depth: number): Mapping[] {
    const member = find(job, 'include')
    return (member ? (isNull(member.value) ? [member.value] : oneOrMany(member.value)) : []).flatMap(item =>
      (find(item, 'include')
        ? this.#openStepLike(item, 'job', holder, depth)
        : this.#open(item, 'job', undefined, holder, depth)
      ).flatMap(({ node, from }) =>
        node.kind === 'mapping'
          ? [
              ...this.#jobsIncludedBy(node, from, depth + 1),
              this.#withSteps(omit(node, 'include'), 'steps', from, depth + 1)
            ]
          : []
      )
    )
  }

  #withSteps(node: Mapping, key: string, holder: Holder, depth: number): Mapping {
    const list = get(node, key)
    const isPlain = (item: Node): boolean =>
      item.kind === 'mapping' && !find(item, 'include') && !find(item, 'parallel')
    if (list?.kind !== 'sequence' || list.items.every(isPlain)) return node
    const items = this.#steps(list.items, holder, depth)
    return items.length === list.items.length && items.every((item, at) => item === list.items[at])
      ? node
      : set(node, key, { ...list, items })
  }

  #steps(items: readonly Node[], holder: Holder, depth: number): Node[] {
    return items.flatMap(item => {
      if (item.kind === 'sequence') return withCommentsAbove(this.#steps(item.items, holder, depth), item)
      if (item.kind === 'scalar') return item
      if (!find(item, 'include')) return this.#withSteps(item, 'parallel', holder, depth)
      const { preview } = this
      if (preview && !isEnabled(item, IGNORE_PROBLEMS))
        for (const step of silently(() => preview.#steps([omit(item, 'enabled')], holder, depth)) ?? [])
          this.#stepsLeftOut.push(step)
      const steps = this.#openStepLike(item, 'steps', holder, depth).flatMap(({ node, from }) =>
        this.#steps(oneOrMany(node), from, depth + 1)
      )
      return withCommentsAbove(steps, item)
    })
  }

  /** Opens `{include, with, enabled}`. */
  #openStepLike(item: Node, part: Part, holder: Holder, depth: number): Opening {
    const stray = entriesOf(item).find(member => !STEP_KEYS.includes(nameOf(member)))
    if (stray)
      return this.#refuse({
        code: 'unknown-source-key',
        at: stray.key.span,
        message: `${quote(nameOf(stray))} cannot be used together with "include"`,
        hint:
          didYouMean(nameOf(stray), STEP_KEYS) ??
          'only "with" and "enabled" can go with "include"; to vary anything else, give the fragment an input'
      })
    return isEnabled(item, this.report)
      ? this.#open(get(item, 'include') ?? item, part, get(item, 'with'), holder, depth)
      : []
  }

  #open(name: Node, part: Part, given: Node | undefined, current: Holder, depth: number): Opening {
    const invalid = ({ span: at }: Node, message: string, hint: string): [] =>
      this.#refuse({ code: 'invalid-source', at, message, hint })
    if (name.kind !== 'scalar' || name.value === null)
      return invalid(
        name,
        `"include" must name a fragment, but is ${describe(name)}`,
        part === 'job' ? 'write a name, or a list of names' : 'write one name for each step'
      )
    if (given && given.kind !== 'mapping' && !isNull(given))
      return invalid(
        given,
        `"with" must be a map, but is ${describe(given)}`,
        'write with: {<input>: <value>}'
      )
    const found = this.index.resolve(name, current)
    if (!found) {
      this.#faults++
      return []
    }
    const { fragment, holder } = found
    const written = fragment[part]
    if (!written)
      return invalid(
        name,
        `the fragment ${quote(fragment.name)} has no "${part}"`,
        part === 'job'
          ? 'include the fragment as an entry of "steps"'
          : 'put the "include" on the job, not among its steps'
      )
    this.#refuseEndless(name, fragment, depth)
    this.substitution.spend(written)
    const note = { at: name.span, message: 'the fragment is included here', fragment: fragment.key.span }
    return [
      {
        node: this.substitution.into(broughtIn(written, note), this.#scopeOf(found, given, name, part)),
        from: holder
      }
    ]
  }

  #refuseEndless(name: Scalar, fragment: Fragment, depth: number): void {
    if (routeOf(name.span).some(note => note.fragment === fragment.key.span))
      throw new Refusal({
        code: 'cycle',
        at: name.span,
        message: `the fragment ${quote(fragment.name)} includes itself`,
        hint: 'remove one "include"'
      })
    if (++this.#count > MAX_INCLUDES)
      throw new Refusal({
        code: 'limit',
        at: name.span,
        message: `fragments are included more than ${digits(MAX_INCLUDES)} times`,
        hint: 'have fragments include each other less often'
      })
    if (depth >= MAX_INCLUDE_DEPTH)
      throw new Refusal({
        code: 'limit',
        at: name.span,
        message: `more than ${MAX_INCLUDE_DEPTH} fragments include one another in a chain`,
        hint: 'merge some of the fragments, so that the chain is shorter'
      })
  }

  /** A fragment's inputs hide those of its file with the same names. Their defaults can still read the file's. */
  #scopeOf({ fragment, holder }: Found, given: Node | undefined, name: Scalar, part: Part): InputScope {
    const ofFile = { ...holder, what: 'this file' }
    const inputs = fragment.inputs.map(input => ({
      ...input,
      default: input.default && {
        key: input.default.key,
        value: this.substitution.into(input.default.value, ofFile)
      }
    }))
    warnOfUnusedValues(entriesOf(given), inputs, this.report)
    const { problems, note } = noting(this.report)
    const own = valuesOfInputs(
      {
        inputs,
        name: `fragment ${quote(fragment.name)}`,
        given: entriesOf(given),
        askedAt: name.span,
        where:
          part === 'job'
            ? `write include: [{include: ${fragment.name}, with: {...}}]`
            : 'set the input under "with"'
      },
      note
    )
    if (problems.some(isFatal)) this.#faults++
    const hidden = new Set(inputs.map(input => input.name))
    const kept = holder.inputs.filter(input => !hidden.has(input.name))
    return {
      inputs: [...inputs, ...kept],
      values: new Map([...[...holder.values].filter(([input]) => !hidden.has(input)), ...own]),
      what: 'this fragment'
    }
  }
}
