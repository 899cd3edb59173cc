import { CODES, isCode, type Code } from '../diagnostics/codes.js'
import type { Level, Rules } from '../diagnostics/diagnostic.js'
import type { Report } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { isPresent, uniqueBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import {
  asMapping,
  asScalar,
  asText,
  entriesOf,
  get,
  isTrue,
  itemsOf,
  nameOf,
  textOf,
  textsOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { checkId } from './ids.js'
import { readRoot, type Reading } from './root.js'

export type JobNames = 'stage-first' | 'name-first' | 'source'

/** An entry of `packages`. */
export interface PackageEntry {
  readonly uses: Scalar
  readonly as?: Scalar
  /** Its `with`. */
  readonly given: readonly Entry[]
}

export interface Configuration {
  readonly file: SourceFile
  readonly keys: Mapping
  /** Root keys that we do not know, and that `rules` lets through for GitHub. */
  readonly laterKeys: readonly Entry[]
  readonly isWhole: boolean
  /** Empty only when `stages` is in error. */
  readonly stages: readonly string[]
  readonly packages: readonly PackageEntry[]
  readonly project: Scalar | undefined
  readonly output: Scalar | undefined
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

/** One of `choices`, or nothing: the schema has reported any other value. */
export const choice = <Choice extends string>(
  node: Node | undefined,
  ...choices: Choice[]
): Choice | undefined => choices.find(one => one === asText(node))

function readStages(node: Node | undefined, report: Report): string[] {
  const names = itemsOf(node).map(asScalar).filter(isPresent)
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
  const adjustable = Object.keys(CODES).filter(code => isCode(code) && CODES[code] !== 'fixed')
  const rules = new Map<Code, Level | 'off'>()
  for (const member of entriesOf(node)) {
    const code = nameOf(member)
    const level = choice(member.value, 'error', 'warning', 'off')
    if (isCode(code) && adjustable.includes(code)) {
      if (level) rules.set(code, level)
      continue
    }
    report({
      code: 'unknown-rule',
      at: member.key.span,
      message: isCode(code) ? `${quote(code)} is always an error` : `there is no rule ${quote(code)}`,
      hint: suggest(code, adjustable, 'the rules that can be changed are')
    })
  }
  return rules
}

const path = (node: Node | undefined): Scalar | undefined =>
  node?.kind === 'scalar' && typeof node.value === 'string' && node.value !== '' ? node : undefined

function readEntry(node: Node, report: Report): PackageEntry | undefined {
  const [uses, as, given] = [
    path(get(node, 'uses') ?? node),
    asScalar(get(node, 'as')),
    entriesOf(get(node, 'with'))
  ]
  if (!uses || (as && !checkId('package id', as, report))) return undefined
  if (node.kind === 'scalar' || !textOf(uses).startsWith('!')) return { uses, as, given }
  report({
    code: 'invalid-source',
    at: uses.span,
    message: 'an exclusion cannot stand under "uses"',
    hint: 'make it an entry of its own'
  })
  return undefined
}

function readActionPolicy(
  keys: Mapping,
  report: Report
): Pick<Configuration, 'pinsActions' | 'unpinned' | 'keepsNewerActions'> {
  const [pin, keep] = ['pin_actions', 'keep_newer_actions']
    .map(name => get(keys, name))
    .map(node => (isTrue(node) ? node : asMapping(node)))
  if (pin && keep)
    report({
      code: 'invalid-source',
      at: keep.span,
      message: '"keep_newer_actions" cannot be used together with "pin_actions"',
      related: [{ at: pin.span, message: 'the lock decides each ref' }],
      hint: 'keep one: either a bot raises the actions in the workflow, or update pins them'
    })
  return {
    pinsActions: !!pin && !keep,
    unpinned: textsOf(get(pin, 'except')),
    keepsNewerActions: !!keep && !pin
  }
}

export function readConfiguration(
  file: SourceFile,
  report: Report,
  reading?: Reading
): Configuration | undefined {
  const root = readRoot('configuration', file, report, reading)
  if (!root) return undefined
  const { keys } = root
  const entries = itemsOf(get(keys, 'packages')).map(item => readEntry(item, report))
  return {
    keys,
    laterKeys: root.laterKeys,
    isWhole: root.isWhole && entries.every(isPresent),
    file,
    stages: readStages(get(keys, 'stages'), report),
    packages: entries.filter(isPresent),
    project: path(get(keys, 'project')),
    output: path(get(keys, 'output')),
    jobNames: choice(get(keys, 'job_names'), 'name-first', 'source') ?? 'stage-first',
    rules: readRules(get(keys, 'rules'), report),
    packagePermissions: choice(get(keys, 'package_permissions'), 'job') ?? 'workflow',
    ...readActionPolicy(keys, report),
    onSkip: choice(get(keys, 'on_skip'), 'stop', 'continue')
  }
}
