import type { Adoption } from '../core/derive/adopt/adoption.js'
import { changesOfEntry, declinedChangesOf, heldVersionsOf } from '../core/derive/adopt/manifest.js'
import { groupsOf, memoized, sumOf } from '../core/text/collections.js'
import { COMMAND } from '../core/text/product.js'
import { byCodePoint, digits, listOf, oneLine, plural, quote } from '../core/text/text.js'
import { entriesOf, omit, type Node } from '../core/yaml/tree.js'
import { Writer } from '../core/yaml/writer.js'
import { relativePath } from '../workspace/files/repository.js'
import { shellWord } from '../workspace/find/command.js'
import { filesOfCheckout, type AdoptionResult } from '../workspace/operations/adopt/adopt.js'
import type { Paint } from './paint.js'

const MOST_ROWS = 12

const linesIn = (text: string): number => text.split('\n').filter(line => !/^\s*(#|$)/.test(line)).length

const linesOfTree = memoized((root: Node): number => {
  const writer = new Writer(Infinity)
  for (const member of entriesOf(root)) writer.entry(member, '')
  return linesIn(writer.toString())
})

const adoptionsOf = ({ settlements }: AdoptionResult): Adoption[] => settlements.flatMap(one => one.adoptions)

const isShared = ({ base }: Adoption): boolean => base.origin !== 'repository'

/** Sizes are in lines, without blank ones and comments. */
function basesOf(adopted: AdoptionResult) {
  const { bases, library } = adopted
  const fresh = new Set(bases.map(({ place }) => place.real))
  return groupsOf(adoptionsOf(adopted).filter(isShared), ({ base }) => base.name)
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

/** The lines of the adopted workflows, and of all that is written in their place. */
function totalsOf(adopted: AdoptionResult): { before: number; after: number } {
  const replaced = adopted.settlements.filter(one => filesOfCheckout(one).length > 0)
  return {
    before: sumOf(adoptionsOf(adopted), ({ member }) => linesOfTree(member.workflow)),
    after:
      sumOf(adopted.files, ({ file }) => linesIn(file.text)) -
      sumOf(replaced, ({ checkout }) => linesIn(checkout.existing?.draft.file.text ?? ''))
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

/** Something that a checkout turns down, so that it stays as it is. */
interface Declined {
  readonly repository: string
  readonly kind: 'workflow' | 'change' | 'file'
  readonly name: string
  /** For a change under `everywhere`, the workflows that it passes by. */
  readonly workflows?: readonly string[]
}

const declinedIn = ({ settlements }: AdoptionResult): Declined[] =>
  settlements.flatMap(({ checkout: { name: repository }, adoptions, declinedWorkflows, declinedFiles }) => [
    ...declinedWorkflows.map((name): Declined => ({ repository, kind: 'workflow', name })),
    ...[...declinedChangesOf(adoptions)].map(([name, workflows]): Declined => ({
      repository,
      kind: 'change',
      name,
      workflows
    })),
    ...declinedFiles.map((name): Declined => ({ repository, kind: 'file', name }))
  ])

const ownSourcesIn = (adopted: AdoptionResult) =>
  adoptionsOf(adopted)
    .filter(one => !isShared(one))
    .map(({ member, base }) => ({
      repository: member.repository,
      workflow: member.name,
      path: base.file.path
    }))

const newCopiesIn = ({ settlements }: AdoptionResult) =>
  settlements.flatMap(({ checkout, newFiles }) => newFiles.map(path => ({ repository: checkout.name, path })))

/** The keys under `actions` that keep a repository behind the library. Each counts once for each repository. */
const heldVersionsIn = ({ settlements }: AdoptionResult) =>
  settlements.flatMap(({ checkout, adoptions }) =>
    [...new Set(adoptions.flatMap(heldVersionsOf))].map(action => ({ repository: checkout.name, action }))
  )

const dependabotUsersIn = ({ settlements }: AdoptionResult) =>
  settlements.flatMap(({ checkout: { name, dependabot }, adoptions }) =>
    dependabot !== undefined && adoptions.length > 0 ? { repository: name, path: dependabot } : []
  )

const repositoriesIn = (items: readonly { readonly repository: string }[]): string =>
  listOf([...new Set(items.map(({ repository }) => repository))], 'and', 5)

/** A heading with one line for each group of items that read the same in all their repositories. */
function section<Item extends { readonly repository: string }>(
  heading: string,
  items: readonly Item[],
  lineOf: (item: Item, repositories: string) => string
): string[] {
  const lines = groupsOf(items, item => lineOf(item, '')).map(
    group => `  ${oneLine(lineOf(group[0], repositoriesIn(group)))}`
  )
  return lines.length > 0 ? [heading, ...lines, ''] : []
}

function declinedLine({ kind, name, workflows = [] }: Declined, who: string): string {
  if (kind === 'workflow') return `the workflow ${name} in ${who}`
  if (kind === 'file') return `the copy of ${name} in ${who}, where that file has other text`
  return `the change ${quote(name)} in ${who}, where it would alter ${listOf(workflows, 'and', 5)}`
}

function versionLines(adopted: AdoptionResult): string[] {
  const held = heldVersionsIn(adopted)
  if (held.length === 0) return adoptionsOf(adopted).some(isShared) ? ['No version is held back.'] : []
  return [
    oneLine(
      `${plural(held.length, 'version')} ${held.length === 1 ? 'is' : 'are'} held back under "actions", in ${repositoriesIn(held)}.`
    ),
    'Each entry there lapses when the library next moves that action. Delete it to catch up now.'
  ]
}

function dependabotStep(adopted: AdoptionResult): string[][] {
  const users = dependabotUsersIn(adopted)
  const { folder, revision } = adopted.library.named
  if (users.length === 0) return []
  const inLibrary = folder
    ? `Have it raise the library's actions instead: give it the directory "/${folder}"${revision ? ` in ${revision.repository}` : ''}.`
    : "It can raise the library's actions instead, but only once the library is in a sub-folder of its repository."
  return [
    [
      `Dependabot raises actions in ${repositoriesIn(users)}, and its edits to a generated workflow are drift.`,
      'List the generated workflows under "exclude-paths" in each dependabot.yml.',
      inLibrary
    ]
  ]
}

function nextSteps(adopted: AdoptionResult, cwd: string): string[] {
  const { bases, preset, settlements, library } = adopted
  const { revision } = library.named
  const shown = (real: string): string => shellWord(relativePath(cwd, real) || '.')
  const roots = settlements
    .filter(one => filesOfCheckout(one).length > 0)
    .map(({ checkout }) => shown(checkout.root))
  const publish =
    (bases.length > 0 || preset?.draft) && revision
      ? [[`Commit ${shown(library.folder)}, and push it to ${revision.repository} as ${revision.ref}.`]]
      : []
  const where = roots.length > 3 ? 'each of these repositories' : listOf(roots)
  const update = [`In ${where}, run ${COMMAND} update and commit what it writes, with the manifest.`]
  return [...publish, update, ...dependabotStep(adopted)].flatMap((lines, at) =>
    lines.map((line, index) => `  ${index === 0 ? `${at + 1}.` : '  '} ${oneLine(line)}`)
  )
}

function writtenLine(adopted: AdoptionResult, isDryRun: boolean): string {
  const { bases, preset, settlements } = adopted
  const [adoptions, sources] = [adoptionsOf(adopted), ownSourcesIn(adopted)]
  const written = listOf([
    ...(bases.length > 0 ? [plural(bases.length, 'base')] : []),
    ...(preset?.draft ? [preset.name] : []),
    ...(sources.length > 0 ? [plural(sources.length, 'own source')] : []),
    plural(settlements.filter(one => filesOfCheckout(one).length > 0).length, 'manifest')
  ])
  const following = adoptions.length - sources.length
  return `${isDryRun ? 'Would write' : 'Wrote'} ${written}. ${plural(following, 'workflow')} ${following === 1 ? 'follows' : 'follow'} a base of the library.`
}

function baseLines(adopted: AdoptionResult, paint: Paint): string[] {
  const [head = '', ...rows] = table([
    ['Base', 'Used by', 'Lines', 'Changes'],
    ...basesOf(adopted).flatMap(baseRows)
  ])
  const hasSigns = rows.some(row => / [-+~]\w/.test(row))
  const legend = hasSigns ? ['(A job is added with +, changed with ~, and disabled with -.)'] : []
  return rows.length > 0 ? [paint('bold', head), ...rows, ...legend, ''] : []
}

export function adoptedText(adopted: AdoptionResult, isDryRun: boolean, cwd: string, paint: Paint): string {
  const { kept, files } = adopted
  const bold = (heading: string): string => paint('bold', heading)
  const hasLoners = kept.some(({ isUnshared }) => isUnshared)
  const ending =
    files.length === 0
      ? [
          `No ${kept.length > 0 ? 'workflow gains by a base' : 'hand-written workflow is left to adopt'}, so nothing is written.`
        ]
      : [
          writtenLine(adopted, isDryRun),
          ...versionLines(adopted),
          '',
          bold('Next:'),
          ...(isDryRun
            ? [
                '  Run this again without --dry-run.',
                ...dependabotStep(adopted)
                  .flat()
                  .map(line => `  ${oneLine(line)}`)
              ]
            : nextSteps(adopted, cwd))
        ]
  return [
    ...baseLines(adopted, paint),
    ...section(
      bold('Kept as sources in their own repository:'),
      ownSourcesIn(adopted),
      ({ path }, who) => `${path} in ${who}`
    ),
    ...section(
      bold('Left as they are:'),
      kept,
      ({ workflow, reason }, who) => `${workflow === undefined ? who : `${workflow} in ${who}`}: ${reason}`
    ),
    ...(hasLoners
      ? ['With --all, a workflow that has no base becomes a source in its own repository.', '']
      : []),
    ...section(
      bold('Turned down, so that each repository stays as it is:'),
      declinedIn(adopted),
      declinedLine
    ),
    ...section(
      bold('The preset will add these files:'),
      newCopiesIn(adopted),
      ({ path }, who) => `${path} in ${who}`
    ),
    ...ending,
    ''
  ].join('\n')
}

export function adoptedJson(adopted: AdoptionResult, isDryRun: boolean): object {
  const { preset, library } = adopted
  return {
    bases: basesOf(adopted).map(({ path, isNew, lines, users }) => ({ path, created: isNew, lines, users })),
    preset: preset && { path: library.placeOf(preset.name).path, created: !!preset.draft },
    own: ownSourcesIn(adopted),
    kept: adopted.kept.map(({ repository, workflow, reason }) => ({ repository, workflow, reason })),
    declined: declinedIn(adopted),
    gained: newCopiesIn(adopted),
    behind: heldVersionsIn(adopted),
    dependabot: dependabotUsersIn(adopted),
    lines: totalsOf(adopted),
    files: adopted.files.map(({ place, file }) => ({
      path: place.path,
      written: !isDryRun,
      ...(isDryRun && { content: file.text })
    }))
  }
}
