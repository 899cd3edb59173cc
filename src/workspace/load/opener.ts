import path from 'node:path'
import type { OpenedBase } from '../../core/assemble/expand/chain.js'
import { pathOf } from '../../core/diagnostics/diagnostic.js'
import { Refusal, type Problem } from '../../core/diagnostics/problem.js'
import { didYouMean } from '../../core/diagnostics/suggest.js'
import type { Note, SourceFile, Span } from '../../core/text/source-file.js'
import { listOf, quote } from '../../core/text/text.js'
import { isWorkflowName } from '../../core/workflow/root.js'
import { Budget } from '../../core/yaml/budget.js'
import { textOf, type Scalar } from '../../core/yaml/tree.js'
import { namesIn } from '../files/disk.js'
import { confined, resolveTyped, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { PackageSource } from '../find/layout.js'
import { whereIs, type PathBases } from '../find/path-bases.js'
import type { Remotes } from '../store/remotes.js'

/** What brought in each preset and base, and each package of one: the nearest first. */
export type Routes = ReadonlyMap<string, readonly Note[]>

/** Reads the files of one workflow, or the presets of a manifest, local and remote, within its limits. */
export class Opener {
  readonly budget = new Budget()
  /** The presets and bases that are in this repository. */
  readonly bases: Place[]
  readonly routes: Map<string, readonly Note[]>

  /** @param beneath Has opened the presets of the workflow's manifest. */
  constructor(
    private readonly root: string,
    private readonly remotes: Remotes,
    private readonly reader: SourceReader,
    beneath?: Opener
  ) {
    this.bases = [...(beneath?.bases ?? [])]
    this.routes = new Map(beneath?.routes)
  }

  named(one: PackageSource): SourceFile | undefined {
    return 'place' in one ? this.reader.read(one.place) : this.remotes.read(one.remote, one.entry?.uses.span)
  }

  note(file: SourceFile, at: Span, message: string): void {
    if (!this.routes.has(file.path) && file !== at.file)
      this.routes.set(file.path, [
        { at, message, isAboutLoading: true },
        ...(this.routes.get(at.file.path) ?? [])
      ])
  }

  base(named: Scalar, pathBases: PathBases, what: 'base' | 'preset' = 'base'): OpenedBase | undefined {
    const [text, at] = [textOf(named), named.span]
    const where = whereIs(text, at, pathBases)
    const file =
      'remote' in where
        ? this.remotes.read(where.remote, at)
        : this.#localBase(resolveTyped(where.folder, text), at, what)
    if (file) this.note(file, at, `that ${what} is extended here`)
    return file && { file, remote: 'remote' in where ? where.remote : undefined }
  }

  #localBase(file: string, at: Span, what: string): SourceFile {
    const place = confined(this.root, file, at)
    const neighbours = (): string[] => namesIn(path.dirname(file)).filter(isWorkflowName)
    if (!this.reader.hasExactly(this.root, file, at))
      throw new Refusal({
        code: 'no-match',
        at,
        message: `there is no ${what} ${quote(place.path)}`,
        hint:
          didYouMean(path.basename(file), neighbours()) ??
          `name another file with "extends", or write "extends: null" for none${neighbours().length > 0 ? `; that folder has ${listOf(neighbours())}` : ''}`
      })
    this.bases.push(place)
    return this.reader.read(place)
  }
}

/** A mistake in a base is reported there, with what brought that in. */
export const withRoutes = (problems: readonly Problem[], routes: Routes | undefined): Problem[] =>
  problems.map(problem => {
    const route = routes?.get(pathOf(problem.at) ?? '')
    return route ? { ...problem, related: [...(problem.related ?? []), ...route] } : problem
  })
