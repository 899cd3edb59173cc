// Compiles the JSON Schemas to plain functions, so that the bundles neither hold nor start ajv's compiler.
import fs from 'node:fs'
import Ajv from 'ajv'
import standaloneCode from 'ajv/dist/standalone/index.js'

const KINDS = ['configuration', 'package', 'project']
const OUTPUT = new URL('../src/core/sources/validators.js', import.meta.url)

/** GitHub's syntax is in the schemas for editors. At run time, GitHub's own parser checks it. */
const withoutGitHub = (key, value) =>
  key === 'allOf' && value[0].$ref?.startsWith('github.schema.json') ? undefined : value

/** The parser's definitions, without the descriptions that are most of their bulk. */
function trimDefinitions() {
  const text = fs.readFileSync(
    new URL('../node_modules/@actions/workflow-parser/dist/workflow-v1.0.min.json', import.meta.url),
    'utf8'
  )
  const trim = definition => {
    for (const holder of [definition, ...Object.values(definition.mapping?.properties ?? {})])
      if (typeof holder === 'object') delete holder.description
    return definition
  }
  const definitions = Object.entries(JSON.parse(text).definitions).map(([name, definition]) => [
    name,
    trim(definition)
  ])
  fs.writeFileSync(
    new URL('../src/core/check/refusals/parser/published.json', import.meta.url),
    JSON.stringify({ definitions: Object.fromEntries(definitions) })
  )
}

export default function compileSchemas() {
  trimDefinitions()
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    messages: false,
    allowUnionTypes: true,
    strictTypes: false,
    strictNumbers: false,
    unicode: false,
    logger: false,
    code: { source: true, esm: true }
  })
  for (const kind of KINDS) {
    const text = fs.readFileSync(new URL(`../schemas/${kind}.schema.json`, import.meta.url), 'utf8')
    ajv.addSchema(JSON.parse(text, withoutGitHub), kind)
  }
  let code = standaloneCode(ajv, Object.fromEntries(KINDS.map(kind => [`${kind}Shape`, kind])))
  // A fifth of the code is paths that no message uses.
  code = code.replace(/schemaPath:"[^"]*",/g, '')
  if (code.includes('require(')) throw new Error('a schema keyword needs ajv at run time')
  const rootKeys = Object.fromEntries(
    KINDS.map(kind => [kind, Object.keys(ajv.getSchema(kind).schema.properties)])
  )
  fs.writeFileSync(OUTPUT, `${code}\nexport const ROOT_KEYS = ${JSON.stringify(rootKeys)}\n`)
}
