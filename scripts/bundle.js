// Builds dist/ from nothing, so that no file of an earlier build survives.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import ncc from '@vercel/ncc'
import compileSchemas from './compile-schemas.js'

const root = path.resolve(import.meta.dirname, '..')
const dist = path.resolve(process.argv[2] ?? path.join(root, 'dist'))
const OPTIONS = {
  cache: false,
  minify: true,
  quiet: true,
  transpileOnly: true,
  target: 'es2022',
  license: 'licenses.txt',
  esm: false
}

/**
 * Libraries that our dependencies import at start-up and most runs never call: an HTTP client that
 * `@actions/core` has for OIDC, and the parser's wording of cron schedules. Each is a bundle of its own,
 * behind a stand-in that loads it at first use.
 */
const DEFERRED = ['undici', 'cronstrue']
const STAND_IN = `module.exports = new Proxy({}, { get: (_, name) => name === '__esModule' ? undefined : require('./index.js')[name] })\n`

const files = new Map()

async function bundle(folder, entry, externals = {}) {
  const { code, assets } = await ncc(entry, { ...OPTIONS, externals })
  files.set(`${folder}/index.js`, code)
  for (const [file, { source }] of Object.entries(assets)) files.set(`${folder}/${file}`, source)
}

compileSchemas()
for (const name of DEFERRED) {
  await bundle(`deferred/${name}`, createRequire(import.meta.url).resolve(name))
  files.set(`deferred/${name}/stand-in.js`, STAND_IN)
}
const standIns = Object.fromEntries(DEFERRED.map(name => [name, `../deferred/${name}/stand-in.js`]))
for (const front of ['cli', 'action'])
  await bundle(front, path.join(root, 'src', front, 'index.ts'), standIns)
// CommonJS starts sooner than a module, and this also lets dist/ run with no other file beside it.
files.set('package.json', '{ "type": "commonjs" }\n')

for (const name of new Set([...files.keys()].map(file => file.split('/')[0])))
  fs.rmSync(path.join(dist, name), { recursive: true, force: true })
for (const [name, content] of files) {
  fs.mkdirSync(path.dirname(path.join(dist, name)), { recursive: true })
  fs.writeFileSync(path.join(dist, name), content, { mode: name === 'cli/index.js' ? 0o755 : 0o644 })
}
