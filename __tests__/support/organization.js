import fs from 'node:fs'
import { cli } from './cli.js'
import { fileServer } from './git-server.js'
import { Folder, temporaryFolder } from './scratch.js'

/** Checkouts side by side, from their workflows by repository and file name. */
export function organization(repositories) {
  const folder = new Folder(temporaryFolder())
  for (const [name, workflows] of Object.entries(repositories)) addRepository(folder, name, workflows)
  return folder
}

export function addRepository(folder, name, workflows) {
  fs.mkdirSync(folder.path(`${name}/.git`), { recursive: true })
  for (const [file, text] of Object.entries(workflows))
    folder.write({ [`${name}/.github/workflows/${file}`]: text })
}

export const adopting = (...names) => ['adopt', ...names, '--library', 'ci', '--from', 'acme/ci@v1']

export const libraryOf = folder => new Folder(folder.path('ci')).snapshot()

/** Tags the library as `acme/ci@v1`, and runs `update` in each checkout. */
export async function release(folder, names) {
  const server = fileServer()
  const library = server.repository('acme/ci', libraryOf(folder), 'v1')
  const run = (name, args) => cli(folder, args, { cwd: name, env: { GITHUB_SERVER_URL: server.url } })
  for (const name of names) expect(await run(name, 'update')).toMatchObject({ status: 0 })
  return { library, run }
}
