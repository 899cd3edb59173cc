// The token of a rollout can read the whole organisation, and anyone who can merge in one repository writes its manifest.
// Whatever is fetched for a manifest ends up in its pull request, so a manifest gets only the library and what that names.
import { scalarAt } from '../../core/derive/fix/mend.js'
import { IGNORE_PROBLEMS, silently } from '../../core/diagnostics/problem.js'
import {
  parseRemote,
  remoteText,
  remoteWithin,
  type RemotePackage,
  type Revision
} from '../../core/sources/remote.js'
import { memoized } from '../../core/text/collections.js'
import type { SourceFile, Span } from '../../core/text/source-file.js'
import { isCommit } from '../../core/workflow/uses.js'
import { readYaml } from '../../core/yaml/read.js'
import { asText, BLANK, mapScalars, textOf, type Scalar } from '../../core/yaml/tree.js'
import type { FetchedFiles, FetchPolicy } from '../../workspace/store/remotes.js'
import { isInLibrary, type LibraryName } from '../find/library-name.js'

/** An action as a file writes it. `ref` is absent where an input gives it. */
interface WrittenAction {
  readonly repository: string
  readonly ref: string | undefined
}

const ACTION = /^(\w[\w.-]*\/[\w.-]+)(?:\/[^@\s]*)?(?:@(.+))?$/

/** The actions that a file of the library names, and all its other texts, since an input's default may be a ref. */
const writtenIn = memoized((file: SourceFile): { actions: WrittenAction[]; texts: Set<string> } => {
  const [actions, texts] = [new Array<WrittenAction>(), new Set<string>()]
  const note = (node: Scalar, path: readonly string[]): Scalar => {
    const text = textOf(node)
    // Under `actions`, the key names the action and the value is its ref.
    const named =
      path.at(-2) === 'actions' ? `${path.at(-1)?.split('@')[0] ?? ''}@${text.replace(/^>=\s*/, '')}` : text
    const [, repository, ref] = ACTION.exec(named) ?? []
    if (repository && ref)
      actions.push({ repository: repository.toLowerCase(), ref: ref.includes('$[[') ? undefined : ref })
    texts.add(text)
    return node
  }
  mapScalars(silently(() => readYaml(file, IGNORE_PROBLEMS))?.root ?? BLANK, note)
  return { actions, texts }
})

/** What may be fetched for one repository. */
export class LibraryOnly implements FetchPolicy {
  readonly reason: string
  readonly #allowed = new Map<string, RemotePackage>()
  readonly #refused = new Set<string>()

  constructor(private readonly library: LibraryName) {
    this.reason = `a rollout fetches only ${library.text} at a tag or a branch, and what its files name; for anything else, `
  }

  /** The repositories whose files are allowed, in lower case. */
  get repositories(): string[] {
    return [...new Set([...this.#allowed.values()].map(({ repository }) => repository.toLowerCase()))]
  }

  readonly mayFetch = (remote: RemotePackage, at: Span | undefined, fetched: FetchedFiles): boolean => {
    const text = remoteText(remote)
    // A commit can be had by its hash even if it is on no branch, as that of a fork's pull request is.
    const isLibrary = isInLibrary(this.library, remote) && !isCommit(remote.ref)
    if (isLibrary || (at && this.#namesAt(at, fetched).includes(text))) this.#allowed.set(text, remote)
    if (!this.#allowed.has(text)) this.#refused.add(text)
    return this.#allowed.has(text)
  }

  readonly mayResolve = ({ repository, ref }: Revision, fetched: FetchedFiles): boolean => {
    const written = [...fetched.keys()].map(writtenIn)
    const isWrittenRef = (action: WrittenAction): boolean =>
      action.ref === undefined ? written.some(({ texts }) => texts.has(ref)) : action.ref === ref
    return written.some(({ actions }) =>
      actions.some(action => action.repository === repository.toLowerCase() && isWrittenRef(action))
    )
  }

  /**
   * Whether a file was refused to the manifest and then allowed, because the library names it too. The plan then has it
   * in two versions, and must be made again.
   */
  hasChangedItsMind(): boolean {
    return [...this.#allowed.keys()].filter(text => this.#refused.delete(text)).length > 0
  }

  /**
   * What the text at a place can name, if a fetched file has it. It is worked out afresh from that file alone, since a
   * manifest's `from` and its inputs have a say in where a path leads. A vendored copy proves nothing: it can be forged.
   */
  #namesAt(at: Span, fetched: FetchedFiles): string[] {
    const origin = fetched.get(at.file)
    const text = origin && asText(scalarAt(at))
    if (!origin || text === undefined) return []
    const inFull = silently(() => parseRemote(text))
    if (inFull) return [remoteText(inFull)]
    const folders = [
      origin.path.replace(/\/?[^/]*$/, ''),
      ...(isInLibrary(this.library, origin) ? [this.library.folder] : [])
    ]
    return folders.flatMap(folder => silently(() => remoteText(remoteWithin(origin, folder, text, at))) ?? [])
  }
}
