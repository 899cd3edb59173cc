import { IGNORE_PROBLEMS } from '../../core/diagnostics/problem.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { decode, splicedBytes } from '../../core/yaml/decode.js'
import { splicesFor } from '../../core/yaml/edit.js'
import type { IsDisposable } from '../../core/yaml/kept-comments.js'
import { readYaml } from '../../core/yaml/read.js'
import { asMapping, mapping, type Mapping } from '../../core/yaml/tree.js'
import { readBytes } from './disk.js'
import type { Place } from './repository.js'

/** A source file, as it is or as it is to be. */
export interface Draft {
  readonly place: Place
  readonly content: Uint8Array
  readonly file: SourceFile
}

export const draftOfBytes = (place: Place, content: Uint8Array): Draft => ({
  place,
  content,
  file: decode(place.path, content)
})

export const draftAt = (place: Place): Draft => draftOfBytes(place, readBytes(place.real, MAX_FILE_BYTES))

/** The file with its tree changed, and every other byte as it was. */
export function withTree(
  { place, content, file }: Draft,
  change: (root: Mapping) => Mapping,
  isDisposable?: IsDisposable
): Draft {
  const root = readYaml(file, IGNORE_PROBLEMS)?.root
  return draftOfBytes(
    place,
    splicedBytes(content, splicesFor(file, root, change(asMapping(root) ?? mapping([])), isDisposable))
  )
}
