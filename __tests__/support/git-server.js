import { spawnSync } from 'node:child_process'
import { buffer } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { GIT_ENV, gitInit } from './git.js'
import { listen } from './loopback.js'
import { Folder, temporaryFolder } from './scratch.js'

/** Real repositories at `<owner>/<repo>`, by `file://` or by `git http-backend` on loopback. */
export class GitServer extends Folder {
  url = pathToFileURL(this.root).href
  requests = []
  /** May answer in git's place, and then gives true. */
  intercept = () => false

  repository(name, files, tag, ...flags) {
    const repository = gitInit(this.path(name), ...flags)
    repository.commit(files)
    if (tag) repository.git('tag', tag)
    return repository
  }

  async serve(request, response, token) {
    const input = await buffer(request)
    const { pathname, search } = new URL(request.url, this.url)
    const password = atob(request.headers.authorization?.replace(/^basic /i, '') ?? '').split(':')[1]
    this.requests.push({ pathname, password, isFetch: input.includes('command=fetch') })
    if (this.intercept(request, response)) return
    if (token && password !== token)
      return response.writeHead(401, { 'www-authenticate': 'Basic realm="git"' }).end()
    const env = {
      ...process.env,
      ...GIT_ENV,
      GIT_PROJECT_ROOT: this.root,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: request.headers['git-protocol'],
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
      CONTENT_TYPE: request.headers['content-type'],
      REQUEST_METHOD: request.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1)
    }
    const { stdout } = spawnSync('git', ['http-backend'], { env, input })
    const end = stdout.indexOf('\r\n\r\n')
    const { Status = '200', ...headers } = Object.fromEntries(
      stdout
        .toString('latin1', 0, end)
        .split('\r\n')
        .map(line => line.split(': '))
    )
    response.writeHead(parseInt(Status), headers).end(stdout.subarray(end + 4))
  }
}

export const fileServer = () => new GitServer(temporaryFolder())

/** @param token Required of every request, if given. */
export async function httpServer(token) {
  const server = fileServer()
  server.url = await listen((request, response) => server.serve(request, response, token))
  return server
}
