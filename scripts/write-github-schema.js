// Run through npm, whose PATH has the Node 24 that can import TypeScript.
import fs from 'node:fs'
import { DEFINITIONS } from '../src/core/check/refusals/parser/definitions.ts'
import githubSchema from './github-schema.js'

fs.writeFileSync(
  new URL('../schemas/github.schema.json', import.meta.url),
  `${JSON.stringify(githubSchema(DEFINITIONS), null, 2)}\n`
)
