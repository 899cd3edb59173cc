import { Refusal } from '../diagnostics/problem.js'
import { SourceFile, type Span } from '../text/source-file.js'
import type { Splice } from './splice.js'

const startsWith = (bytes: Uint8Array, ...mark: number[]): boolean =>
  mark.every((byte, index) => bytes[index] === byte)

function wrongEncoding(at: Span | string, message: string): Refusal {
  return new Refusal({ code: 'encoding', at, message, hint: 'save the file as UTF-8' })
}

const encodingOf = (bytes: Uint8Array): string =>
  startsWith(bytes, 0xff, 0xfe) ? 'utf-16le' : startsWith(bytes, 0xfe, 0xff) ? 'utf-16be' : 'utf-8'

/** Reads UTF-8, or UTF-16 with a byte-order mark. Anything else would be a guess, and is refused. */
export function decode(path: string, bytes: Uint8Array): SourceFile {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff))
    throw wrongEncoding(path, 'the file is UTF-32; only UTF-8, and UTF-16 with a byte-order mark, are read')

  const encoding = encodingOf(bytes)
  if (encoding === 'utf-8' && bytes.subarray(0, 4).includes(0))
    throw wrongEncoding(
      path,
      'the file is not UTF-8: it looks binary, or like UTF-16 with no byte-order mark'
    )

  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
    // Tools that add a mark without looking leave two.
    return new SourceFile(path, text.replace(/^\ufeff+/, ''))
  } catch {
    const garbled = new SourceFile(path, new TextDecoder(encoding).decode(bytes))
    const offset = Math.max(0, garbled.text.indexOf('\ufffd'))
    const guess = encoding === 'utf-8' ? '; it may be in a legacy code page such as Windows-1252' : ''
    throw wrongEncoding(
      garbled.span(offset, offset + 1),
      `the file is not valid ${encoding.toUpperCase()}${guess}`
    )
  }
}

/** A file's bytes with splices made in its text. Its encoding, its mark and its line endings stay. */
export function splicedBytes(bytes: Uint8Array, splices: readonly Splice[]): Buffer {
  const encoding = encodingOf(bytes)
  const raw = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes)
  const ending = /\r\n?|\n/.exec(raw)?.[0] ?? '\n'
  let [result, from, at, offset] = ['', 0, /^\ufeff*/.exec(raw)?.[0].length ?? 0, 0]
  const seek = (target: number): number => {
    for (; offset < target; offset++) at += raw.startsWith('\r\n', at) ? 2 : 1
    return at
  }
  for (const { start, end, text } of splices) {
    result += raw.slice(from, seek(start)) + text.replaceAll('\n', ending)
    from = seek(end)
  }
  const encoded = Buffer.from(result + raw.slice(from), encoding === 'utf-8' ? 'utf8' : 'utf16le')
  return encoding === 'utf-16be' ? encoded.swap16() : encoded
}
