import { isFatal, noting, Refusal, type Report } from '../../diagnostics/problem.js'
import {
  doubledDestination,
  leavesFolder,
  normalPath,
  readFileEntry,
  type FileEntries,
  type FileEntry
} from '../../sources/file-entries.js'
import {
  readManifest,
  type ListedWorkflow,
  type Manifest,
  type ManifestFile,
  type Preset
} from '../../sources/manifest.js'
import { looksRemote } from '../../sources/remote.js'
import { uniqueBy } from '../../text/collections.js'
import { MAX_WORKFLOWS } from '../../text/limits.js'
import { quote } from '../../text/text.js'
import {
  asScalar,
  BLANK,
  describe,
  entriesOf,
  find,
  get,
  isNull,
  isTrue,
  nameOf,
  omit,
  textOf,
  type Entry,
  type Scalar
} from '../../yaml/tree.js'
import { refuseCircle, type OpenedBase } from './chain.js'
import { idleOptOut, mergedEverywhere, refuseBlank } from './merge-everywhere.js'

/** Finds the preset that a manifest or a preset names. Gives nothing while it is still to be fetched, or refuses. */
export type OpenPreset = (named: Scalar, from: ManifestFile) => OpenedBase | undefined

/** The presets beneath a manifest, the lowest first. Gives nothing if one of them is not to be had. */
function presetsOf(manifest: ManifestFile, open: OpenPreset, report: Report): Preset[] | undefined {
  const presets: Preset[] = []
  for (let above = manifest; above.extended;) {
    const named = above.extended
    const text = textOf(named)
    if (leavesFolder(text) || looksRemote(text) || (above === manifest && /^\.[/\\]/.test(text)))
      throw new Refusal({
        code: 'unsafe-path',
        at: named.span,
        message: `a preset must be in the library, and ${quote(text)} is not a path in it`,
        hint: 'write the preset\'s path relative to the folder that "from" names, as in extends: preset.yml'
      })
    const opened = open(named, above)
    if (!opened) return undefined
    refuseCircle(opened, named, [manifest, ...presets.toReversed()], 'presets')
    const read = readManifest(opened.file, report, above)
    if (!read) return undefined
    const preset = { ...read, remote: opened.remote, at: named.span }
    presets.unshift(preset)
    above = preset
  }
  return presets
}

/** Whether an entry turns its workflow down. */
function isTurnedDown({ key, value }: Entry, report: Report): boolean {
  const disable = get(value, 'disable')
  if (disable && typeof asScalar(disable)?.value !== 'boolean')
    report({
      code: 'invalid-directive',
      at: disable.span,
      message: `"disable" must be true or false, but is ${describe(disable)}`,
      hint: 'write disable: true'
    })
  const other = entriesOf(value).find(member => nameOf(member) !== 'disable')
  if (isTrue(disable) && other)
    report({
      code: 'ignored-keys',
      at: other.key.span,
      message: `${quote(textOf(key))} is disabled, so its other keys can have no effect`,
      hint: 'remove the other keys, or remove "disable"'
    })
  return isTrue(disable)
}

function listedWorkflows(presets: readonly Preset[], own: ManifestFile, report: Report): ListedWorkflow[] {
  const listed = new Map<string, ListedWorkflow>()
  const offered = new Set<string>()
  for (const preset of [...presets, undefined]) {
    for (const written of (preset ?? own).workflows) {
      const name = nameOf(written)
      if (isTurnedDown(written, report)) {
        if (!offered.has(name)) report(idleOptOut(written, 'workflow', [...offered]))
        listed.delete(name)
        continue
      }
      const { key, value } = written
      const entry = value.kind === 'mapping' ? { key, value: omit(value, 'disable') } : written
      // An entry that names its own base has no use for what the presets lay over theirs.
      const lower = find(value, 'extends') ? [] : (listed.get(name)?.beneath ?? [])
      const isEmpty =
        isNull(entry.value) || (entry.value.kind === 'mapping' && entry.value.entries.length === 0)
      const beneath = preset && !isEmpty ? [{ preset, entry }, ...lower] : lower
      listed.set(name, {
        entry: preset ? { key, value: { ...BLANK, span: key.span } } : entry,
        isFromPreset: !!preset,
        beneath
      })
      offered.add(name)
    }
  }
  const excess = [...listed.values()][MAX_WORKFLOWS]
  if (excess)
    throw new Refusal({
      code: 'limit',
      at: excess.entry.key.span,
      message: `the manifest and its presets list more than ${MAX_WORKFLOWS} workflows`,
      hint: 'combine some workflows, or turn some off with "disable: true"'
    })
  return [...listed.values()]
}

function mergedFileEntries(files: readonly ManifestFile[], report: Report): FileEntries {
  const entries = new Map<string, FileEntry>()
  let exclusions: Entry[] = []
  for (const members of files.map(one => entriesOf(one.files))) {
    const pathOfMember = (member: Entry): string => normalPath(nameOf(member))
    const unique = uniqueBy(members, pathOfMember, (repeat, first) =>
      report(doubledDestination(pathOfMember(repeat), repeat.key, first.key))
    )
    for (const member of unique) {
      if (refuseBlank(member, report)) continue
      const path = pathOfMember(member)
      exclusions = exclusions.filter(other => pathOfMember(other) !== path)
      if (!isNull(member.value)) for (const entry of readFileEntry(member, report)) entries.set(path, entry)
      else if (!entries.delete(path)) exclusions.push(member)
    }
  }
  return { entries: [...entries.values()], exclusions }
}

/** Lays a manifest over its presets. Gives nothing after an error that all its workflows would suffer from. */
export function withPresets(own: ManifestFile, open: OpenPreset, report: Report): Manifest | undefined {
  const { problems, note } = noting(report)
  const presets = presetsOf(own, open, note)
  const manifest = presets && {
    ...own,
    presets,
    listed: listedWorkflows(presets, own, note),
    changes: mergedEverywhere(presets, own, note),
    copies: mergedFileEntries([...presets, own], note)
  }
  return problems.some(isFatal) ? undefined : manifest
}
