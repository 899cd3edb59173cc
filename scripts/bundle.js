// Builds dist/ from nothing, so that no file of an earlier build survives.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import ncc from '@vercel/ncc'
import { minify } from 'terser'
import ts from 'typescript'
import compileSchemas from './compile-schemas.js'

const root = path.resolve(import.meta.dirname, '..')
const dist = path.resolve(process.argv[2] ?? path.join(root, 'dist'))
const OPTIONS = {
  cache: false,
  quiet: true,
  transpileOnly: true,
  target: 'es2022',
  license: 'licenses.txt',
  esm: false
}

/**
 * What is imported at start-up, mostly by our dependencies, and most runs never call: the HTTP client that
 * `@actions/core` has for OIDC, the parser's wording of cron schedules, the YAML parser for unusual files, and the like. Each stands behind a
 * stand-in that loads it at first use; a library is a bundle of its own.
 */
const resolve = createRequire(import.meta.url).resolve
const DEFERRED_LIBRARIES = {
  ...Object.fromEntries(['undici', 'tunnel', 'cronstrue', 'diff'].map(name => [name, resolve(name)])),
  // Its build for Node reads `process.env.LOG_TOKENS` for every token, and prints them all if that is set.
  yaml: path.join(root, 'node_modules/yaml/browser/index.js')
}
const DEFERRED_BUILTINS = ['http', 'https', 'child_process', 'assert', 'node:crypto']

const standIn = request => `let loaded
const real = () => (loaded ??= require('${request}'))
module.exports = new Proxy({}, {
  get: (_, name) => (name === '__esModule' ? undefined : real()[name]),
  ownKeys: () => Object.keys(real()),
  getOwnPropertyDescriptor: (_, name) => ({ value: real()[name], enumerable: true, configurable: true })
})
`

/** ncc's own pass leaves a quarter more to parse, and Node reads a file sooner when all of it is ASCII. */
const minified = async code =>
  (
    await minify(String(code), {
      compress: { passes: 1 },
      toplevel: true,
      format: { ascii_only: true, comments: false }
    })
  ).code

/**
 * V8 skims a function at load and parses it again at its first call, unless it is a `function` in parentheses.
 * Every module of a bundle is called at start-up, so each gets that form.
 */
function withEagerModules(code) {
  const isModule = node =>
    ts.isPropertyAssignment(node) &&
    ts.isNumericLiteral(node.name) &&
    ts.isFunctionLike(node.initializer) &&
    ts.isBlock(node.initializer.body)
  const tableIn = node =>
    ts.isObjectLiteralExpression(node) && node.properties.some(isModule)
      ? node
      : ts.forEachChild(node, tableIn)
  const modules =
    tableIn(ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest))?.properties.filter(isModule) ?? []
  return modules.reduceRight((text, { initializer: { pos, end, parameters, body } }) => {
    const eager = `(function(${text.slice(parameters.pos, parameters.end)})${text.slice(body.pos, end)})`
    return text.slice(0, pos) + eager + text.slice(end)
  }, code)
}

const files = new Map()

async function bundle(folder, entry, externals = {}) {
  const { code, assets } = await ncc(entry, { ...OPTIONS, externals })
  files.set(`${folder}/index.js`, withEagerModules(await minified(code)))
  for (const [file, { source }] of Object.entries(assets))
    files.set(`${folder}/${file}`, file.endsWith('.js') ? await minified(source) : source)
}

compileSchemas()
const standIns = {}
for (const name of [...Object.keys(DEFERRED_LIBRARIES), ...DEFERRED_BUILTINS]) {
  const isLibrary = name in DEFERRED_LIBRARIES
  const file = `deferred/${name.replace('node:', '')}.js`
  if (isLibrary) await bundle(`deferred/${name}`, DEFERRED_LIBRARIES[name])
  files.set(file, standIn(isLibrary ? `./${name}/index.js` : name))
  standIns[name] = `../${file}`
}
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
