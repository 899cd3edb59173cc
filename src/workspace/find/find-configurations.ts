import path from 'node:path'
import { Refusal, silently, type Report } from '../../core/diagnostics/problem.js'
import { uniqueBy } from '../../core/text/collections.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { COMMAND } from '../../core/text/product.js'
import { listOf } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import { find } from '../../core/yaml/tree.js'
import { exists, isFolder, readBytes } from '../files/disk.js'
import { glob } from '../files/glob.js'
import { readSource } from '../files/read.js'
import { confined, findRoot, placeIn, type Place } from '../files/repository.js'
import { expand } from './patterns.js'
import { optionName, type Request } from './request.js'

const SINGLE = 'configuration.yml'
const SEVERAL = '.github/pipelines/*/configuration.yml'

export interface Located {
  readonly root: string
  /** What the configuration's own paths are relative to. */
  readonly folder: string
  readonly configuration: Place
}

/** Other programs have a `configuration.yml` too. A broken one is ours if it seems to have stages. */
function hasStages(place: Place): boolean {
  const document = silently(() => readYaml(readSource(place), () => undefined))
  if (document) return find(document.root, 'stages') !== undefined
  try {
    return /^\W*stages\W*:/m.test(readBytes(place.real, MAX_FILE_BYTES).toString().replaceAll('\0', ''))
  } catch {
    return false
  }
}

function defaultsIn(folder: string, root: string, { onAccess }: Request): string[] {
  const single = path.join(folder, SINGLE)
  onAccess?.(single)
  const several = glob(folder, SEVERAL, onAccess)
  const isOurs = exists(single) && (several.length === 0 || hasStages(placeIn(root, single)))
  return isOurs && !isFolder(single) ? [single, ...several] : several
}

function defaults(root: string, request: Request): Place[] {
  const here = defaultsIn(request.cwd, root, request)
  // The Action's `working-directory` is a choice; a terminal just happens to be somewhere.
  const files = here.length > 0 || request.front === 'action' ? here : defaultsIn(root, root, request)
  if (files.length > 0) return files.map(file => confined(root, file))
  throw new Refusal({
    code: 'no-match',
    message: `no configuration found: there is no ${SINGLE} and no ${SEVERAL}`,
    hint:
      request.front === 'action'
        ? `check the repository out first, with actions/checkout, or name the file with ${optionName(request, 'conf')}`
        : `start one with ${COMMAND} init, or name the file with ${optionName(request, 'conf')}`
  })
}

export function findConfigurations(request: Request, report: Report): Located[] {
  const { cwd, conf, onAccess } = request
  const root = findRoot(cwd, cwd)
  const patterns = conf.map(text => ({ text }))
  const named = expand(patterns, { root, folder: cwd, onAccess }, report).map(({ place }) => place)
  const places = uniqueBy(conf.length > 0 ? named : defaults(root, request), ({ real }) => real)

  const overrides = (['pkg', 'project', 'output'] as const).filter(name => request[name]?.length)
  if (places.length > 1 && overrides.length > 0)
    throw new Refusal({
      code: 'usage',
      message: `${listOf(overrides.map(name => optionName(request, name)))} can only apply to a single configuration, and there are ${places.length}`,
      hint: `pick one of ${listOf(places.map(place => place.path))} with ${optionName(request, 'conf')}`
    })

  return places.map(place => {
    const file = path.resolve(root, place.path)
    const ownRoot = findRoot(path.dirname(file), cwd)
    return { root: ownRoot, folder: path.dirname(file), configuration: placeIn(ownRoot, file) }
  })
}
