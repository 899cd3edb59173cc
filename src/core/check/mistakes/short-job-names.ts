import type { Job } from '../../assemble/link/pipeline.js'
import { embeddedIn } from '../../expressions/embedded.js'
import { nodesIn, pathRead, type Expression } from '../../expressions/syntax.js'
import { valuesOf } from '../../expressions/types.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import { locate } from '../../yaml/locate.js'
import { asScalar, asText, entriesOf, get, nameOf, textOf, type Node } from '../../yaml/tree.js'
import type { Part, PartRule } from '../subject.js'

// Assembly rewrites `needs.build` to the job's id in the workflow. `toJSON(needs)` has those ids as its keys, and
// what then looks a job up in that text is not rewritten.

interface Lookup {
  readonly name: string
  readonly at: Span
}

const ALL_NEEDS = /toJSON\(\s*needs\s*\)/i
/** As in jq's `.build.result`, or JavaScript's `needs['build'].outputs`. */
const SCRIPT_LOOKUP = /(?<=\.|[.[]\\?["'])[\w-]+(?=(\\?["']\]?)?\??(\.|\[["'])(result|outputs)\b)/g

const holdsNeeds = (value: Node | undefined): boolean => ALL_NEEDS.test(asText(value) ?? '')

/** `fromJSON(toJSON(needs)).build`, also by way of a variable. */
function lookupsInExpressions({ expressions }: Part, variables: readonly string[]): Lookup[] {
  const argumentOf = (name: string, call: Expression | undefined): Expression | undefined =>
    call?.kind === 'call' && call.name === name ? call.args[0] : undefined
  const pathOf = (read: Expression | undefined): string => (read && pathRead(read)?.join('.')) ?? ''
  return expressions.flatMap(({ tree, typeOf, at }) =>
    nodesIn(tree).flatMap(part => {
      const json = part.kind === 'read' ? argumentOf('fromjson', part.base) : undefined
      const isNeeds = pathOf(argumentOf('tojson', json)) === 'needs' || variables.includes(pathOf(json))
      const [key] = isNeeds && part.kind === 'read' ? part.keys : []
      if (key?.kind === 'name') return { name: key.word.text, at: at(key.word) }
      const names = key?.kind === 'index' ? valuesOf(typeOf(key.index)) : []
      return (names ?? []).map(name => ({ name: String(name), at: at(part.word) }))
    })
  )
}

/** In a step's script, or in a list of names that an action gets beside the JSON. */
function lookupsInStep(step: Node): Lookup[] {
  const inputs = entriesOf(get(step, 'with'))
  const lists = inputs.some(({ value }) => holdsNeeds(value))
    ? inputs
        .filter(input => /job|skip|fail|need|ignore|require/i.test(nameOf(input)))
        .map(({ value }) => value)
    : []
  const search = (value: Node | undefined, pattern: RegExp): Lookup[] => {
    const node = asScalar(value)
    if (!node) return []
    const embedded = embeddedIn(textOf(node))
    return [...textOf(node).matchAll(pattern)]
      .filter(({ index }) => !embedded.some(({ start, end }) => start <= index && index < end))
      .map(({ 0: name, index }) => ({ name, at: locate(node, index, index + name.length) }))
  }
  return [
    ...[get(step, 'run'), get(step, 'with', 'script')].flatMap(script => search(script, SCRIPT_LOOKUP)),
    ...lists.flatMap(list => search(list, /[\w-]+/g))
  ]
}

export const shortJobNames: PartRule = (part, { jobNamed }, report) => {
  const { job, body, sites } = part
  if (!job || !sites.some(({ node }) => holdsNeeds(node))) return
  const needed = job.needs.flatMap(({ id }) => jobNamed(id) ?? [])
  const variables = sites.flatMap(({ node, path }) =>
    path.at(-2) === 'env' && holdsNeeds(node) ? `env.${path.at(-1) ?? ''}`.toLowerCase() : []
  )
  for (const { name, at } of [
    ...lookupsInExpressions(part, variables),
    ...stepsOf(body).flatMap(lookupsInStep)
  ]) {
    const is = (id: string): boolean => id.toLowerCase() === name.toLowerCase()
    const isMeant = ({ sourceId, package: owner }: Job): boolean =>
      is(sourceId) || (!!owner && is(`${owner.id}--${sourceId}`))
    const renamed = needed.some(({ id }) => is(id)) ? undefined : needed.find(isMeant)
    if (renamed)
      report({
        code: 'computed-job',
        at,
        message: `toJSON(needs) has no key ${quote(name)}: that job gets the id ${quote(renamed.id)} in the workflow, and a name that is looked up in JSON is not rewritten to match`,
        hint: `read the job itself, as in \${{ needs.${name}.result }} or \${{ toJSON(needs.${name}) }}`
      })
  }
}
