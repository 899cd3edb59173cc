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
// ncc names modules by their paths from here.
process.chdir(root)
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
 * `@actions/core` has for OIDC, the parser's wording of cron schedules, the YAML parser for unusual files, and the
 * like. Each stands behind a stand-in that loads it at first use; a library is a bundle of its own.
 */
const resolve = createRequire(import.meta.url).resolve
const DEFERRED_LIBRARIES = {
  ...Object.fromEntries(
    ['undici', 'tunnel', 'cronstrue', 'diff', 'picomatch/posix'].map(name => [name, resolve(name)])
  ),
  '@actions/exec': path.join(root, 'node_modules/@actions/exec/lib/exec.js'),
  './octokit.js': path.join(root, 'src/pull-request/octokit.ts'),
  './violations.js': path.join(root, 'src/core/sources/violations.js'),
  // Its build for Node reads `process.env.LOG_TOKENS` for every token, and prints them all if that is set.
  yaml: path.join(root, 'node_modules/yaml/browser/index.js')
}
const DEFERRED_BUILTINS = ['http', 'https', 'child_process', 'assert', 'node:crypto', 'node:v8']

const standIn = request => `let loaded
const real = () => (loaded ??= require('${request}'))
module.exports = new Proxy(() => {}, {
  apply: (_, self, values) => real().apply(self, values),
  get: (_, name) => (name === '__esModule' ? undefined : real()[name]),
  ownKeys: () => Object.keys(real()),
  getOwnPropertyDescriptor: (_, name) => ({ value: real()[name], enumerable: true, configurable: true })
})
`

/** js-yaml is one file that builds every schema as it loads. With that marked as pure, only its parser is kept. */
function withPureJsYaml(code) {
  return code.replace(
    /(?<=MODULE: \.\/node_modules\/js-yaml\/.*\n)[^]*?(?=^;\/\/ (CONCATENATED|EXTERNAL) )/m,
    text => {
      const values = ts
        .createSourceFile('js-yaml.js', text, ts.ScriptTarget.Latest)
        .statements.flatMap(statement => statement.declarationList?.declarations ?? [])
        .flatMap(({ initializer }) =>
          initializer && !ts.isLiteralExpression(initializer) ? initializer : []
        )
      return values.reduceRight(
        (rest, { pos, end }) =>
          `${rest.slice(0, pos)} /*#__PURE__*/(() => (${rest.slice(pos, end)}))()${rest.slice(end)}`,
        text
      )
    }
  )
}

/** ncc's own pass leaves a quarter more to parse, and Node reads a file sooner when all of it is ASCII. */
const minified = async code =>
  (
    await minify(String(code), {
      compress: { passes: 2 },
      toplevel: true,
      format: { ascii_only: true, comments: false }
    })
  ).code

const files = new Map()

async function bundle(folder, entry, externals = {}) {
  const { code, assets } = await ncc(entry, { ...OPTIONS, externals })
  files.set(`${folder}/index.js`, await minified(withPureJsYaml(code)))
  // With a second chunk, ncc's list of licences would hold only that chunk's.
  if (Object.keys(assets).some(file => file.endsWith('.js')))
    throw new Error(`${entry} has an import(): make that a deferred library`)
  if (assets['licenses.txt']?.source.length > 0)
    files.set(`${folder}/licenses.txt`, assets['licenses.txt'].source)
}

compileSchemas()
const standIns = {}
const fromLibrary = name => standIns[name].replace('../deferred/', '../')
for (const name of [...Object.keys(DEFERRED_LIBRARIES), ...DEFERRED_BUILTINS]) {
  const isLibrary = name in DEFERRED_LIBRARIES
  const short = name.replace(/^(node:|@actions\/|\.\/)|(\.js|\/posix)$/g, '')
  // Octokit brings two of the others along.
  const others =
    name === './octokit.js' ? { undici: fromLibrary('undici'), tunnel: fromLibrary('tunnel') } : {}
  if (isLibrary) await bundle(`deferred/${short}`, DEFERRED_LIBRARIES[name], others)
  files.set(`deferred/${short}.js`, standIn(isLibrary ? `./${short}/index.js` : name))
  standIns[name] = `../deferred/${short}.js`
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
