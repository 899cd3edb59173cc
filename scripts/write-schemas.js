// Run through npm, whose PATH has the Node 24 that can import TypeScript.
import fs from 'node:fs'
import { DEFINITIONS } from '../src/core/check/refusals/parser/definitions.ts'
import derivedSchemas from './derived-schemas.js'
import githubSchema from './github-schema.js'

const fileOf = kind => new URL(`../schemas/${kind}.schema.json`, import.meta.url)
const derived = derivedSchemas(JSON.parse(fs.readFileSync(fileOf('configuration'), 'utf8')))
for (const [kind, schema] of Object.entries({ github: githubSchema(DEFINITIONS), ...derived }))
  fs.writeFileSync(fileOf(kind), `${JSON.stringify(schema, null, 2)}\n`)
