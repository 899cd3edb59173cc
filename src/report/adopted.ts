import { changesOfEntry } from '../core/derive/adopt/manifest.js'
import { groupsOf, memoized, sumOf } from '../core/text/collections.js'
import { COMMAND } from '../core/text/product.js'
import { byCodePoint, digits, listOf, oneLine, plural } from '../core/text/text.js'
import { entriesOf, omit, type Node } from '../core/yaml/tree.js'
import { Writer } from '../core/yaml/writer.js'
import { relativePath } from '../workspace/files/repository.js'
import { shellWord } from '../workspace/find/command.js'
import type { AdoptionResult } from '../workspace/operations/adopt/adopt.js'
import type { Paint } from './paint.js'

const MOST_ROWS = 12

const linesIn = (text: string): number => text.split('\n').filter(line => !/^\s*(#|$)/.test(line)).length

const linesOfTree = memoized((root: Node): number => {
  const writer = new Writer(Infinity)
  for (const member of entriesOf(root)) writer.entry(member, '')
  return linesIn(writer.toString())
})

/** Sizes are in lines, without blank ones and comments. */
function basesOf({ adoptions, bases, library }: AdoptionResult) {
  const fresh = new Set(bases.map(({ place }) => place.real))
  return groupsOf(adoptions, ({ base }) => base)
    .map(group => {
      const [{ base }] = group
      const { path, real } = library.placeOf(base.name)
      const users = group.map(({ member, keys }) => ({
        repository: member.repository,
        workflow: member.name,
        changes: changesOfEntry(keys),
        before: linesOfTree(member.workflow),
        // Versions are counted with the manifest, which says most of them once.
        after: 1 + linesOfTree(omit(keys, 'actions'))
      }))
      return { name: base.name, path, isNew: fresh.has(real), lines: linesIn(base.file.text), users }
    })
    .sort((a, b) => byCodePoint(a.name, b.name))
}

function manifestsInUse({ manifests, adoptions }: AdoptionResult): AdoptionResult['manifests'] {
  const users = new Set(adoptions.map(({ member }) => member.repository))
  return manifests.filter(({ checkout }) => users.has(checkout.name))
}

function totalsOf(adopted: AdoptionResult): { before: number; after: number } {
  const added = sumOf(
    manifestsInUse(adopted),
    ({ file, checkout }) => linesIn(file.text) - linesIn(checkout.existing?.draft.file.text ?? '')
  )
  return {
    before: sumOf(adopted.adoptions, ({ member }) => linesOfTree(member.workflow)),
    after: added + sumOf(adopted.bases, ({ file }) => linesIn(file.text))
  }
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widths = (rows[0] ?? []).map((_, at) =>
    rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0)
  )
  return rows.map(row =>
    row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd()
  )
}

function baseRows({ name, isNew, lines, users }: ReturnType<typeof basesOf>[number]): string[][] {
  const groups = groupsOf(
    users,
    one => `${one.workflow} ${one.changes.join()} ${one.before} ${one.after}`
  ).sort((a, b) => b.length - a.length)
  const rows = groups.slice(0, MOST_ROWS).map(group => {
    const [{ workflow, changes, before, after }] = group
    const who = listOf(
      group.map(({ repository }) => repository),
      'and',
      3
    )
    return [
      '',
      workflow === name ? who : `${who}, as ${workflow}`,
      `${before} -> ${after}`,
      listOf(changes, 'and', 6) || 'nothing'
    ]
  })
  const rest = sumOf(groups.slice(MOST_ROWS), ({ length }) => length)
  const label = `${name} (${isNew ? plural(lines, 'line') : 'as it was'})`
  return [...rows, ...(rest > 0 ? [['', `${digits(rest)} more`]] : [])].map((row, at) =>
    (at === 0 ? row.with(0, label) : row).map(oneLine)
  )
}

function nextSteps({ bases, manifests, library: { named, folder } }: AdoptionResult, cwd: string): string[] {
  const shown = (real: string): string => shellWord(relativePath(cwd, real) || '.')
  const roots = manifests.map(({ checkout }) => shown(checkout.root))
  const publish =
    bases.length > 0 && named.revision
      ? [`Commit ${shown(folder)}, and push it to ${named.revision.repository} as ${named.revision.ref}.`]
      : []
  const where = roots.length > 3 ? 'each of these repositories' : listOf(roots)
  return [...publish, `In ${where}, run ${COMMAND} update and commit what it writes, with the manifest.`].map(
    (step, at) => `  ${at + 1}. ${oneLine(step)}`
  )
}

export function adoptedText(adopted: AdoptionResult, isDryRun: boolean, cwd: string, paint: Paint): string {
  const { adoptions, kept, bases, manifests } = adopted
  const [head = '', ...rows] = table([
    ['Base', 'Used by', 'Lines', 'Changes'],
    ...basesOf(adopted).flatMap(baseRows)
  ])
  const { before, after } = totalsOf(adopted)
  const left = groupsOf(kept, ({ workflow, reason }) => `${workflow} ${reason}`).map(group => {
    const who = listOf(
      group.map(({ repository }) => repository),
      'and',
      5
    )
    return oneLine(
      `  ${group[0].workflow === undefined ? who : `${group[0].workflow} in ${who}`}: ${group[0].reason}`
    )
  })
  const empty = manifests.length - manifestsInUse(adopted).length
  const written = `${plural(bases.length, 'base')} and ${plural(manifests.length, 'manifest')}${empty > 0 ? ` (${digits(empty)} with no workflow yet)` : ''}`
  return [
    ...(rows.length > 0
      ? [
          paint('bold', head),
          ...rows,
          ...(rows.some(row => / [-+~]\w/.test(row))
            ? ['(A job is added with +, changed with ~, and disabled with -.)']
            : []),
          ''
        ]
      : []),
    ...(left.length > 0 ? [paint('bold', 'Left as they are:'), ...left, ''] : []),
    ...(adoptions.length === 0
      ? [
          `No ${kept.length > 0 ? 'workflow gains by a base' : 'hand-written workflow is left to adopt'}, so nothing is written.`
        ]
      : [
          `${isDryRun ? 'Would write' : 'Wrote'} ${written}: ${plural(adoptions.length, 'workflow')} in ${plural(after, 'line')}, from ${digits(before)}.`,
          '',
          paint('bold', 'Next:'),
          ...(isDryRun ? ['  Run this again without --dry-run.'] : nextSteps(adopted, cwd))
        ]),
    ''
  ].join('\n')
}

export const adoptedJson = (adopted: AdoptionResult, isDryRun: boolean): object => ({
  bases: basesOf(adopted).map(({ path, isNew, lines, users }) => ({ path, created: isNew, lines, users })),
  kept: adopted.kept,
  lines: totalsOf(adopted),
  files: [...adopted.bases, ...adopted.manifests].map(({ place, file }) => ({
    path: place.path,
    written: !isDryRun,
    ...(isDryRun && { content: file.text })
  }))
})
