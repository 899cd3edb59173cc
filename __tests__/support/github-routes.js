// What the fake GitHub does for each request. Git objects and refs live in a real bare repository.
import path from 'node:path'

const NOT_FOUND = [404, { message: 'Not Found' }]
const invalid = message => [422, { message }]
const failedValidation = message => [
  422,
  { message: 'Validation Failed', errors: [{ code: 'custom', message }] }
]

const commits = new Map()

function commitOf({ bare }, sha) {
  if (!commits.has(sha))
    commits.set(sha, bare.git('show', '--no-patch', '--format=%T%x00%B', sha).split('\0'))
  const [tree, message] = commits.get(sha)
  return { sha, commit: { message, tree: { sha: tree } } }
}

function pullOf(hub, pull) {
  const side = (ref, sha, id = 1) => ({ ref, sha, repo: { id } })
  return {
    number: pull.number,
    html_url: `${hub.url}/o/${hub.name}/pull/${pull.number}`,
    state: pull.state,
    body: pull.body ?? null,
    merged_at: pull.isMerged ? '2026-01-01T00:00:00Z' : null,
    head: side(pull.head, pull.sha, pull.isFromFork ? 2 : 1),
    base: side(pull.base, '')
  }
}

function pageOf(items, { page = 1, per_page = 30 }, most) {
  const size = Math.min(per_page, most)
  return {
    items: items.slice((page - 1) * size, page * size),
    next: page * size < items.length && Number(page) + 1
  }
}

function filesBetween({ bare }, from, to) {
  const records = bare
    .git('diff', '--raw', '--no-abbrev', '-z', '--find-renames', from, to)
    .split(/(?:^|\0):/)
    .slice(1)
  return records.map(record => {
    const [modes, ...names] = record.split('\0').filter(Boolean)
    const [, , before, after, letter] = modes.split(' ')
    const status = { A: 'added', D: 'removed', R: 'renamed' }[letter[0]] ?? 'modified'
    return {
      status,
      filename: names.at(-1),
      sha: status === 'removed' ? before : after,
      ...(names[1] && { previous_filename: names[0] })
    }
  })
}

