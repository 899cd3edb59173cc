import { randomUUID } from 'node:crypto'
import * as core from '@actions/core'
import type { Diagnostic, Level } from '../core/diagnostics/diagnostic.js'
import type { Group } from '../core/text/collections.js'
import { clip, messageOf, oneLine, plural } from '../core/text/text.js'
import { locationOf, placeText, type Location } from '../report/diagnostics.js'
import { folded, librarySummary, otherPlaces } from '../report/folding.js'

// The runner shows this many annotations of a level in a step, and cuts each at this length.
const MAX_ANNOTATIONS = 10
const MAX_ANNOTATION_LENGTH = 4096

export interface Annotation extends Location {
  readonly level: Level
  readonly title: string
  readonly message: string
}

/** Logs text that may hold a user's words. The runner would obey a `::command::` or `##[command]` in them. */
export function log(text: string): void {
  if (text === '') return
  const token = randomUUID()
  core.info(`::stop-commands::${token}\n${text.trimEnd()}\n::${token}::`)
}

function annotationOf(group: Group<Diagnostic>): Annotation {
  const [{ level, code, message, at, related = [], hint }] = group
  return {
    level,
    title: code,
    message: [
      `${message} [${code}]`,
      ...related.map(note => `${placeText(note.at)}: ${note.message}`),
      `hint: ${hint}`,
      ...otherPlaces(group)
    ]
      .map(oneLine)
      .join('\n'),
    ...locationOf(at)
  }
}

/** An annotation for each error, one for the warnings of each code, and one for all that only a library can mend. */
export function annotationsOf(diagnostics: readonly Diagnostic[]): Annotation[] {
  const { groups, ofLibraries } = folded(diagnostics)
  const annotations = groups.map(annotationOf)
  if (ofLibraries.length === 0) return annotations
  const message = librarySummary(ofLibraries, 'action')
  return [...annotations, { level: 'warning', title: "Warnings in a library's files", message }]
}

function emit({ level, title, message, file, line, column, endLine, endColumn }: Annotation): void {
  const note = '\n(Cut short; the log has all of it.)'
  const text =
    message.length > MAX_ANNOTATION_LENGTH
      ? clip(message, MAX_ANNOTATION_LENGTH - note.length) + note
      : message
  // The runner takes columns only within one line.
  const columns = line === endLine && { startColumn: column, endColumn }
  core[level](text, { title, file, startLine: line, endLine, ...columns })
}

export function annotate(annotations: readonly Annotation[]): void {
  for (const level of ['error', 'warning'] as const) {
    const all = annotations.filter(one => one.level === level)
    const shown = all.length > MAX_ANNOTATIONS ? all.slice(0, MAX_ANNOTATIONS - 1) : all
    shown.forEach(emit)
    if (shown.length < all.length)
      core[level](
        `${plural(all.length - shown.length, `more ${level}`)} did not fit here; the log has them all.`
      )
  }
}

/** A summary that cannot be written is no reason to fail. */
export async function writeSummary(markdown: string): Promise<void> {
  if (!process.env.GITHUB_STEP_SUMMARY) return
  try {
    await core.summary.addRaw(markdown).write()
  } catch (error) {
    log(`The job summary was not written: ${messageOf(error)}`)
  }
}
