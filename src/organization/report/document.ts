// The reports on many repositories have one form: the totals, and then sections of grouped items. It is written once, and
// shown as text for a terminal or as Markdown.
import type { Phrase } from '../../core/text/phrase.js'
import { clip, digits, oneLine, quote } from '../../core/text/text.js'
import { paintedDiff } from '../../report/diff.js'
import { code, fenced, fitted, longCode, paragraph, type Block } from '../../report/markdown.js'
import type { Paint } from '../../report/paint.js'
import { MAX_SUMMARY_BYTES } from '../../report/summary.js'

/** A section shows this many items, and counts the rest. */
const MOST_ITEMS = 25

/** Text from a repository that a terminal shows without quotes: a name, a place or a whole message. */
interface Verbatim {
  readonly verbatim: string
  /** Makes it a link in Markdown. */
  readonly url?: string
}

export type Words = readonly (Phrase[number] | Verbatim)[]

/** In words`${a} is ${b}`, each value is a number or other words. Users' text must come as `verbatim` or in a phrase. */
export const words = (ours: TemplateStringsArray, ...values: (number | Words)[]): Words =>
  ours.flatMap((text, index) => {
    const value = values[index] ?? []
    return [text, ...(typeof value === 'number' ? [digits(value)] : value)]
  })

export const verbatim = (text: string, url?: string): Words => [{ verbatim: text, url }]

/** A list in prose, which counts what it has no room for. */
export function listed(items: readonly Words[], most = 8): Words {
  const all = items.length > most + 1 ? [...items.slice(0, most), words`${items.length - most} more`] : items
  return all.flatMap((item, index) => [index === 0 ? '' : index === all.length - 1 ? ' and ' : ', ', ...item])
}

export const namesIn = (names: readonly string[], most?: number): Words =>
  listed(
    names.map(name => verbatim(name)),
    most
  )

export interface Item {
  readonly level?: 'error' | 'warning'
  readonly text: Words
  /** The lines beneath it. */
  readonly details?: readonly Words[]
  readonly diff?: readonly string[]
}

export interface Section {
  readonly title: string
  readonly items: readonly Item[]
  /** It shows every item, however many there are. */
  readonly isWhole?: boolean
}

export interface Document {
  readonly title: string
  readonly totals: readonly Words[]
  /** What needs a person comes first. An empty one is left out. */
  readonly sections: readonly Section[]
}

/** The words of a report, and its fields for programs. */
export interface OrganizationReport {
  readonly document: Document
  readonly json: () => object
  readonly isFailure: boolean
}

function shown({ sections }: Document): Section[] {
  return sections
    .filter(({ items }) => items.length > 0)
    .map(({ title, items, isWhole }) => {
      const rest = { text: words`and ${items.length - MOST_ITEMS} more, which --format json lists` }
      return {
        title,
        items: isWhole || items.length <= MOST_ITEMS + 1 ? items : [...items.slice(0, MOST_ITEMS), rest]
      }
    })
}

const plainText = (parts: Words): string =>
  parts
    .map(part =>
      typeof part === 'string' ? part : 'given' in part ? quote(part.given) : oneLine(part.verbatim)
    )
    .join('')

export function documentText(document: Document, paint: Paint): string {
  const itemLines = ({ level, text, details = [], diff = [] }: Item): string[] => [
    `  ${level ? paint(level === 'error' ? 'red' : 'yellow', '!') : '-'} ${plainText(text)}`,
    ...details.map(line => `    ${plainText(line)}`),
    ...paintedDiff(diff, paint).map(line => `      ${line}`)
  ]
  const sections = shown(document).flatMap(({ title, items }) => [
    '',
    paint('bold', `${title}:`),
    ...items.flatMap(itemLines)
  ])
  return `${[...document.totals.map(plainText), ...sections].join('\n')}\n`
}

function markdownOfPart(part: Words[number]): string {
  if (typeof part === 'string') return part
  if ('given' in part) return code(part.given)
  const text = longCode(clip(part.verbatim, 1000))
  return part.url && /^https?:/.test(part.url) ? `[${text}](<${encodeURI(part.url)}>)` : text
}

const markdown = (parts: Words): string => parts.map(markdownOfPart).join('')

export function documentMarkdown(document: Document): string {
  const lineOf = ({ level, text, details = [] }: Item): string =>
    `- ${level ? `${level === 'error' ? '❌' : '⚠️'} ` : ''}${[text, ...details].map(markdown).join('<br>')}`
  const blocksOf = ({ title, items }: Section): Block[] => [
    paragraph(`### ${title}`),
    ...(items.some(({ diff }) => diff)
      ? items.flatMap(item => [
          paragraph(lineOf(item)),
          ...(item.diff ? [fenced('diff', item.diff.join('\n'), 'Diff')] : [])
        ])
      : [{ lines: items.map(lineOf) }])
  ]
  return fitted(
    [
      paragraph(`## ${document.title}`),
      ...document.totals.map(line => paragraph(markdown(line))),
      ...shown(document).flatMap(blocksOf)
    ],
    MAX_SUMMARY_BYTES
  )
}
