// An ESLint rule: a folder imports only from those before it, and no files import each other in a circle.
import fs from 'node:fs'
import path from 'node:path'
import ts from 'typescript'

const fileOf = (from, specifier) => path.resolve(path.dirname(from), specifier.replace(/\.js$/, '.ts'))

const cache = new Map()

/** Type-only and dynamic imports count too. */
function importsOf(file) {
  const stamp = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs
  if (stamp === undefined) return []
  if (cache.get(file)?.stamp !== stamp) {
    const { importedFiles } = ts.preProcessFile(fs.readFileSync(file, 'utf8'))
    const files = importedFiles
      .filter(one => one.fileName.startsWith('.'))
      .map(one => fileOf(file, one.fileName))
    cache.set(file, { stamp, files })
  }
  return cache.get(file).files
}

function routeBetween(from, to, seen = new Set()) {
  if (from === to) return [to]
  if (seen.has(from)) return undefined
  seen.add(from)
  for (const next of importsOf(from)) {
    const route = routeBetween(next, to, seen)
    if (route) return [from, ...route]
  }
  return undefined
}

export default {
  meta: { type: 'problem', schema: false },
  create(context) {
    const [{ root, layers }] = context.options
    const shown = file => path.relative(root, file).replaceAll('\\', '/')
    // The longest name wins, so that a folder's own files can come after its subfolders.
    const names = layers.flat().sort((a, b) => b.length - a.length)
    const layerOf = file => names.find(name => shown(file).startsWith(name))
    const levelOf = layer => layers.findIndex(level => [level].flat().includes(layer))
    const own = layerOf(context.filename)

    function check({ source }) {
      if (!source?.value?.startsWith('.')) return
      const target = fileOf(context.filename, source.value)
      const other = layerOf(target)
      const circle = routeBetween(target, context.filename)
      if (other && other !== own && levelOf(other) >= levelOf(own))
        context.report({ node: source, message: `${own} cannot import from ${other}: see CONTRIBUTING.md.` })
      else if (circle)
        context.report({ node: source, message: `This closes a circle: ${circle.map(shown).join(' -> ')}.` })
    }
    return {
      Program: node =>
        own || context.report({ node, message: 'This file is in no layer of eslint.config.js.' }),
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check
    }
  }
}
