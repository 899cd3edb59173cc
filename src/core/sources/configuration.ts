import { ADJUSTABLE_CODES, isCode, type Code } from '../diagnostics/codes.js'
import type { Level, Rules } from '../diagnostics/diagnostic.js'
import type { Report } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { uniqueBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import {
  asMapping,
  entriesOf,
  find,
  get,
  isTrue,
  nameOf,
  scalarsOf,
  textOf,
  textsOf,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { readActionEntries, type ActionEntry } from './action-entries.js'
import type { Everywhere } from './everywhere.js'
import type { Fragment } from './fragments.js'
import { checkId } from './ids.js'
import type { Layer } from './layer.js'
import type { Preset } from './manifest-file.js'
import { choice } from './shape.js'

export type JobNames = 'stage-first' | 'name-first' | 'source'

/** A configuration, with its bases' keys beneath its own. */
export interface Configuration extends Settings {
  readonly file: SourceFile
  readonly isWhole: boolean
  readonly bases: readonly Layer[]
  readonly own: Layer
  readonly project: Scalar | undefined
  readonly output: Scalar | undefined
  /** Set when it is an entry of a manifest. */
  readonly isListed: boolean
  /** Whether its manifest's root has settings for all entries. */
  readonly hasRootSettings: boolean
  /** The name that `$[[ repository ]]` reads. */
  readonly repository: Scalar | undefined
  /** Those of its manifest, the lowest first. Where one has an entry for it, that entry is among `bases`. */
  readonly presets: readonly Preset[]
  /** The presets' fragments, without the manifest's changes to them. */
  readonly presetFragments: readonly Fragment[]
  /** The changes that apply to this workflow. */
  readonly everywhere: Everywhere
  /** The same, had the manifest's values and fragments reached nothing beneath this level. */
  readonly unsharedBelow: (level: number) => Configuration | undefined
}

export const layersOf = ({ bases, own }: Configuration): Layer[] => [...bases, own]

interface Settings {
  /** Our settings, and GitHub's root keys. */
  readonly keys: Mapping
  /** Absent from a pipeline that has none, and empty when `stages` is in error. */
  readonly stages: readonly string[] | undefined
  /** Whether a package's jobs keep their ids. */
  readonly keepsIds: boolean
  readonly actions: readonly ActionEntry[]
  readonly jobNames: JobNames
  readonly rules: Rules
  readonly packagePermissions: 'workflow' | 'job'
  readonly pinsActions: boolean
  /** Globs of the actions that `pin_actions` leaves alone. */
  readonly unpinned: readonly string[]
  readonly keepsNewerActions: boolean
  /** Absent when it is not set, which stops as `stop` does, but with a warning. */
  readonly onSkip: 'stop' | 'continue' | undefined
}

function readStages(node: Node | undefined, report: Report): string[] {
  const names = scalarsOf(node)
  for (const name of names) checkId('stage name', name, report)
  return uniqueBy(names, textOf, (repeat, first) => {
    report({
      code: 'duplicate-id',
      at: repeat.span,
      message: `the stage ${quote(textOf(repeat))} is listed twice`,
      related: [{ at: first.span, message: 'first listed here' }],
      hint: 'remove one, or give it another name'
    })
  }).map(textOf)
}

function readRules(node: Node | undefined, report: Report): Rules {
  const rules = new Map<Code, Level | 'off'>()
  for (const member of entriesOf(node)) {
    const code = nameOf(member)
    const level = choice(member.value, 'error', 'warning', 'off')
    if (isCode(code) && ADJUSTABLE_CODES.includes(code)) {
      if (level) rules.set(code, level)
      continue
    }
    report({
      code: 'unknown-rule',
      at: member.key.span,
      message: isCode(code) ? `${quote(code)} is always an error` : `there is no rule ${quote(code)}`,
      hint: suggest(code, ADJUSTABLE_CODES, 'the rules that can be changed are')
    })
  }
  return rules
}

function readActionPolicy(
  keys: Mapping,
  report: Report
): Pick<Settings, 'pinsActions' | 'unpinned' | 'keepsNewerActions'> {
  const [pin, keep] = ['pin_actions', 'keep_newer_actions']
    .map(name => get(keys, name))
    .map(node => (isTrue(node) ? node : asMapping(node)))
  if (pin && keep)
    report({
      code: 'invalid-source',
      at: keep.span,
      message: '"keep_newer_actions" cannot be used together with "pin_actions"',
      related: [{ at: pin.span, message: "with this setting, the lock decides each action's ref" }],
      hint: `${pin.span.file === keep.span.file ? 'keep one of the two' : 'set one of the two to false in your own file'}: either a bot raises the actions in the workflow, or update pins them`,
      isMendedElsewhere: true
    })
  return {
    pinsActions: !!pin && !keep,
    unpinned: textsOf(get(pin, 'except')),
    keepsNewerActions: !!keep && !pin
  }
}

/** @param isStaged True where a mistyped key may be `stages`. */
export function readSettings(
  keys: Mapping,
  report: Report,
  isStaged = find(keys, 'stages') !== undefined
): Settings {
  return {
    keys,
    stages: isStaged ? readStages(get(keys, 'stages'), report) : undefined,
    keepsIds:
      (choice(get(keys, 'job_ids'), 'source', 'prefixed') ?? (isStaged ? 'prefixed' : 'source')) === 'source',
    actions: readActionEntries(get(keys, 'actions'), report),
    jobNames: isStaged ? (choice(get(keys, 'job_names'), 'name-first', 'source') ?? 'stage-first') : 'source',
    rules: readRules(get(keys, 'rules'), report),
    packagePermissions: choice(get(keys, 'package_permissions'), 'job') ?? 'workflow',
    ...readActionPolicy(keys, report),
    onSkip: choice(get(keys, 'on_skip'), 'stop', 'continue')
  }
}
