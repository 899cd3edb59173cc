import type { Definition } from '@actions/workflow-parser/templates/schema/definition'
import { MappingDefinition } from '@actions/workflow-parser/templates/schema/mapping-definition'
import { TemplateSchema } from '@actions/workflow-parser/templates/schema/template-schema'
import {
  BooleanToken,
  MappingToken,
  SequenceToken,
  StringToken,
  type TemplateToken
} from '@actions/workflow-parser/templates/tokens/index'
import { DEFINITIONS, type Json } from './definitions.js'

const text = (value: string): StringToken => new StringToken(undefined, undefined, value, undefined)

function tokenOf(json: Json): TemplateToken {
  if (typeof json === 'string') return text(json)
  if (typeof json === 'boolean') return new BooleanToken(undefined, undefined, json, undefined)
  if (Array.isArray(json)) {
    const token = new SequenceToken(undefined, undefined, undefined)
    for (const item of json) token.add(tokenOf(item))
    return token
  }
  return mappingOf(json)
}

function mappingOf(json: Record<string, Json>): MappingToken {
  const token = new MappingToken(undefined, undefined, undefined)
  for (const [key, value] of Object.entries(json)) token.add(text(key), tokenOf(value))
  return token
}

/**
 * GitHub's workflow schema, built one definition at a time as a workflow needs them. The parser's own
 * loader reads and checks all of them first, which takes longer than the rest of a small run.
 */
class LazySchema extends TemplateSchema {
  override getDefinition(name: string): Definition {
    const json = this.definitions[name] ? undefined : DEFINITIONS[name]
    if (json) {
      const { definitions } = new TemplateSchema(mappingOf({ definitions: { [name]: json } }))
      for (const [key, definition] of Object.entries(definitions)) {
        // The parser looks keys up in a plain object, and would find a "constructor" in every map.
        if (definition instanceof MappingDefinition) Object.setPrototypeOf(definition.properties, null)
        this.definitions[key] ??= definition
      }
    }
    return super.getDefinition(name)
  }
}

export const schema: TemplateSchema = new LazySchema()
