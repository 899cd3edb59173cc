import { isRepositoryName } from '../../core/sources/repository-name.js'
import { gitSettingsOf } from './checkout.js'

/** A fork's `origin` is the fork, and its `upstream` the repository that the workflows are for. */
const REMOTES = ['upstream', 'origin']

/** `https://host/path`, `ssh://git@host:22/path` or `git@host:path`. One letter before a colon is a drive on Windows. */
const ADDRESS = /^(?:(?:https?|ssh|git|git\+ssh):\/\/[^/]+\/|[^/:\\]{2,}:(?!\/\/)\/?)(.*)$/i

/** Git fetches from the first address of a remote. */
function addressOf(remote: string, settings: string): string | undefined {
  let isInside = false
  for (const line of settings.split('\n')) {
    const [, section, rest = line] = /^\s*\[([^\]]*)\](.*)/.exec(line) ?? []
    if (section !== undefined) isInside = /^remote\s+"(.*)"$/i.exec(section)?.[1] === remote
    const address = isInside ? /^\s*url\s*=\s*"?([^\s"#;]+)/i.exec(rest)?.[1] : undefined
    if (address !== undefined) return address
  }
  return undefined
}

/** A checkout's `<owner>/<name>`, by its `upstream` remote or else its `origin`. A remote that is a folder gives none. */
export function repositoryOfRemotes(root: string): string | undefined {
  const settings = gitSettingsOf(root)
  return REMOTES.map(remote => ADDRESS.exec(addressOf(remote, settings) ?? '')?.[1] ?? '')
    .map(inHost => inHost.replace(/(\.git)?\/?$/, ''))
    .find(isRepositoryName)
}

/** The same for a server that may have its repositories under a longer path, or in a folder: an address's last two names. */
export function repositoryOnServer(root: string): string | undefined {
  const settings = gitSettingsOf(root)
  return REMOTES.map(remote => addressOf(remote, settings) ?? '')
    .map(address =>
      address
        .replace(/(\.git)?\/?$/, '')
        .split(/[/:]/)
        .slice(-2)
        .join('/')
    )
    .find(isRepositoryName)
}
