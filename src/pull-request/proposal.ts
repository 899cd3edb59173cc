// What a plan's pull request holds and says, and where it goes. The Action's `pull-request` mode and `rollout` share this.
import path from 'node:path'
import { isStale } from '../core/changes/existing.js'
import { packagePathsIn } from '../core/emit/header.js'
import { clip, listOf, oneLine } from '../core/text/text.js'
import { exists, isFolder } from '../workspace/files/disk.js'
import { leaves, relativePath, type Place } from '../workspace/files/repository.js'
import { prunedIn, removalsIn, type Plan } from '../workspace/plan/plan.js'
import { VENDOR_ATTRIBUTES } from '../workspace/store/vendor.js'
import { bodyOf } from './body.js'
import { gitPath, storedPaths, type Head } from './checkout.js'
import type { Edit, Scope } from './edits.js'
import type { Proposal } from './reconcile.js'
import { targetOf, type PullSettings, type Target } from './settings.js'

/** The files that a plan's pull request may hold. */
export async function scopeOf(root: string, plan: Plan): Promise<Scope> {
  const { workflows, copies, files, sources } = plan
  const locked = (await Promise.all(sources.map(storedPaths))).flat()
  const inside = (places: (Place | undefined)[]): string[] =>
    places.flatMap(place => (place && gitPath(root, place)) ?? [])
  // Left in the repository, a package that an earlier step removed would still match its glob.
  const removed = workflows
    .flatMap(({ existing }) => packagePathsIn(existing.text))
    .filter(file => relativePath(root, path.resolve(root, file)) === file && !leaves(file))
    .filter(file => !exists(path.join(root, file)) && isFolder(path.dirname(path.join(root, file))))
  return {
    root,
    generated: [
      ...locked,
      ...removed,
      ...removalsIn(plan).map(({ place }) => place.path),
      ...inside(files.flatMap(({ kind, place }) => (kind === 'copy' ? place : []))),
      ...inside(
        copies.flatMap(({ state, place }) => (state === 'edited' || state === 'foreign' ? [] : place))
      ),
      ...inside(workflows.filter(({ existing }) => isStale(existing)).map(({ output }) => output))
    ],
    sources: inside(sources.flatMap(({ localFiles }) => localFiles))
  }
}

/** The mark on the vendor folder goes along with other changes, and is worth no pull request by itself. */
export const worthProposing = (edits: Edit[]): Edit[] =>
  edits.every(edit => edit.path.endsWith(`.vendor/${VENDOR_ATTRIBUTES.name}`)) ? [] : edits

function subjectFor(files: readonly string[]): string {
  const names = files.map(file => path.posix.basename(file).replace(/[@#]/g, '_'))
  return clip(oneLine(`ci: regenerate ${listOf(names, 'and', 3)}`), 200)
}

function filesOf(plan: Plan): string[] {
  const outputs = [...plan.workflows.map(({ output }) => output), ...prunedIn(plan).map(({ place }) => place)]
  const [first] = plan.sources
  return (outputs.length > 0 || !first ? outputs : [first.configuration]).map(place => place.path)
}

export function targetFor(plan: Plan, head: Head, settings: PullSettings): Target {
  const [first] = plan.sources
  // A manifest's workflows come and go, and its one pull request stays.
  return targetOf(settings, head, (first?.manifest ? first.configuration.path : filesOf(plan)[0]) ?? '')
}

export function proposalOf(plan: Plan, edits: readonly Edit[], head: Head, settings: PullSettings): Proposal {
  const subject = subjectFor(filesOf(plan))
  return {
    head,
    edits,
    title: settings.title ?? subject,
    commitMessage: settings.commitMessage ?? subject,
    body: edits.length > 0 ? bodyOf(plan, edits, settings.server) : ''
  }
}
