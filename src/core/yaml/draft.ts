import { IGNORE_PROBLEMS } from '../diagnostics/problem.js'
import type { SourceFile } from '../text/source-file.js'
import { splicedBytes } from './decode.js'
import { splicesFor } from './edit.js'
import type { IsDisposable } from './kept-comments.js'
import { readYaml } from './read.js'
import { splicedFile, type Splice } from './splice.js'
import { asMapping, mapping, type Mapping } from './tree.js'

/** A source file with changes that are not written yet. */
export interface SourceDraft {
  /** The file as it was loaded. */
  readonly original: SourceFile
  readonly file: SourceFile
  /** The splices of each change in turn, which lead from `original` to `file`. */
  readonly history: readonly (readonly Splice[])[]
}

export const unchangedDraft = (file: SourceFile): SourceDraft => ({ original: file, file, history: [] })

/** A draft with one more change to its tree. */
export function withTreeChanged(
  draft: SourceDraft,
  change: (root: Mapping) => Mapping,
  isDisposable?: IsDisposable
): SourceDraft {
  const root = readYaml(draft.file, IGNORE_PROBLEMS)?.root
  const splices = splicesFor(draft.file, root, change(asMapping(root) ?? mapping([])), isDisposable)
  return { ...draft, file: splicedFile(draft.file, splices), history: [...draft.history, splices] }
}

/** What to write for a draft, given the bytes of its original. Their encoding and line endings are kept. */
export const bytesOfDraft = ({ history }: SourceDraft, original: Uint8Array): Uint8Array =>
  history.reduce<Uint8Array>(splicedBytes, original)
