import { nearest, suggestDeclared } from '../../diagnostics/suggest.js'
import { isComputed } from '../../expressions/embedded.js'
import { kindInWords, typeOfNode } from '../../expressions/types.js'
import { addsTo } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { calledBy } from '../../workflow/local.js'
import { levelOf, permissionsOf, rankOf } from '../../workflow/permissions.js'
import { triggerOf } from '../../workflow/root.js'
import { declaredType } from '../../workflow/scope.js'
import { brief } from '../../yaml/brief.js'
import { fingerprint } from '../../yaml/equal.js'
import {
  asScalar,
  asText,
  describe,
  entriesOf,
  get,
  isNull,
  isTrue,
  lookUp,
  nameOf,
  scalar,
  textOf,
  type Node
} from '../../yaml/tree.js'
import { causesOf } from '../causes.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

// GitHub reads every workflow that a run would call before it starts any job.

const MAX_CALL_DEPTH = 10
const MAX_CALLED_WORKFLOWS = 50

type Refuse = (at: Node, key: string, message: string, hint: string, declared?: Node) => void

/** Holds `with` or `secrets` to what the called workflow declares. */
function checkGiven(
  call: Node,
  uses: Node,
  key: 'with' | 'secrets',
  declared: Node | undefined,
  path: string,
  refuse: Refuse
): void {
  const given = get(call, key)
  if (given && given.kind !== 'mapping') return
  const what = key === 'with' ? 'input' : 'secret'
  const names = entriesOf(declared).map(nameOf)
  const strays = entriesOf(given).filter(member => !lookUp(declared, nameOf(member)))
  for (const member of strays)
    refuse(
      member.key,
      key,
      `${path} has no ${what} ${quote(nameOf(member))}`,
      suggestDeclared(nameOf(member), names, what)
    )
  const mistyped = new Set(strays.map(member => nearest(nameOf(member), names)))
  for (const member of entriesOf(declared)) {
    const name = nameOf(member)
    const value = lookUp(given, name)?.value
    const { kind } = declaredType(member.value)
    if (!value && isTrue(get(member.value, 'required')) && !mistyped.has(name))
      refuse(
        uses,
        key,
        `${path} requires the ${what} ${quote(name)}`,
        `set it under "${key}"${key === 'secrets' ? ', or write "secrets: inherit"' : ''}`,
        member.key
      )
    else if (
      value &&
      asScalar(value) &&
      kind !== 'string' &&
      !isComputed(value) &&
      typeOfNode(value).kind !== kind
    )
      refuse(
        value,
        key,
        `the input ${quote(name)} of ${path} must be ${kindInWords(kind)}, but is ${describe(value)}`,
        `write ${kind === 'number' ? 'a number' : 'true or false'}, without quotes`,
        member.key
      )
  }
}

/** What `asked` wants beyond `granted`. */
function excessOf(asked: Node | undefined, granted: Node): { at: Node; text: string } | undefined {
  if (asked?.kind === 'scalar') {
    const isCovered =
      granted.kind === 'scalar'
        ? asText(granted) !== 'read-all' || asText(asked) !== 'write-all'
        : entriesOf(granted).length > 10
    return isCovered || isNull(asked) ? undefined : { at: asked, text: textOf(asked) }
  }
  const over = entriesOf(asked).filter(member => {
    const level = levelOf(granted, nameOf(member))
    return rankOf(member.value) > rankOf(scalar(level)) && rankOf(scalar(level)) >= 0
  })
  return (
    over[0] && {
      at: over[0].key,
      text: over.map(member => `${nameOf(member)}: ${brief(member.value)}`).join(', ')
    }
  )
}

export const badCall: PartRule = ({ job, body }, { root, files, path: own }, report) => {
  const first = get(body, 'uses')
  if (!job || !first) return
  const followed = new Set<string>()
  const reached = new Set<string>()

  const follow = (call: Node, granted: Node | undefined, route: readonly string[]): void => {
    const [file, uses] = [calledBy(call, files), get(call, 'uses')]
    if (file.state !== 'found' || !uses) return
    const refuse: Refuse = (at, key, message, hint, declared) => {
      const others =
        call === body
          ? causesOf(job, key, at.span)
          : [{ at: first.span, message: 'that workflow is called from here' }]
      report(
        refused(at, message, hint, [
          ...others,
          ...(declared ? [{ at: declared.span, message: 'the permission is asked for here' }] : [])
        ])
      )
    }
    const { path, root: called } = file
    const trigger = triggerOf(called, 'workflow_call')
    if (!trigger) {
      refuse(uses, 'uses', `${path} cannot be called`, 'add "workflow_call" to the "on" of that workflow')
      return
    }
    if (route.includes(path)) {
      refuse(
        uses,
        'uses',
        `workflows call each other in a circle: ${[...route.slice(route.indexOf(path)), path].join(' -> ')}`,
        'remove one of these calls'
      )
      return
    }
    if (route.length >= MAX_CALL_DEPTH || reached.add(path).size > MAX_CALLED_WORKFLOWS) {
      refuse(
        uses,
        'uses',
        `workflows may call each other at most ${MAX_CALL_DEPTH} levels deep, and one workflow may reach at most ${MAX_CALLED_WORKFLOWS} others`,
        'move some jobs into their callers'
      )
      return
    }
    checkGiven(call, uses, 'with', get(trigger.value, 'inputs'), path, refuse)
    checkGiven(call, uses, 'secrets', get(trigger.value, 'secrets'), path, refuse)

    const jobs = entriesOf(get(called, 'jobs')).map(({ value }) => value)
    // With none granted, it depends on the repository's settings or on who calls this workflow.
    const [excess] = granted
      ? [called, ...jobs].flatMap(holder => excessOf(get(holder, 'permissions'), granted) ?? [])
      : []
    if (excess) {
      refuse(
        uses,
        'permissions',
        `${path} asks for ${quote(excess.text)}, which its caller does not have`,
        'add that permission to the "permissions" of the calling job',
        excess.at
      )
      return
    }
    const key = `${route.length} ${path} ${granted ? fingerprint(granted) : ''}`
    if (addsTo(followed, key))
      for (const inner of jobs) follow(inner, permissionsOf(inner, called) ?? granted, [...route, path])
  }
  follow(body, permissionsOf(body, root), [own ?? ''])
}
