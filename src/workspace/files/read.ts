import { Refusal } from '../../core/diagnostics/problem.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { decode } from '../../core/yaml/decode.js'
import { noteBytesRead } from '../process.js'
import { readBytes, reasonOf } from './disk.js'
import type { Place } from './repository.js'

export const fileTooLarge = (at?: string): Refusal =>
  new Refusal({
    code: 'limit',
    at,
    message: `the file is larger than ${MAX_FILE_BYTES / 1024 / 1024} MiB`,
    hint: 'split it, or move long scripts to files of their own'
  })

export const readSource = (place: Place): SourceFile => decode(place.path, readFileBytes(place))

export function readFileBytes({ path, real, namedAt }: Place): Buffer {
  let bytes: Buffer
  try {
    bytes = readBytes(real, MAX_FILE_BYTES)
  } catch (error) {
    throw new Refusal({
      code: 'file',
      at: namedAt,
      message: `cannot read ${path}: ${reasonOf(error)}`,
      hint: 'name a YAML file that can be read'
    })
  }
  noteBytesRead(bytes.length)
  if (bytes.length <= MAX_FILE_BYTES) return bytes
  throw fileTooLarge(path)
}
