import fs from 'node:fs'
import path from 'node:path'
import { text } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { Git, GIT_ENV, gitClone, gitInit } from './git.js'
import { ROUTES } from './github-routes.js'
import { listen } from './loopback.js'
import { checkRequest, reply } from './openapi.js'
import { startAction } from './processes.js'
import { temporaryFolder } from './scratch.js'

export const TOKEN = 'test-token-0123456789'
export const BRANCH = 'gh-ci-assembler/main/gh-ci-assembler'

const MATCHERS = Object.keys(ROUTES).map(route => [
  route,
  new RegExp(
    `^${route
      .replace(' ', ' /api/v3/repos/o/[^/]+')
      .replace(/\{\w+_number\}/, '(\\d+)')
      .replace(/\{\w+\}/, '(.+)')}$`
  )
])

/** The repository o/r on a GitHub of our own, at an Enterprise Server's address, and a person's clone of it. */
export class FakeGitHub {
  name = 'r'
  pulls = []
  requests = []
  mistakes = []
  pageSize = 100
  truncatesTrees = false
  /** May answer in the fake's place, with a reply, "drop" or "cut". `work` does what was asked. */
  intercept = () => undefined

  #answers = new Map()

  get open() {
    return this.pulls.filter(pull => pull.state === 'open')
  }

  tip(branch = BRANCH) {
    // Nothing packs its refs, and reading one is much faster than asking git.
    const file = `refs/heads/${branch}`
    return this.bare.has(file) ? this.bare.read(file).trim() : undefined
  }

  addPull(fields) {
    this.pulls.push({
      number: this.pulls.length + 1,
      state: 'open',
      base: 'main',
      head: BRANCH,
      labels: [],
      reviewers: [],
      ...fields
    })
    return this.pulls.at(-1)
  }

  /** An open pull request follows its branch, and closes when that is deleted or has nothing left to merge. */
  follow() {
    for (const pull of this.open.filter(({ isFromFork, lags }) => !isFromFork && !lags)) {
      pull.sha = this.tip(pull.head) ?? pull.sha
      if (!this.tip(pull.head) || !this.bare.ask('rev-list', `${pull.base}..${pull.sha}`))
        pull.state = 'closed'
    }
  }

  /** Starting git is most of a request's time, so what depends on objects alone is worked out once. */
  #do(route, name, fields) {
    const work = () => ROUTES[route](this, name, fields)
    if (!/\/(compare|git\/(trees|blobs))/.test(route)) return work()
    const commits = name?.split('...').map(side => this.tip(side) ?? side)
    const key = JSON.stringify([
      route,
      commits,
      fields,
      this.pageSize,
      this.truncatesTrees,
      this.workflowRefusal
    ])
    if (!this.#answers.has(key)) this.#answers.set(key, work())
    return this.#answers.get(key)
  }

  answer(request, body) {
    const url = new URL(request.url, this.url)
    const line = `${request.method} ${decodeURIComponent(url.pathname)}`
    const [route, pattern] = MATCHERS.find(([, one]) => one.test(line)) ?? []
    if (!route || !line.includes(`/o/${this.name}/`)) throw new Error(`no route for ${line}`)
    const query = Object.fromEntries(url.searchParams)
    checkRequest(route, query, body)
    this.requests.push({ route, body })
    if (request.headers.authorization !== `token ${TOKEN}`) return [401, { message: 'Bad credentials' }]
    const work = () => {
      const [status, fields, headers] = this.#do(route, pattern.exec(line)[1], body ?? query)
      if (route.includes('/refs')) this.follow()
      return [status, reply(route, status, fields), headers]
    }
    return this.intercept({ route, index: this.requests.length - 1, work }) ?? work()
  }

  clone(...flags) {
    return gitClone(pathToFileURL(this.bare.root).href, ...flags)
  }

