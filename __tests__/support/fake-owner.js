// The owner `o` on a GitHub of our own: real git repositories over HTTP, with the REST API at the same address.
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { stringify } from 'yaml'
import { brief, cli } from './cli.js'
import { GIT_ENV, gitClone, gitInit } from './git.js'
import { GitServer } from './git-server.js'
import { OWNER_ROUTES } from './github-routes.js'
import { FakeGitHub, serveApi, TOKEN } from './github.js'
import { listen } from './loopback.js'
import { checkRequest, reply } from './openapi.js'
import { CLI, NODE_24, start, startAction } from './processes.js'
import { Folder, temporaryFolder } from './scratch.js'

export const MANIFEST = '.github/pipelines.yml'
export const branchOf = (base = 'main') => `gh-ci-assembler/${base}/pipelines`

const FAST_CLOCK = ['--require', path.join(import.meta.dirname, 'fast-clock.cjs')]

const MATCHERS = Object.keys(OWNER_ROUTES).map(route => [
  route,
  new RegExp(`^${route.replace(' ', ' /api/v3').replace(/\{\w+\}/g, '([^/]+)')}$`)
])

const asFiles = files =>
  Object.fromEntries(
    Object.entries(files).map(([name, one]) => [name, typeof one === 'object' ? stringify(one) : one])
  )

class FakeOwner {
  repositories = new Map()
  git = new GitServer(temporaryFolder())
  /** Every request to the API, with the repository that it is about. */
  requests = []
  mistakes = []
  pageSize = 100
  isUser = false
  isApp = false
  /** May answer a request in the fake's place. */
  intercept = () => undefined

  get env() {
    return { ...GIT_ENV, GITHUB_SERVER_URL: this.url, GITHUB_API_URL: this.api, GH_TOKEN: TOKEN }
  }

  get writes() {
    return this.requests.filter(({ method }) => method !== 'GET')
  }

  /** The names of the repositories that git has asked for. */
  get fetched() {
    return [...new Set(this.git.requests.map(({ pathname }) => pathname.split('/')[2]))].sort()
  }

  get(name) {
    return this.repositories.get(name)
  }

  /** A repository. Without files it has no commit. */
  add(name, files, { base = 'main', isPrivate = true, ...fields } = {}) {
    const bare = gitInit(this.git.path(`o/${name}`), '--bare', `--initial-branch=${base}`)
    fs.appendFileSync(bare.path('config'), '[uploadpack]\n\tallowFilter = true\n')
    const person = gitInit(temporaryFolder(), `--initial-branch=${base}`)
    person.git('remote', 'add', 'origin', bare.root)
    const hub = Object.assign(
      new FakeGitHub(),
      { name, base, isPrivate, bare, person, url: this.url, api: this.api },
      fields
    )
    this.repositories.set(name, hub)
    if (files) this.commit(name, files)
    return hub
  }

  /** Files are text, or data to write as YAML. */
  commit(name, files = {}, tag) {
    const { person, base } = this.get(name)
    const commit = person.commit(asFiles(files))
    person.git(
      'push',
      '--quiet',
      '--force',
      'origin',
      `HEAD:refs/heads/${base}`,
      ...(tag ? [`HEAD:refs/tags/${tag}`] : [])
    )
    return commit
  }

  /** The library `o/ci` at `v1`, new or with these files changed. */
  release(files, tag = 'v1') {
    if (!this.get('ci')) this.add('ci')
    return this.commit('ci', files, tag)
  }

  /** A repository that has run `update` with this manifest, and committed the result. */
  async follower(name, manifest, files = {}, options) {
    const hub = this.add(name, undefined, options)
    hub.person.write(asFiles({ [MANIFEST]: manifest, ...files }))
    const updated = await cli(hub.person, 'update', {
      env: { GITHUB_SERVER_URL: pathToFileURL(this.git.root).href }
    })
    expect(updated).toMatchObject({ status: 0 })
    this.commit(name)
    return hub
  }

  /** More repositories with the files of one. */
  twins(original, names, options) {
    for (const name of names) {
      const hub = this.add(name, undefined, options)
      hub.person.git('pull', '--quiet', this.get(original).bare.root)
      this.commit(name)
    }
  }

  /** A person's checkout, whose remote has the repository's address. */
  checkout(name) {
    const clone = gitClone(this.get(name).bare.root)
    clone.git('remote', 'set-url', 'origin', `${this.url}/o/${name}.git`)
    return clone
  }

