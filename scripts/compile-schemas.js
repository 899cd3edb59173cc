// Compiles the JSON Schemas to plain functions, so that the bundles neither hold nor start ajv's compiler.
import fs from 'node:fs'
import Ajv from 'ajv'
import standaloneCode from 'ajv/dist/standalone/index.js'

const KINDS = ['configuration', 'package', 'project']
const OUTPUT = new URL('../src/core/sources/validators.js', import.meta.url)

/** GitHub's syntax is in the schemas for editors. At run time, GitHub's own parser checks it. */
const withoutGitHub = (key, value) =>
  key === 'allOf' && value[0].$ref?.startsWith('github.schema.json') ? undefined : value

export default function compileSchemas() {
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
  const code = standaloneCode(ajv, Object.fromEntries(KINDS.map(kind => [`${kind}Shape`, kind])))
  if (code.includes('require(')) throw new Error('a schema keyword needs ajv at run time')
  const rootKeys = Object.fromEntries(
    KINDS.map(kind => [kind, Object.keys(ajv.getSchema(kind).schema.properties)])
  )
  fs.writeFileSync(OUTPUT, `${code}\nexport const ROOT_KEYS = ${JSON.stringify(rootKeys)}\n`)
}
