// Cuts what the fake GitHub needs out of GitHub's description of its REST API, whose package unpacks to over 400 MB.
// With --check, it fails unless the committed extract is what the package gives. With a version, it takes that one.
import { execFileSync, execSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { OWNER_ROUTES, ROUTES } from '../__tests__/support/github-routes.js'

const FILE = path.resolve(import.meta.dirname, '../__tests__/support/github-api.json')
const PROSE = ['description', 'summary', 'title', 'example', 'examples', 'externalDocs', 'tags', 'x-github']

function download(version) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-api-'))
  try {
    const archive = execSync(`npm pack --silent @octokit/openapi@${version}`, {
      cwd,
      encoding: 'utf8'
    }).trim()
    const member = 'package/generated/api.github.com.json'
    return JSON.parse(execFileSync('tar', ['-xzOf', archive, member], { cwd, maxBuffer: Infinity }))
  } finally {
    fs.rmSync(cwd, { recursive: true })
  }
}

/** The fake's operations and all that they refer to, without prose. */
function extractOf(api) {
  const extract = { paths: {}, components: {} }
  const copy = (node, holdsNames) => {
    if (Array.isArray(node)) return node.map(item => copy(item))
    if (typeof node !== 'object' || node === null) return node
    const [, , kind, name] = node.$ref?.split('/') ?? []
    if (kind && !(extract.components[kind] ??= {})[name]) {
      // Marked first, since a schema may refer to itself.
      extract.components[kind][name] = true
      extract.components[kind][name] = copy(api.components[kind][name])
    }
    const kept = Object.entries(node).filter(([key]) => holdsNames || !PROSE.includes(key))
    return Object.fromEntries(
      kept.map(([key, value]) => [key, copy(value, !holdsNames && key === 'properties')])
    )
  }
  const inRepository = Object.keys(ROUTES).map(route => route.replace(' ', ' /repos/{owner}/{repo}'))
  for (const [method, url] of [...inRepository, ...Object.keys(OWNER_ROUTES)].map(route =>
    route.split(' ')
  )) {
    const verb = method.toLowerCase()
    ;(extract.paths[url] ??= {})[verb] = copy(api.paths[url][verb])
  }
  return extract
}

const committed = fs.existsSync(FILE) ? fs.readFileSync(FILE, 'utf8') : '{}'
const version = process.argv.find(word => /^\d+\.\d+\.\d+$/.test(word)) ?? JSON.parse(committed).version
const credit = "From GitHub's REST API description, as @octokit/openapi publishes it under the MIT licence"
const text = `${JSON.stringify({ credit, version, ...extractOf(download(version)) })}\n`
if (!process.argv.includes('--check')) fs.writeFileSync(FILE, text)
else if (text !== committed) {
  console.error(
    `${FILE} is not what @octokit/openapi ${version} gives: run "node scripts/extract-api.js" and commit the result.`
  )
  process.exitCode = 1
}
