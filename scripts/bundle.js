// Builds dist/ from nothing, so that no file of an earlier build survives.
import fs from 'node:fs'
import path from 'node:path'
import ncc from '@vercel/ncc'
import compileSchemas from './compile-schemas.js'

const root = path.resolve(import.meta.dirname, '..')
const dist = path.resolve(process.argv[2] ?? path.join(root, 'dist'))

function write(file, content, mode = 0o644) {
  fs.mkdirSync(path.dirname(file), { recursive: true })
  fs.writeFileSync(file, content, { mode })
}

compileSchemas()
const bundles = []
for (const name of ['cli', 'action']) {
  const options = {
    cache: false,
    minify: true,
    quiet: true,
    transpileOnly: true,
    target: 'es2022',
    license: 'licenses.txt'
  }
  bundles.push([name, await ncc(path.join(root, 'src', name, 'index.ts'), { ...options, esm: false })])
}

for (const [name, { code, assets }] of bundles) {
  fs.rmSync(path.join(dist, name), { recursive: true, force: true })
  write(path.join(dist, name, 'index.js'), code, name === 'cli' ? 0o755 : 0o644)
  for (const [file, { source }] of Object.entries(assets)) write(path.join(dist, name, file), source)
}
// CommonJS starts sooner than a module, and this also lets dist/ run with no other file beside it.
write(path.join(dist, 'package.json'), '{ "type": "commonjs" }\n')
