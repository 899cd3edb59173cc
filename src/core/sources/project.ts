import type { Report } from '../diagnostics/problem.js'
import { nearest } from '../diagnostics/suggest.js'
import type { SourceFile } from '../text/source-file.js'
import { listOf, quote } from '../text/text.js'
import {
  asScalar,
  entriesOf,
  find,
  get,
  isTrue,
  nameOf,
  omit,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { DIRECTIVES, readJobSource, type Hook, type JobSource } from './hooks.js'
import { readPatches, type Patch } from './patches.js'
import { readRoot, type ReadOptions } from './root.js'

export interface Directive {
  readonly kind: (typeof DIRECTIVES)[number]
  readonly key: Scalar
  /** Absent where only one job is to fit. */
  readonly providedBy: Scalar | undefined
  /** The target's id: the directive's `job`, else the key of the entry. */
  readonly job: Scalar
  /** The key `patch_steps`, and those of its patches that are sound. */
  readonly patchKey?: Scalar
  readonly patches: readonly Patch[]
  /** The jobs of the fragments that an `extend` includes, which are merged in before its own keys. */
  readonly included: readonly Mapping[]
}

export interface ProjectHook extends Hook {
  readonly directive?: Directive
  /** The steps that an `include` would bring, were it enabled. Set only where some patch counts steps with `nth`. */
  readonly stepsLeftOut?: readonly Node[]
}

export interface Project extends JobSource {
  readonly hooks: readonly ProjectHook[]
  /** Values for inputs, by package. */
  readonly inputs: readonly Entry[]
}

const DIRECTIVE_KEYS = ['provided_by', 'job', 'patch_steps']

/** `extends: {provided_by: …}` would otherwise be read as a new job, with errors that miss the point. */
function refuseMistyped(member: Entry, report: Report): boolean {
  const name = nameOf(member)
  const meant =
    (isTrue(member.value) || (find(member.value, 'provided_by') ?? find(member.value, 'patch_steps'))) &&
    nearest(name, DIRECTIVES)
  if (name !== 'provided_by' && name !== 'patch_steps' && !meant) return false
  report({
    code: 'invalid-directive',
    at: member.key.span,
    message: meant
      ? `there is no directive ${quote(name)}`
      : `${quote(name)} is written outside a directive such as "extend"`,
    hint: meant
      ? `did you mean ${quote(meant)}?`
      : `indent it under ${name === 'patch_steps' ? 'extend' : listOf(DIRECTIVES, 'or')}`
  })
  return true
}

export function readDirective(hook: Hook, report: Report): ProjectHook {
  const broken = { ...hook, body: undefined }
  if (!hook.body) return hook
  const rest = omit(hook.body, ...DIRECTIVES)
  if (entriesOf(rest).filter(member => refuseMistyped(member, report)).length > 0) return broken

  const [first, second] = DIRECTIVES.flatMap(kind => {
    const member = find(hook.body, kind)
    return member ? [{ kind, ...member }] : []
  })
  if (!first) return hook
  if (second) {
    report({
      code: 'invalid-directive',
      at: second.key.span,
      message: `job ${quote(hook.id)} has both ${quote(first.kind)} and ${quote(second.kind)}`,
      related: [{ at: first.key.span, message: 'the other directive is here' }],
      hint: 'keep one of them'
    })
    return broken
  }
  const providedBy = asScalar(get(first.value, 'provided_by'))
  const job = find(first.value, 'job') ? asScalar(get(first.value, 'job')) : hook.key
  if (first.value.kind === 'scalar' && first.value.value === false)
    report({
      code: 'invalid-directive',
      at: first.value.span,
      message: `${quote(first.kind)} cannot be false`,
      hint: 'remove the entry; to turn a job on or off, write "extend: true" and "enabled"'
    })
  const isSound =
    first.value.kind === 'mapping'
      ? first.value.entries.every(member => DIRECTIVE_KEYS.includes(nameOf(member)))
      : isTrue(first.value)
  if (!isSound || !job || (find(first.value, 'provided_by') && !providedBy)) return broken
  const patching = first.kind === 'extend' ? find(first.value, 'patch_steps') : undefined
  const patches = readPatches(patching?.value, report)
  return {
    ...hook,
    body: rest,
    directive: {
      kind: first.kind,
      key: first.key,
      providedBy,
      job,
      patchKey: patching?.key,
      patches,
      included: []
    }
  }
}

export function readProject(file: SourceFile, report: Report, reading?: ReadOptions): Project | undefined {
  const root = readRoot('project', file, report, reading)
  if (!root) return undefined
  const source = readJobSource(file, root, report)
  return {
    ...source,
    hooks: source.hooks.map(hook => readDirective(hook, report)),
    inputs: entriesOf(get(root.keys, 'inputs'))
  }
}