  /** A person does `work` on a branch, and pushes. */
  asPerson(branch, work) {
    this.person.git('fetch', '--quiet', 'origin')
    if (this.tip(branch)) this.person.git('checkout', '--quiet', '--force', '-B', branch, `origin/${branch}`)
    work(this.person)
    this.person.git('push', '--quiet', '--force', 'origin', `HEAD:refs/heads/${branch}`)
    this.follow()
    return this.tip(branch)
  }

  push(files, branch = 'main') {
    return this.asPerson(branch, clone => clone.commit(files))
  }

  /** Merges the open pull request, and keeps its branch. */
  merge(how = '--no-ff') {
    const [pull] = this.open
    Object.assign(pull, { state: 'closed', isMerged: true })
    this.asPerson('main', clone => {
      clone.git('merge', '--quiet', '--no-commit', how, `origin/${pull.head}`)
      clone.commit()
    })
  }

  /** The paths that a branch changes. */
  changed(branch = BRANCH) {
    return this.bare
      .git('diff', '--name-only', '--no-renames', '-z', `main...${branch}`)
      .split('\0')
      .filter(Boolean)
  }

  /** Runs the Action in pull-request mode, by default in a fresh shallow checkout. */
  async run(inputs = {}, { checkout = this.clone('--depth=1'), env, ...options } = {}) {
    this.requests = []
    const runner = {
      ...GIT_ENV,
      GITHUB_API_URL: this.api,
      GITHUB_REPOSITORY: 'o/r',
      GITHUB_REF: 'refs/heads/main',
      ...env
    }
    const flags = ['--require', path.join(import.meta.dirname, 'fast-clock.cjs')]
    const { child, result } = startAction(
      checkout,
      { mode: 'pull-request', token: TOKEN, ...inputs },
      { env: runner, flags, ...options }
    )
    this.child = child
    const ending = await result
    expect(this.mistakes).toEqual([])
    expect(JSON.stringify([ending, this.requests])).not.toContain(TOKEN)
    const routes = this.requests.map(({ route }) => route)
    const writes = routes.filter(route => !route.startsWith('GET'))
    return { ...ending, checkout, operation: ending.outputs['pull-request-operation'], routes, writes }
  }
}

/** Replies to a request with what a fake answers. What goes wrong in the fake is a mistake of the client's. */
export async function serveApi(fake, request, response) {
  const body = await text(request).catch(() => '')
  let answer
  try {
    answer = fake.answer(request, body ? JSON.parse(body) : undefined)
  } catch (error) {
    fake.mistakes.push(error.message)
    answer = [400, { message: error.message }]
  }
  if (answer === 'drop') request.socket.destroy()
  else if (answer === 'cut')
    response
      .writeHead(200, { 'content-type': 'application/json', 'content-length': 99 })
      .write('[{', () => request.socket.end())
  else
    response
      .writeHead(answer[0], { 'content-type': 'application/json', ...answer[2] })
      .end(JSON.stringify(answer[1]))
}

async function serving(hub) {
  hub.url = await listen((request, response) => serveApi(hub, request, response))
  hub.api = `${hub.url}/api/v3`
  return hub
}

/** Sets a scene once, and gives a copy of it at each call. */
export function scene(setUp) {
  let made
  return async () => {
    const first = await (made ??= setUp())
    const [bare, person] = [first.bare, first.person].map(({ root }) => {
      const copy = new Git(temporaryFolder())
      fs.cpSync(root, copy.root, { recursive: true })
      return copy
    })
    person.git('remote', 'set-url', 'origin', bare.root)
    return serving(Object.assign(new FakeGitHub(), { bare, person, pulls: structuredClone(first.pulls) }))
  }
}

export async function github(files) {
  const hub = await serving(new FakeGitHub())
  hub.bare = gitInit(temporaryFolder(), '--bare')
  hub.person = gitInit()
  hub.person.git('remote', 'add', 'origin', hub.bare.root)
  hub.person.commit(files)
  hub.person.git('push', '--quiet', 'origin', 'main')
  return hub
}
