import type { Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import type { Fragment } from '../../sources/fragments.js'
import { SEPARATOR } from '../../sources/ids.js'
import { groupBy, uniqueBy } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { listOf, quote } from '../../text/text.js'
import { textOf, type Scalar } from '../../yaml/tree.js'
import type { InputScope } from './input-substitution.js'

/** A file whose text can include fragments, and may have some. */
export interface Holder extends Pick<InputScope, 'inputs' | 'values'> {
  readonly file: SourceFile
  readonly fragments: readonly Fragment[]
  /** What goes before `--` to name one of its fragments. */
  readonly id: string | undefined
  readonly isPackage: boolean
  /** It sees the fragments of no configuration or base from this level up, since those use it. */
  readonly usedFrom: number
  readonly level: number
}

export interface Found {
  readonly fragment: Fragment
  readonly holder: Holder
}

/** Finds the fragment that a name stands for, which depends on the file that the name was written in. */
export class FragmentIndex {
  readonly #byName: ReadonlyMap<string, readonly Found[]>
  readonly #byFile: ReadonlyMap<SourceFile, Holder>

  readonly #seen = new Map<Holder, string[]>()

  constructor(
    holders: readonly Holder[],
    private readonly isComplete: boolean,
    private readonly report: Report
  ) {
    this.#byName = groupBy(
      holders.flatMap(holder => holder.fragments.map(fragment => ({ fragment, holder }))),
      ({ fragment }) => fragment.name
    )
    this.#byFile = new Map(holders.map(holder => [holder.file, holder]))
  }

  /** @param current The file whose text is being expanded. The name may have come into it through an input. */
  resolve(node: Scalar, current: Holder): Found | undefined {
    const writer = node.span.file === current.file ? current : (this.#byFile.get(node.span.file) ?? current)
    const sees = ({ holder }: Found): boolean =>
      holder === writer || holder.isPackage || holder.level < writer.usedFrom
    const [, id, name = ''] = /^(?:(.*)--)?(.*)$/s.exec(textOf(node)) ?? []
    const named = (this.#byName.get(name) ?? []).filter(({ holder }) => id === undefined || holder.id === id)
    const own =
      named.find(({ holder }) => holder === writer) ?? named.find(({ holder }) => holder === current)
    // What a file's users load must not change what it means.
    const beneath = named.filter(found => sees(found) && found.holder.level <= writer.level)
    // Two copies of a file differ only by its inputs.
    const [first, ...others] = own
      ? [own]
      : uniqueBy(beneath.length > 0 ? beneath : named.filter(sees), ({ holder }) =>
          holder.inputs.length > 0 ? holder : holder.file
        )
    if (first && others.length === 0) return first
    if (first) {
      const all = [first, ...others]
      this.report({
        code: 'unknown-fragment',
        at: node.span,
        message: `${all.length} files have a fragment ${quote(name)}`,
        related: all
          .slice(0, 10)
          .map(({ fragment }) => ({ at: fragment.key.span, message: 'this fragment has that name' })),
        hint: `write ${
          listOf(
            all.flatMap(({ holder }) => (holder.id === undefined ? [] : holder.id + SEPARATOR + name)),
            'or'
          ) || 'another name for one of them'
        }`
      })
    } else if (this.isComplete) {
      const names =
        this.#seen.get(writer) ??
        [...this.#byName].flatMap(([known, found]) => (found.some(sees) ? known : []))
      this.#seen.set(writer, names)
      this.report({
        code: 'unknown-fragment',
        at: node.span,
        message: `there is no fragment ${quote(textOf(node))}`,
        hint:
          named.length > 0
            ? 'a package or a base cannot use the fragments of the files that load it; move the fragment into this file, or take the steps as an input'
            : names.length > 0
              ? suggest(name, names, 'the fragments are')
              : 'declare the fragment under "fragments", or load the package that has it'
      })
    }
    return undefined
  }
}
