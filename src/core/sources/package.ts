import type { Report } from '../diagnostics/problem.js'
import { quote } from '../text.js'
import type { SourceFile } from '../yaml/source-file.js'
import { asScalar, find, get, textOf, type Scalar } from '../yaml/tree.js'
import { DIRECTIVES, readJobSource, type Hook, type JobSource } from './hooks.js'
import { checkId } from './ids.js'
import { readRoot } from './root.js'

export interface Package extends JobSource {
  readonly id: string
  readonly idNode: Scalar
}

function refuseDirectives(hook: Hook, report: Report): Hook {
  const keys = DIRECTIVES.flatMap(name => find(hook.body, name)?.key ?? [])
  for (const key of keys)
    report({
      code: 'invalid-directive',
      at: key.span,
      message: `a package cannot use ${quote(textOf(key))}`,
      hint: 'only the project file changes the jobs of a package; move this entry there'
    })
  return keys.length > 0 ? { ...hook, body: undefined } : hook
}

export function readPackage(file: SourceFile, report: Report): Package | undefined {
  const root = readRoot('package', file, report)
  if (!root) return undefined
  const source = readJobSource(file, root, report)
  const hooks = source.hooks.map(hook => refuseDirectives(hook, report))
  const idNode = asScalar(get(root.keys, 'id'))
  if (!idNode || !checkId('package id', idNode, report)) return undefined
  return { ...source, hooks, id: textOf(idNode), idNode }
}
