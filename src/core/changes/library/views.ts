// A workflow is looked at twice: as the repository has it, and as the library gives it without the repository's changes.
// Both views stop before jobs are linked, so they hold what people wrote and not what stages and guards add.
import { customize } from '../../assemble/customize/customize.js'
import type { CustomizedJob } from '../../assemble/customize/directives.js'
import { expandSources } from '../../assemble/expand/expand.js'
import type { FilledSources } from '../../assemble/expand/inputs.js'
import { editedList, isListEdit } from '../../assemble/expand/list-edits.js'
import { ownKeysOver } from '../../assemble/expand/over-base.js'
import { IGNORE_PROBLEMS, silently } from '../../diagnostics/problem.js'
import { withOwnRefs } from '../../emit/own-refs.js'
import { readActionEntries } from '../../sources/action-entries.js'
import type { Everywhere } from '../../sources/everywhere.js'
import type { Input } from '../../sources/inputs.js'
import type { Layer } from '../../sources/layer.js'
import { ownFilesOf, remotesOf, type Sources } from '../../sources/sources.js'
import { memoized } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { WORKFLOW_KEYS } from '../../workflow/root.js'
import { get, isNull, mapping, nameOf, omit, type Entry, type Mapping, type Node } from '../../yaml/tree.js'

/** Tells the files that are the repository's own from those of its library. */
export type IsOwn = (file: SourceFile) => boolean

export interface WorkflowView {
  /** GitHub's root keys and our settings, but for `actions`, which shows in the jobs. */
  readonly root: Mapping
  /** By id, those that are off too. */
  readonly jobs: ReadonlyMap<string, CustomizedJob>
  readonly sources: FilledSources
}

/** Where any file comes from another repository, all local ones are own. Otherwise the local bases are the library. */
export function ownershipOf(sources: Sources): IsOwn {
  const { configuration, project } = sources
  const own = remotesOf(sources).length > 0 ? ownFilesOf(sources) : [configuration.file, project?.file]
  return file => own.includes(file)
}

function viewOf(given: Sources): WorkflowView | undefined {
  return silently(() => {
    const { sources, root, jobs, disabled } = customize(
      expandSources(given, IGNORE_PROBLEMS),
      IGNORE_PROBLEMS
    )
    const settings = omit(sources.configuration.keys, 'actions', ...WORKFLOW_KEYS)
    const all = withOwnRefs({ sources, jobs: [...jobs, ...disabled] }).jobs
    return {
      sources,
      root: mapping([...root, ...settings.entries]),
      jobs: new Map(all.map(job => [job.id, job]))
    }
  })
}

export const repositoryView = memoized(viewOf)

/** The presets' changes as they wrote them, for the targets that the repository has not opted out of. */
function changesTaken({ all, ofPresets }: Everywhere): Everywhere {
  const taken = ofPresets.flatMap(change => {
    const merged = all.find(({ name }) => name === change.name)
    return merged ? { ...change, jobs: merged.jobs, steps: merged.steps, where: merged.where } : []
  })
  return { all: taken, ofPresets: taken, isAsWritten: true }
}

/** The workflow as the library gives it, with the repository's values for inputs and nothing else of the repository's. */
export const libraryView = memoized((sources: Sources): WorkflowView | undefined => {
  const { configuration, project } = sources
  const isOwn = ownershipOf(sources)
  const withoutDirectives = <Source extends Pick<Layer, 'file' | 'hooks'>>(source: Source): Source =>
    isOwn(source.file) ? { ...source, hooks: source.hooks.filter(hook => !hook.directive) } : source
  const top = configuration.bases.findLast(({ file }) => !isOwn(file))
  const applied = top?.preset ? configuration.presets.indexOf(top.preset) + 1 : 0
  const roots = configuration.presets.slice(applied).map(({ settings }) => settings)
  const keys = ownKeysOver(top?.merged, mapping([]), roots, IGNORE_PROBLEMS)
  return viewOf({
    ...sources,
    project: project && { ...withoutDirectives(project), env: undefined, permissions: undefined },
    configuration: {
      ...configuration,
      keys,
      actions: readActionEntries(get(keys, 'actions'), IGNORE_PROBLEMS),
      everywhere: changesTaken(configuration.everywhere),
      bases: configuration.bases.map(base =>
        base.preset ? { ...base, fragments: configuration.presetFragments } : withoutDirectives(base)
      ),
      own: withoutDirectives(configuration.own)
    }
  })
})

/** A view's jobs as a workflow has them, for the code that pairs and compares workflows. */
export const jobsMapOf = (jobs: Iterable<Pick<CustomizedJob, 'key' | 'body'>>): Mapping =>
  mapping([...jobs].map(({ key, body }) => ({ key, value: body })))

/** An input that the library declares, with the value that it would have if the repository gave none. */
export interface LibraryInput {
  /** The base or package that declares it, by a name that stays the same from one release to the next. */
  readonly owner: string
  readonly input: Input
  readonly ofLibrary: Node | undefined
  /** The value in use. */
  readonly value: Node | undefined
  /** What the repository gives for it, if anything. That may be a list edit, or a `null` that drops a preset's value. */
  readonly own: Entry | undefined
}

export function libraryInputs({ sources }: WorkflowView): LibraryInput[] {
  const { configuration, packages } = sources
  const isOwn = ownershipOf(sources)
  const described = (
    owner: string,
    declarer: Pick<Layer, 'inputs' | 'values'>,
    given: readonly Entry[]
  ): LibraryInput[] =>
    declarer.inputs.map(input => {
      const members = given.filter(member => nameOf(member) === input.name)
      const ofLibrary = members
        .filter(({ key }) => !isOwn(key.span.file))
        .reduce((beneath, member) => {
          if (isNull(member.value)) return input.default?.value
          return input.type === 'array' && isListEdit(member.value)
            ? editedList(beneath, member, ['with'], IGNORE_PROBLEMS)
            : member.value
        }, input.default?.value)
      const own = members.findLast(({ key }) => isOwn(key.span.file))
      return { owner, input, ofLibrary, own, value: declarer.values.get(input.name) }
    })
  return [
    ...configuration.bases.flatMap(base =>
      isOwn(base.file) ? [] : described(`base ${base.id}`, base, base.given)
    ),
    ...packages.flatMap(one => (isOwn(one.file) ? [] : described(`package ${one.id}`, one, one.given)))
  ]
}

/** Whether a workflow's two sets of sources have the same library. */
export function haveSameLibrary(first: Sources, second: Sources): boolean {
  const textsOf = (sources: Sources): string[] => {
    const { configuration, packages } = sources
    const isOwn = ownershipOf(sources)
    return [...configuration.presets, ...configuration.bases, ...packages].flatMap(({ file }) =>
      isOwn(file) ? [] : file.text
    )
  }
  const [before, after] = [textsOf(first), textsOf(second)]
  return before.length === after.length && before.every((text, at) => text === after[at])
}
