import { stringify } from 'yaml'
import { cli, json } from './cli.js'
import { fileServer } from './git-server.js'
import { repository } from './scratch.js'

export const MANIFEST = '.github/pipelines.yml'

const asFiles = files =>
  Object.fromEntries(
    Object.entries(files).map(([name, one]) => [
      name,
      typeof one === 'object' ? stringify(one, { aliasDuplicateObjects: false }) : one
    ])
  )

/** A repository that follows the library `o/ci@v1`, and has run `update` once. Files are text, or data to write as YAML. */
export async function following(files, manifest) {
  const server = fileServer()
  const library = server.repository('o/ci', asFiles(files), 'v1')
  const options = { env: { GITHUB_SERVER_URL: server.url } }
  const folder = repository(asFiles({ [MANIFEST]: manifest }))
  const first = await json(folder, 'update', options)
  return {
    folder,
    library,
    options,
    first,
    release(changed) {
      library.commit(asFiles(changed))
      library.git('tag', '--force', 'v1')
    },
    update: (flags = '') => json(folder, `update ${flags}`.trim(), options),
    printed: args => cli(folder, args, options)
  }
}
