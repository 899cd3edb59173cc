import { groupsOf } from '../../text/collections.js'
import { byCodePoint } from '../../text/text.js'
import { withAbove } from '../../yaml/members.js'
import { BLANK, entry, mapping, scalar, type Mapping } from '../../yaml/tree.js'
import { compact } from '../patch/values.js'
import type { Adoption } from './adoption.js'
import type { BaseFile } from './fit.js'
import { FORMAT_VERSION } from './manifest.js'

export const PRESET = 'preset.yml'

/**
 * The workflows for a new preset: the file names under which more than half of the repositories use one base.
 * @param isListed Whether a manifest already has an entry of this name, which must keep its base.
 */
export const usualWorkflowsOf = (
  adoptions: readonly Adoption[],
  repositories: number,
  isListed: (name: string) => boolean
): Map<string, BaseFile> =>
  new Map(
    groupsOf(
      adoptions.filter(({ base }) => base.origin !== 'repository'),
      ({ member, base }) => `${member.name}/${base.name}`
    )
      .filter(({ length }) => length * 2 > repositories)
      .map(([{ member, base }]) => [member.name, base] as const)
      .filter(([name, base]) => name === base.name || !isListed(name))
      .sort(([a], [b]) => byCodePoint(a, b))
  )

export const presetFor = (workflows: ReadonlyMap<string, BaseFile>): Mapping =>
  mapping([
    entry('version', FORMAT_VERSION),
    withAbove(
      entry(
        'workflows',
        mapping(
          [...workflows].map(([name, base]) =>
            entry(name, name === base.name ? BLANK : compact([entry('extends', scalar(base.name))]))
          )
        )
      ),
      ['', '# Every repository gets these workflows, unless its manifest turns one down.']
    )
  ])
