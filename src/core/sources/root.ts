import type { Code } from '../diagnostics/codes.js'
import type { Problem, Report } from '../diagnostics/problem.js'
import { nearest } from '../diagnostics/suggest.js'
import { groupBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { listOf, quote } from '../text/text.js'
import type { Budget } from '../yaml/budget.js'
import { readYaml } from '../yaml/read.js'
import {
  asMapping,
  asText,
  entriesOf,
  get,
  isNull,
  mapping,
  nameOf,
  type Entry,
  type Mapping,
  type Node
} from '../yaml/tree.js'
import { checkShape, type Kind } from './shape.js'
import { ROOT_KEYS } from './validators.js'

const HOMES: readonly [Kind, string][] = [
  ['configuration', 'the configuration'],
  ['package', 'a package'],
  ['project', 'the project file']
]

/** What to do with a key that is surely a mistake, even if it holds an anchor. */
function remedy(name: string, kind: Kind): string | undefined {
  if (name === 'jobs') return 'jobs go under "hooks" and then a stage, in a package or the project file'
  const homes = HOMES.filter(([other]) => ROOT_KEYS[other].includes(name)).map(([, home]) => home)
  if (homes.length > 0) return `${quote(name)} belongs in ${listOf(homes, 'or')}`
  const near = nearest(name, ROOT_KEYS[kind])
  return near === undefined ? undefined : `did you mean ${quote(near)}?`
}

function unknownKey(member: Entry, kind: Kind): Problem {
  const name = nameOf(member)
  const later = kind === 'configuration' ? '; if GitHub does know it, lower "unknown-key" under "rules"' : ''
  return {
    code: 'unknown-source-key',
    at: member.key.span,
    message: `unknown key ${quote(name)} in the ${kind} file`,
    hint:
      remedy(name, kind) ??
      `the keys here are ${listOf(ROOT_KEYS[kind])}; start a key of your own with "x-"${later}`
  }
}

export interface Root {
  /** The unknown keys that are passed over for the anchors in them. */
  readonly anchorHolders: readonly Entry[]
  /** The unknown keys that `rules` lets through. */
  readonly laterKeys: readonly Entry[]
  /** The known keys only. A value may have the wrong shape, which has been reported. */
  readonly keys: Mapping
  /** False when a mistake may hide jobs, or files that have some. */
  readonly isWhole: boolean
}

const LEADS_TO_JOBS = /^\/(hooks(\/[^/]*)?$|packages|project)/

const mayHideJobs = (member: Entry): boolean =>
  nearest(nameOf(member), ['hooks', 'packages', 'project']) !== undefined ||
  entriesOf(member.value).some(({ value }) => value.kind === 'mapping')

/** How to come by a file's content. */
export interface Reading {
  readonly budget?: Budget
  /** Stands for the file's content, with places in that file. */
  readonly tree?: Node
}

/** Reads a source file of one kind as far as its root keys. Gives nothing when it has none to offer. */
export function readRoot(
  kind: Kind,
  file: SourceFile,
  report: Report,
  { tree, budget }: Reading = {}
): Root | undefined {
  const codes = new Set<Code>()
  const document = tree
    ? { root: tree, anchorHolders: new Set<string>() }
    : readYaml(
        file,
        problem => {
          codes.add(problem.code)
          report(problem)
        },
        budget
      )
  if (!document) return undefined

  const written = document.root && !isNull(document.root) ? document.root : mapping([], file.span(0))
  const root = asMapping(written)
  if (!root) {
    checkShape(kind, written, report)
    return undefined
  }
  const isLenient =
    kind === 'configuration' && ['warning', 'off'].includes(asText(get(root, 'rules', 'unknown-key')) ?? '')
  const groups = groupBy(root.entries, member => {
    const name = nameOf(member)
    if (ROOT_KEYS[kind].includes(name)) return 'known'
    if (name.startsWith('x-') || name.startsWith('.')) return 'own'
    if (remedy(name, kind) !== undefined) return 'mistake'
    return document.anchorHolders.has(name) ? 'anchors' : isLenient ? 'later' : 'mistake'
  })
  const mistakes: readonly Entry[] = groups.get('mistake') ?? []
  for (const member of mistakes) report(unknownKey(member, kind))
  const keys = { ...root, entries: groups.get('known') ?? [] }
  const faults = checkShape(kind, { ...keys, entries: [...keys.entries, ...mistakes] }, report)
  const hidesJobs =
    codes.has('duplicate-key') || mistakes.some(mayHideJobs) || faults.some(at => LEADS_TO_JOBS.test(at))
  return {
    keys,
    isWhole: !hidesJobs,
    anchorHolders: groups.get('anchors') ?? [],
    laterKeys: groups.get('later') ?? []
  }
}
