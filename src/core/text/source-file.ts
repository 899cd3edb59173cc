interface Position {
  readonly line: number
  readonly column: number
}

/** A stretch of a source's text, by offsets. */
export interface Span {
  readonly file: SourceFile
  readonly start: number
  readonly end: number
  /** Where the values of the inputs that were put into this text were written. */
  readonly inputs?: readonly Span[]
  /** What brought this text to where it is used, the nearest first. */
  readonly via?: readonly Note[]
}

export interface Note {
  readonly at: Span
  readonly message: string
  /** Of the note that an `include` leaves: the key of its fragment. */
  readonly fragment?: Span
  /** Of the note that a change under `everywhere` leaves: its name. */
  readonly change?: string
  /** The note only says how a file came to be read. Its place has no part in the problem. */
  readonly isAboutLoading?: boolean
}

/** All that brought a text to where it is used, the nearest first: each note's place may have been brought too. */
export const routeOf = ({ via = [] }: Span): Note[] =>
  via.flatMap(note => [note, ...(note.fragment ? routeOf(note.at) : [])])

/** Whether a value came to its place through an input. */
export const isFromInput = ({ via }: Span): boolean =>
  via?.some(note => !note.fragment && note.change === undefined) ?? false

/** A file's text, with `\n` for every line ending. Lines and columns count from 1. */
export class SourceFile {
  readonly text: string
  readonly mentionsIgnore: boolean
  #lineStarts: number[] | undefined

  /** @param path From the repository root, with `/`. */
  constructor(
    readonly path: string,
    text: string
  ) {
    this.text = text.replace(/\r\n?/g, '\n')
    this.mentionsIgnore = text.includes('ignore[')
  }

  get #starts(): number[] {
    return (this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), match => match.index + 1)])
  }

  span(start: number, end = start): Span {
    return { file: this, start, end }
  }

  position(offset: number): Position {
    const starts = this.#starts
    let [low, high] = [0, starts.length - 1]
    while (low < high) {
      const middle = (low + high + 1) >> 1
      if ((starts[middle] ?? 0) <= offset) low = middle
      else high = middle - 1
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 }
  }

  line(number: number): string {
    const start = this.#starts[number - 1]
    const next = this.#starts[number] ?? this.text.length + 1
    return start === undefined ? '' : this.text.slice(start, next - 1)
  }
}

export const lineOf = ({ file, start }: Span): number => file.position(start).line

/** As in `project.yml:14`. */
export const placeOf = (span: Span): string => `${span.file.path}:${lineOf(span)}`