export const ROUTES = {
  'GET /git/ref/{ref}': (hub, ref) => {
    const sha = hub.tip(ref.replace(/^heads\//, ''))
    return sha ? [200, { ref: `refs/${ref}`, object: { sha } }] : NOT_FOUND
  },

  'GET /compare/{basehead}': (hub, basehead, query) => {
    const [base, head] = basehead.split('...')
    const fork = hub.bare.ask('merge-base', base, head)
    if (!fork) return NOT_FOUND
    const ahead = hub.bare.git('rev-list', '--reverse', `${base}..${head}`).split('\n').filter(Boolean)
    const commits = pageOf(ahead, query, hub.pageSize).items.map(sha => commitOf(hub, sha))
    const files = (query.page ?? '1') === '1' ? filesBetween(hub, fork, head).slice(0, 300) : []
    return [
      200,
      {
        ahead_by: ahead.length,
        behind_by: Number(hub.bare.git('rev-list', '--count', `${head}..${base}`)),
        base_commit: commitOf(hub, hub.tip(base)),
        total_commits: ahead.length,
        commits,
        files,
        merge_base_commit: commitOf(hub, fork)
      }
    ]
  },

  'GET /git/trees/{tree_sha}': (hub, sha, { recursive }) => {
    const lines = hub.bare
      .git('ls-tree', '-z', ...(recursive ? ['-r', '-t'] : []), sha)
      .split('\0')
      .filter(Boolean)
    const tree = lines.map(line => /^(?<mode>\d+) (?<type>\w+) (?<sha>\w+)\t(?<path>.*)/s.exec(line).groups)
    const truncated = !!recursive && hub.truncatesTrees
    return [200, { sha, truncated, tree: truncated ? [] : tree }]
  },

  'POST /git/blobs': ({ bare }, _, { content, encoding }) => [
    201,
    { sha: bare.git('hash-object', '-w', '--stdin', { input: Buffer.from(content, encoding) }) }
  ],

  'POST /git/trees': (hub, _, { base_tree = '--empty', tree }) => {
    if (hub.workflowRefusal && tree.some(entry => entry.path.startsWith('.github/workflows/')))
      return hub.workflowRefusal
    const { bare } = hub
    const env = { GIT_INDEX_FILE: path.join(bare.root, 'scratch-index') }
    const lines = tree.map(({ path: file, mode, sha, content }) => {
      if (sha === null) return `0 ${'0'.repeat(40)}\t${file}\0`
      return `${mode} ${sha ?? bare.git('hash-object', '-w', '--stdin', { input: content })}\t${file}\0`
    })
    bare.git('read-tree', base_tree, { env })
    bare.git('update-index', '-z', '--index-info', { env, input: lines.join('') })
    return [201, { sha: bare.git('write-tree', { env }) }]
  },

  'POST /git/commits': ({ bare }, _, { tree, parents, message }) => [
    201,
    { sha: bare.git('commit-tree', tree, ...parents.flatMap(parent => ['-p', parent]), { input: message }) }
  ],

  'POST /git/refs': (hub, _, { ref, sha }) =>
    hub.bare.ask('update-ref', ref, sha, '') === undefined
      ? invalid('Reference already exists')
      : [201, { ref, object: { sha } }],

  'PATCH /git/refs/{ref}': (hub, ref, { sha, force }) => {
    const old = hub.tip(ref.replace(/^heads\//, ''))
    if (!old) return invalid('Reference does not exist')
    if (!force && hub.bare.ask('merge-base', old, sha) !== old) return invalid('Update is not a fast forward')
    hub.bare.git('update-ref', `refs/${ref}`, sha)
    return [200, { object: { sha } }]
  },

  'DELETE /git/refs/{ref}': (hub, ref) => {
    if (!hub.tip(ref.replace(/^heads\//, ''))) return invalid('Reference does not exist')
    hub.bare.git('update-ref', '-d', `refs/${ref}`)
    return [204]
  },

  'GET /pulls': (hub, _, query) => {
    const { state = 'open', head = '' } = query
    const matching = hub.pulls.filter(
      pull =>
        [pull.state, 'all'].includes(state) &&
        (!head.includes(':') || (head === `o:${pull.head}` && !hub.hasParentsOwner))
    )
    const { items, next } = pageOf(matching.toReversed(), query, hub.pageSize)
    const link =
      next &&
      `<${hub.api}/repos/o/${hub.name}/pulls?${new URLSearchParams({ ...query, page: next })}>; rel="next"`
    return [200, items.map(pull => pullOf(hub, pull)), link ? { link } : {}]
  },

  'POST /pulls': (hub, _, fields) => {
    const { head, base, body } = fields
    if (hub.pullRefusal) return hub.pullRefusal
    if (body.length > 65_536) return failedValidation('body is too long')
    if (hub.open.some(pull => pull.head === head && !pull.isFromFork))
      return failedValidation(`A pull request already exists for o:${head}.`)
    if (!hub.bare.ask('rev-list', `${base}..${head}`))
      return failedValidation(`No commits between ${base} and ${head}`)
    return [201, pullOf(hub, hub.addPull({ ...fields, sha: hub.tip(head) }))]
  },

  'PATCH /pulls/{pull_number}': (hub, number, fields) =>
    fields.body?.length > 65_536
      ? failedValidation('body is too long')
      : [200, pullOf(hub, Object.assign(hub.pulls[number - 1], fields))],

  'POST /issues/{issue_number}/labels': (hub, number, { labels }) => {
    if (labels.some(label => label.length > 50)) return failedValidation('name is too long')
    hub.pulls[number - 1].labels = [...new Set([...hub.pulls[number - 1].labels, ...labels])]
    return [200, []]
  },

  'POST /pulls/{pull_number}/requested_reviewers': (hub, number, { reviewers, team_reviewers }) => {
    if (reviewers.includes('author')) return invalid('Review cannot be requested from pull request author.')
    const pull = hub.pulls[number - 1]
    pull.reviewers = [
      ...new Set([...pull.reviewers, ...reviewers, ...team_reviewers.map(team => `team ${team}`)])
    ]
    return [201, pullOf(hub, pull)]
  }
}

const repositoryOf = ({ name, base, isPrivate, isArchived = false, isDisabled = false }) => ({
  name,
  full_name: `o/${name}`,
  owner: { login: 'o' },
  private: isPrivate,
  visibility: isPrivate ? 'private' : 'public',
  archived: isArchived,
  disabled: isDisabled,
  default_branch: base
})

/** One page of the repositories that fit, in an order that is not that of their names. */
function listing(owner, where, query, fits = () => true) {
  const { items, next } = pageOf(
    [...owner.repositories.values()].filter(fits).reverse(),
    query,
    owner.pageSize
  )
  const link = next && `<${owner.api}${where}?${new URLSearchParams({ ...query, page: next })}>; rel="next"`
  return [200, items.map(repositoryOf), link ? { link } : {}]
}

const NOT_FOR_THIS_TOKEN = [403, { message: 'Resource not accessible' }]

/** The requests about the owner `o` and its repositories as a whole, by their full paths. */
export const OWNER_ROUTES = {
  'GET /orgs/{org}/repos': (owner, name, query) =>
    name === 'o' && !owner.isUser ? listing(owner, '/orgs/o/repos', query) : NOT_FOUND,

  'GET /users/{username}/repos': (owner, name, query) =>
    name === 'o' ? listing(owner, '/users/o/repos', query, ({ isPrivate }) => !isPrivate) : NOT_FOUND,

  'GET /user/repos': (owner, _, query) =>
    owner.isApp ? NOT_FOR_THIS_TOKEN : listing(owner, '/user/repos', query),

  'GET /installation/repositories': (owner, _, query) => {
    if (!owner.isApp) return NOT_FOR_THIS_TOKEN
    const [status, repositories, headers] = listing(owner, '/installation/repositories', query)
    return [status, { total_count: owner.repositories.size, repositories }, headers]
  },

  'GET /repos/{owner}/{repo}': (owner, _, __, name) =>
    owner.repositories.has(name) ? [200, repositoryOf(owner.repositories.get(name))] : NOT_FOUND
}
