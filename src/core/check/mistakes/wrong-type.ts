import { pathRead } from '../../expressions/syntax.js'
import { isCollection, kindInWords, TEXT, type Type } from '../../expressions/types.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { calledBy, UNKNOWN_FILE } from '../../workflow/local.js'
import { triggerOf } from '../../workflow/root.js'
import { declaredType } from '../../workflow/scope.js'
import type { ExpressionSite } from '../../workflow/sites.js'
import { get, lookUp, textOf, type Mapping } from '../../yaml/tree.js'
import { causesOf } from '../causes.js'
import type { PartRule, Subject } from '../subject.js'

type Wanted = Exclude<Type['kind'], 'null'>

/** What a whole value must be, by the keys that lead to it. All others are text. */
const WANTED: readonly [RegExp, Wanted][] = [
  [
    /^strategy\.matrix\.(in|ex)clude\.\[\]$|^(strategy(\.matrix)?|services|(steps\.|container\.|services\.[^.]+\.)?env|steps\.with|defaults\.run)$|^(container|services\.[^.]+)\.credentials$/,
    'object'
  ],
  [/^strategy\.matrix\.[^.]+$|^(container|services\.[^.]+)\.(ports|volumes)$/, 'array'],
  [
    /^(steps\.)?continue-on-error$|^strategy\.fail-fast$|^concurrency\.cancel-in-progress$|^environment\.deployment$/,
    'boolean'
  ],
  [/^(steps\.|cancel-)?timeout-minutes$|^strategy\.max-parallel$/, 'number'],
  [
    /^strategy\.matrix\.|^(runs-on(\.labels)?|environment|concurrency|container|snapshot|services\.[^.]+)$/,
    'any'
  ]
]

function wantedAt({ path }: ExpressionSite, body: Mapping, { files }: Subject): Wanted {
  const [first, name = ''] = path
  const file = first === 'with' ? calledBy(body, files) : UNKNOWN_FILE
  const input =
    file.state === 'found'
      ? lookUp(get(triggerOf(file.root, 'workflow_call')?.value, 'inputs'), name)
      : undefined
  const { kind } = input ? declaredType(input.value) : TEXT
  const keys = path.join('.')
  return kind === 'boolean' || kind === 'number'
    ? kind
    : (WANTED.find(([pattern]) => pattern.test(keys))?.[1] ?? 'string')
}

export const wrongTypes: PartRule = ({ job, body, sites }, subject, report) => {
  for (const site of sites.filter(one => !one.isCondition)) {
    const { node, path, isWhole, expressions } = site
    const wanted = wantedAt(site, body, subject)

    const mismatch = (at: Span, kind: Type['kind']): void =>
      report({
        code: 'wrong-type',
        at,
        message: `${quote(path.findLast(name => name !== '[]') ?? '')} takes ${kindInWords(wanted)}, but this expression is ${kindInWords(kind)}, so the run fails when it gets here`,
        related: causesOf(job, 'strategy', at).filter(() => /matrix/i.test(textOf(node))),
        hint:
          kind === 'string' && isWhole
            ? 'convert the value with fromJSON(…)'
            : `write one expression that is ${kindInWords(wanted)}`
      })
    const isTyped = wanted !== 'string' && wanted !== 'any'
    if (!isWhole && isTyped && expressions.length > 0) mismatch(node.span, 'string')

    for (const { tree, typeOf, at } of expressions) {
      const type = typeOf(tree)
      if (isWhole && isTyped) {
        if (![wanted, 'any', 'null'].includes(type.kind)) mismatch(at(), type.kind)
        continue
      }
      // An array that is an item of a list is spread into it.
      const isKept = isWhole && (wanted === 'any' || (type.kind === 'array' && path.at(-1) === '[]'))
      if (isCollection(type) && !isKept)
        report({
          code: 'wrong-type',
          at: at(),
          message: `this is ${kindInWords(type.kind)}, and inside text it becomes just the word "${type.kind === 'array' ? 'Array' : 'Object'}"`,
          related: causesOf(job, 'strategy', at()).filter(() => pathRead(tree)?.[0] === 'matrix'),
          hint:
            type.kind === 'array'
              ? 'pass it through join(…) or toJSON(…)'
              : 'read one of its keys, or pass it through toJSON(…)'
        })
    }
  }
}
