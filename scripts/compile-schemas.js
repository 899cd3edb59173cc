// Compiles the JSON Schemas to plain functions, so that the bundles neither hold nor start ajv's compiler.
import fs from 'node:fs'
import Ajv from 'ajv'
import standaloneCode from 'ajv/dist/standalone/index.js'

/** The keys of a configuration that are its own file's. All others lie over a base's. */
const OWN_KEYS = [
  'version',
  'repository',
  'extends',
  'with',
  'inputs',
  'fragments',
  'locked',
  'jobs',
  'hooks',
  'packages',
  'project',
  'output'
]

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

const schemaOf = kind =>
  JSON.parse(
    fs.readFileSync(new URL(`../schemas/${kind}.schema.json`, import.meta.url), 'utf8'),
    withoutGitHub
  )

/** An editor must take a removal and a list edit. Once a setting is merged, neither is left. */
function merged(setting, name) {
  if (name === 'rules') return { ...setting, additionalProperties: merged(setting.additionalProperties) }
  if (['actions', 'permissions'].includes(name)) return setting
  const { type, enum: values, properties, items } = setting
  return {
    ...setting,
    ...(type && { type: [type].flat().filter(one => one !== 'null' && !(items && one === 'object')) }),
    ...(values && { enum: values.filter(one => one !== null) }),
    ...(properties && {
      properties: Object.fromEntries(Object.entries(properties).map(([key, one]) => [key, merged(one)]))
    }),
    ...(name === 'required_check' && { required: ['name'] })
  }
}

/** A configuration is checked in two parts, and a manifest's entries as configurations. */
function runTimeSchemas() {
  const [{ properties }, manifest] = [schemaOf('configuration'), schemaOf('manifest')]
  const part = (isOwn, change = one => one) =>
    Object.fromEntries(
      Object.entries(properties).flatMap(([name, one]) =>
        OWN_KEYS.includes(name) === isOwn ? [[name, change(one, name)]] : []
      )
    )
  const settings = part(false, merged)
  const root = Object.entries(manifest.properties).map(([name, one]) => [
    name,
    one.$ref ? properties[name] : one
  ])
  delete manifest.properties.workflows.additionalProperties
  return {
    schemas: {
      package: schemaOf('package'),
      project: schemaOf('project'),
      configuration: {
        type: 'object',
        description: 'A configuration is a map of keys.',
        required: ['version'],
        properties: part(true)
      },
      settings: { required: ['on'], properties: settings },
      manifest: { type: 'object', required: manifest.required, properties: Object.fromEntries(root) }
    },
    configurationKeys: Object.keys(properties)
  }
}

/** A module's text, which has a function for each kind in `shapes`. */
function codeFor(schemas, options) {
  const ajv = new Ajv({
    ...options,
    messages: false,
    allowUnionTypes: true,
    strictTypes: false,
    strictNumbers: false,
    unicode: false,
    inlineRefs: false,
    logger: false,
    code: { source: true, esm: true }
  })
  const kinds = Object.keys(schemas)
  for (const kind of kinds) ajv.addSchema(schemas[kind], `${kind}.schema.json`)
  const code = standaloneCode(
    ajv,
    Object.fromEntries(kinds.map(kind => [`${kind}Shape`, `${kind}.schema.json`]))
  )
  if (code.includes('require(')) throw new Error('a schema keyword needs ajv at run time')
  return `${code.replaceAll('export const', 'const')}\nconst shapes = {${kinds.map(kind => `${kind}: ${kind}Shape`)}}\n`
}

export default function compileSchemas() {
  trimDefinitions()
  const { schemas, configurationKeys } = runTimeSchemas()
  const write = (file, text) =>
    fs.writeFileSync(new URL(`../src/core/sources/${file}`, import.meta.url), text)
  const rootKeys = {
    ...Object.fromEntries(
      Object.entries(schemas).map(([kind, { properties }]) => [kind, Object.keys(properties)])
    ),
    configuration: configurationKeys
  }
  const bare = JSON.parse(JSON.stringify(schemas), (key, value) =>
    key === 'description' && typeof value === 'string' ? undefined : value
  )
  write(
    'validators.js',
    `${codeFor(bare, {})}export const FITS = shapes\nexport const ROOT_KEYS = ${JSON.stringify(rootKeys)}\n`
  )
  write(
    'violations.js',
    `${codeFor(schemas, { allErrors: true, verbose: true })}export const violationsOf = (kind, data) => (shapes[kind](data) ? [] : shapes[kind].errors)\n`
  )
}
