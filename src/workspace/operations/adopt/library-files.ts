// What `adopt` finds in a library that exists already.
import type { BaseFile } from '../../../core/derive/adopt/fit.js'
import { PRESET } from '../../../core/derive/adopt/preset.js'
import { collect, Refusal, silently } from '../../../core/diagnostics/problem.js'
import { isWorkflowName } from '../../../core/workflow/root.js'
import { readYaml } from '../../../core/yaml/read.js'
import { find } from '../../../core/yaml/tree.js'
import { namesIn } from '../../files/disk.js'
import type { LibraryFolder } from '../library.js'
import { reasonFrom, type LeftAlone } from './survey.js'

export interface LibraryFiles {
  readonly bases: readonly BaseFile[]
  /** The file name of the preset that checkouts are to extend. */
  readonly preset: string | undefined
}

const PRESET_KEYS = ['workflows', 'everywhere', 'files']

/** Sorts the files at the top of a library. One that is a package, or something else, is passed over. */
export function filesOfLibrary(library: LibraryFolder, leave: (left: LeftAlone) => void): LibraryFiles {
  const files = namesIn(library.folder)
    .filter(name => isWorkflowName(name) && !name.startsWith('.'))
    .flatMap(name => {
      const file = silently(() => library.read(name))
      const { problems, result: root } = collect(report => file && readYaml(file, report)?.root)
      // A second preset beside a broken one would split the organisation in two.
      if (problems[0] && name === PRESET) throw new Refusal(problems[0])
      if (problems[0])
        leave({
          repository: 'the library',
          workflow: name,
          reason: `it cannot serve as a base: ${reasonFrom(problems[0])}`
        })
      return file ? { name, file, root } : []
    })
  const presets = files.filter(
    ({ name, root }) =>
      find(root, 'version') &&
      !['on', 'jobs', 'from'].some(key => find(root, key)) &&
      (name === PRESET || PRESET_KEYS.some(key => find(root, key)))
  )
  const named = presets.find(({ name }) => name === PRESET) ?? (presets.length === 1 ? presets[0] : undefined)
  return {
    preset: named?.name,
    bases: files
      .filter(one => !presets.includes(one) && (find(one.root, 'on') ?? find(one.root, 'extends')))
      .map(({ name, file }) => ({ origin: 'library', name, file }))
  }
}
