import type { Definition } from '@actions/workflow-parser/templates/schema/definition'
import { DefinitionType } from '@actions/workflow-parser/templates/schema/definition-type'
import { MappingDefinition } from '@actions/workflow-parser/templates/schema/mapping-definition'
import { OneOfDefinition } from '@actions/workflow-parser/templates/schema/one-of-definition'
import { SequenceDefinition } from '@actions/workflow-parser/templates/schema/sequence-definition'
import { StringDefinition } from '@actions/workflow-parser/templates/schema/string-definition'
import { schema } from './schema.js'
import type { Site } from './tree-reader.js'

const TYPES = new Map([
  [DefinitionType.Boolean, 'true or false'],
  [DefinitionType.Number, 'a number'],
  [DefinitionType.String, 'text'],
  [DefinitionType.Sequence, 'a list'],
  [DefinitionType.Mapping, 'a map']
])

const variants = (definition: Definition): Definition[] =>
  definition instanceof OneOfDefinition
    ? definition.oneOf.flatMap(name => variants(schema.getDefinition(name)))
    : [definition]

/** Every form that GitHub accepts at a site. */
function formsAt({ key, parent }: Site): Definition[] {
  const declared = key?.token.definitionInfo?.definition
  if (declared) return variants(declared)
  return (parent ? formsAt(parent) : []).flatMap(form =>
    form instanceof SequenceDefinition ? variants(schema.getDefinition(form.itemType)) : []
  )
}

const keysOf = (forms: readonly (Definition | undefined)[]): string[] => [
  ...new Set(forms.flatMap(form => (form instanceof MappingDefinition ? Object.keys(form.properties) : [])))
]

/** The keys of a map: those of any kind of job or step, and those of the kind that this one is. */
export function keysAt(site: Site): { any: string[]; own: string[] } {
  const any = keysOf(formsAt(site))
  const own = keysOf([site.token.definitionInfo?.definition])
  return { any, own: own.length > 0 ? own : any }
}

export function valuesAt(site: Site): { constants: string[]; types: string[] } {
  const constants = new Set<string>()
  const types = new Set<string>()
  for (const form of formsAt(site)) {
    const type = TYPES.get(form.definitionType)
    if (form instanceof StringDefinition && form.constant) constants.add(form.constant)
    else if (type) types.add(type)
  }
  return { constants: [...constants], types: [...types] }
}

/** The contexts and functions that an expression may use at a site. */
export function contextsAt(site: Site): string[] {
  const info = (site.key ?? site).token.definitionInfo
  return info?.allowedContext ?? (site.parent ? contextsAt(site.parent) : [])
}