  /** A file as the pull request's branch has it. */
  proposed(name, file) {
    const { bare, base } = this.get(name)
    return bare.ask('show', `${branchOf(base)}:${file}`)
  }

  answer(request, body) {
    const url = new URL(request.url, this.url)
    const line = `${request.method} ${url.pathname}`
    const name = /^\/api\/v3\/repos\/o\/([^/]+)/.exec(url.pathname)?.[1]
    const asked = { method: request.method, line, name, body }
    this.requests.push(asked)
    const intercepted = this.intercept(asked)
    if (intercepted) return intercepted
    const [route, pattern] = MATCHERS.find(([, one]) => one.test(line)) ?? []
    if (!route) return this.get(name)?.answer(request, body) ?? [404, { message: 'Not Found' }]
    const query = Object.fromEntries(url.searchParams)
    checkRequest(route, query, body)
    if (![undefined, `token ${TOKEN}`].includes(request.headers.authorization))
      return [401, { message: 'Bad credentials' }]
    const [, first, second] = pattern.exec(line)
    const [status, fields, headers] = OWNER_ROUTES[route](this, first, query, second)
    return [status, status === 200 ? reply(route, status, fields) : fields, headers]
  }

  #begin() {
    this.requests = []
    this.git.requests = []
  }

  #checked(ending) {
    expect(this.mistakes).toEqual([])
    expect(JSON.stringify([ending, this.requests])).not.toContain(TOKEN)
    return ending
  }

  /** Runs the bundled CLI, with a clock that does not sit through the waits between requests. */
  async cli(args, { cwd = this.git.root, env, flags = FAST_CLOCK } = {}) {
    this.#begin()
    const words = typeof args === 'string' ? args.split(' ') : args
    const { child, ended } = start(NODE_24, [...flags, CLI, ...words], { cwd, env: { ...this.env, ...env } })
    this.child = child
    return this.#checked(await ended)
  }

  /** Runs a command on the whole owner. `operations` has what a rollout did in each repository. */
  async json(args, options) {
    const words = typeof args === 'string' ? args.split(' ') : args
    const where = words.some(word => path.isAbsolute(word) && !words.includes('--library'))
      ? []
      : ['--org', 'o']
    const from = words.includes('--from') ? [] : ['--from', 'o/ci/node']
    const { status, stdout, stderr } = await this.cli(
      [...words, ...where, ...from, '--format', 'json'],
      options
    )
    expect(stderr).toBe('')
    const document = JSON.parse(stdout)
    const repositories = document.repositories ?? []
    return {
      status,
      ...document,
      problems: document.diagnostics.map(brief),
      operations: Object.fromEntries(repositories.map(({ name, operation }) => [name, operation])),
      errorsOf: name => repositories.find(one => one.name === name).errors.map(({ kind }) => kind)
    }
  }

  /** Runs the bundled Action in the library's repository. */
  async action(inputs, { env, folder = new Folder(temporaryFolder()) } = {}) {
    this.#begin()
    const runner = { ...this.env, GH_TOKEN: undefined, GITHUB_REPOSITORY: 'o/ci', ...env }
    const { result } = startAction(
      folder,
      { token: TOKEN, from: 'o/ci/node', ...inputs },
      { env: runner, flags: FAST_CLOCK }
    )
    return this.#checked(await result)
  }
}

export async function fakeOwner() {
  const owner = new FakeOwner()
  owner.url = await listen((request, response) =>
    request.url.startsWith('/api/')
      ? serveApi(owner, request, response)
      : owner.git.serve(request, response, TOKEN)
  )
  owner.git.url = owner.url
  owner.api = `${owner.url}/api/v3`
  return owner
}

export const BASE = `name: Tests
on: {push: {branches: [main]}}
permissions: {contents: read}
jobs:
  unit:
    runs-on: linux
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - {id: test, run: make test}
`

export const FOLLOWS = "version: '1'\nfrom: o/ci/node@v1\nextends: preset.yml\n"

export const LIBRARY = {
  'node/preset.yml': "version: '1'\nworkflows:\n  tests.yml:\n",
  'node/tests.yml': BASE
}

/** The library's next release, which gives every job more time. */
export const LONGER = { 'node/tests.yml': BASE.replace('minutes: 10', 'minutes: 20') }

/** An owner with the library at `v1`, and some repositories that follow it and change nothing. */
export async function ownerWith(first, ...others) {
  const owner = await fakeOwner()
  owner.release(LIBRARY)
  if (first) await owner.follower(first, FOLLOWS)
  owner.twins(first, others)
  return owner
}
