import type { SourceFile, Span } from '../text/source-file.js'
import type { Entry, Mapping, Scalar } from '../yaml/tree.js'
import type { Fragment } from './fragments.js'
import type { RemotePackage, Revision } from './remote.js'

/** Where the bare paths of a manifest lead. `folder` has no "/" at either end, and is empty for a repository's root. */
export interface Library {
  readonly at: Scalar
  /** Absent when it is in this repository. */
  readonly revision: Revision | undefined
  readonly folder: string
}

/** What one manifest or preset says, by itself. */
export interface ManifestFile {
  readonly file: SourceFile
  /** A preset's is that of the manifest which extends it. */
  readonly library: Library | undefined
  readonly repository: Scalar | undefined
  /** The preset that it names with `extends`. */
  readonly extended: Scalar | undefined
  /** Its root `with`. */
  readonly given: readonly Entry[]
  readonly fragments: readonly Fragment[]
  /** What holds for every workflow that does not say otherwise. */
  readonly settings: Mapping
  /** Its entries, by the workflows' file names. */
  readonly workflows: readonly Entry[]
  readonly everywhere: Mapping | undefined
  readonly files: Mapping | undefined
}

/** A manifest that the library keeps. */
export interface Preset extends ManifestFile {
  /** Where its file was copied from. */
  readonly remote: RemotePackage | undefined
  /** The `extends` that names it. */
  readonly at: Span
}
