// GitHub's own description of its REST API, to hold the fake and its client to. scripts/extract-api.js cuts it out.
import fs from 'node:fs'
import Ajv from 'ajv'

const API = JSON.parse(fs.readFileSync(new URL('github-api.json', import.meta.url), 'utf8'))
const ajv = new Ajv({
  strict: false,
  validateFormats: false,
  validateSchema: false,
  code: { optimize: false }
})

const resolved = node =>
  node?.$ref
    ? resolved(
        node.$ref
          .split('/')
          .slice(1)
          .reduce((parent, key) => parent[key], API)
      )
    : node

/** The least that fits a schema, with `given` laid over it. A field that the schema lacks is a mistake. */
function filled(reference, given) {
  const schema = resolved(reference)
  const [first] = schema.oneOf ?? schema.anyOf ?? schema.allOf ?? []
  if (given === null || (given === undefined && schema.nullable)) return null
  if (first && !schema.properties) return filled(first, given)
  if (schema.type === 'array') return (given ?? []).map(item => filled(schema.items, item))
  if (schema.type !== 'object' && !schema.properties)
    return given ?? schema.enum?.[0] ?? { string: '', boolean: false }[schema.type] ?? 0
  const keys = [...new Set([...(schema.required ?? []), ...Object.keys(given ?? {})])]
  const unknown = keys.find(key => given?.[key] !== undefined && !schema.properties?.[key])
  if (unknown) throw new Error(`GitHub sends no "${unknown}" here`)
  return Object.fromEntries(keys.map(key => [key, filled(schema.properties?.[key] ?? {}, given?.[key])]))
}

/** OpenAPI's dialect as JSON Schema. */
function converted(node) {
  if (Array.isArray(node)) return node.map(converted)
  if (typeof node !== 'object' || node === null) return node
  const { nullable, ...schema } = resolved(node)
  const entries = Object.entries(schema).filter(([key]) => !['example', 'examples'].includes(key))
  const result = Object.fromEntries(entries.map(([key, value]) => [key, converted(value)]))
  return nullable ? { anyOf: [{ type: 'null' }, result] } : result
}

const validators = new Map()

function validate(schema, value, what) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile(converted(schema)))
  const check = validators.get(schema)
  if (!check(value)) throw new Error(`${what}: ${ajv.errorsText(check.errors)}`)
}

const schemaOf = holder => resolved(holder)?.content?.['application/json']?.schema

function operationOf(route) {
  const [method, template] = route.split(' ')
  const operation = (API.paths[`/repos/{owner}/{repo}${template}`] ?? API.paths[template])?.[
    method.toLowerCase()
  ]
  if (!operation) throw new Error(`github-api.json lacks ${route}: run "node scripts/extract-api.js"`)
  return operation
}

export function checkRequest(route, query, body) {
  const { parameters, requestBody } = operationOf(route)
  const schema = schemaOf(requestBody)
  const fields = [resolved(schema), ...(resolved(schema)?.oneOf ?? [])].flatMap(form =>
    Object.keys(form?.properties ?? {})
  )
  const unknown = [
    ...Object.keys(query).filter(name => !parameters.some(one => resolved(one).name === name)),
    ...Object.keys(body ?? {}).filter(name => !fields.includes(name))
  ]
  if (unknown.length > 0) throw new Error(`${route} takes no ${unknown}`)
  if (schema) validate(schema, body, route)
}

/** A whole reply, with these fields. */
export function reply(route, status, fields) {
  const response = operationOf(route).responses[status]
  if (!response) throw new Error(`${route} never answers ${status}`)
  const schema = schemaOf(response)
  const body = schema ? filled(schema, fields) : fields
  if (schema) validate(schema, body, `the reply to ${route}`)
  return body
}
