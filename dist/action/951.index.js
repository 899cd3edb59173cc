"use strict";
exports.id = 951;
exports.ids = [951];
exports.modules = {

/***/ 6951:
/***/ ((__unused_webpack_module, __webpack_exports__, __webpack_require__) => {

// ESM COMPAT FLAG
__webpack_require__.r(__webpack_exports__);

// EXPORTS
__webpack_require__.d(__webpack_exports__, {
  propose: () => (/* binding */ propose)
});

// EXTERNAL MODULE: external "node:path"
var external_node_path_ = __webpack_require__(6760);
var external_node_path_default = /*#__PURE__*/__webpack_require__.n(external_node_path_);
// EXTERNAL MODULE: ./src/core/compare/existing.ts
var compare_existing = __webpack_require__(5286);
// EXTERNAL MODULE: ./src/core/diagnostics/diagnostic.ts
var diagnostic = __webpack_require__(3337);
// EXTERNAL MODULE: ./src/core/diagnostics/problem.ts
var problem = __webpack_require__(1267);
// EXTERNAL MODULE: ./src/core/render/header.ts
var header = __webpack_require__(5815);
// EXTERNAL MODULE: ./src/core/text.ts
var core_text = __webpack_require__(2020);
// EXTERNAL MODULE: ./src/workspace/disk.ts
var disk = __webpack_require__(4016);
// EXTERNAL MODULE: ./src/workspace/failure.ts
var failure = __webpack_require__(6487);
// EXTERNAL MODULE: ./src/workspace/layout.ts
var workspace_layout = __webpack_require__(2611);
// EXTERNAL MODULE: ./src/workspace/operations.ts + 137 modules
var operations = __webpack_require__(707);
// EXTERNAL MODULE: ./src/workspace/repository.ts
var repository = __webpack_require__(4969);
// EXTERNAL MODULE: ./src/core/product.ts
var product = __webpack_require__(4140);
// EXTERNAL MODULE: ./src/report/change-report.ts + 1 modules
var change_report = __webpack_require__(2244);
// EXTERNAL MODULE: ./src/report/markdown.ts
var markdown = __webpack_require__(4285);
// EXTERNAL MODULE: ./src/report/review.ts + 1 modules
var review = __webpack_require__(5636);
;// CONCATENATED MODULE: ./src/pull-request/body.ts





/** GitHub takes 65,536 characters; this leaves room for the stamp. */
const MAX_BYTES = 65_000;
function bodyOf(workflows, edits) {
    const stale = workflows.filter(({ existing }) => (0,compare_existing/* isStale */.QO)(existing));
    const file = ({ path, before, after }) => `- ${(0,markdown/* code */.aY)(path)}${after ? (before ? '' : ' (new)') : ' (removed)'}`;
    const lead = stale.length > 0
        ? 'This brings generated workflows in line with their sources.'
        : 'These files have changed; the workflows mean the same as before.';
    return (0,markdown/* fitted */.$5)([
        (0,markdown/* paragraph */.FY)(lead),
        ...workflows
            .filter(built => stale.includes(built) || (0,change_report/* changeReport */.XS)(built).changes.length > 0)
            .flatMap(built => [
            (0,markdown/* paragraph */.FY)(`### ${(0,markdown/* code */.aY)(built.output.path)}`),
            ...(0,review/* changeBlocks */.x)(built),
            (0,review/* graphBlock */.w)(built)
        ]),
        { head: '### Files\n', lines: edits.map(file) },
        (0,markdown/* paragraph */.FY)(`[${product/* COMMAND */.Wr}](${(0,product/* manualPage */.sz)('pull-requests.md')}) keeps this pull request up to date until someone else pushes to its branch. To decline it, close it and keep the branch.`)
    ], MAX_BYTES);
}

// EXTERNAL MODULE: ./src/core/lock.ts
var core_lock = __webpack_require__(6336);
// EXTERNAL MODULE: ./src/core/yaml/source-file.ts
var source_file = __webpack_require__(5413);
// EXTERNAL MODULE: ./src/remote/git.ts
var git = __webpack_require__(8930);
// EXTERNAL MODULE: ./src/workspace/store-changes.ts
var store_changes = __webpack_require__(4704);
;// CONCATENATED MODULE: ./src/pull-request/checkout.ts








async function readHead(root) {
    const { isOk, stdout, stderr } = await (0,git/* tryGit */.Ii)(['rev-parse', 'HEAD', 'HEAD^{tree}', '--symbolic-full-name', 'HEAD'], { cwd: root });
    const [commit, tree, ref = ''] = stdout.toString().split('\n');
    if (isOk && commit && tree)
        return { commit, tree, branch: /^refs\/heads\/(.+)/.exec(ref)?.[1] };
    throw new problem/* Refusal */.P({
        code: 'git',
        message: `a pull request starts from the checked-out commit, and git finds none: ${stderr.split('\n')[0] ?? ''}`,
        hint: stderr.includes('safe.directory')
            ? 'the checkout belongs to another user; run git config --global --add safe.directory "$GITHUB_WORKSPACE" first'
            : 'check the repository out with actions/checkout, on a runner that has git'
    });
}
/** A file's path for git: from the root, with links followed. Nothing if it is outside. */
function gitPath(root, { real }) {
    const relative = (0,repository/* relativePath */.iZ)(root, real);
    return (0,repository/* leaves */.FQ)(relative) ? undefined : relative;
}
const committedFiles = async (root, under) => (0,repository/* leaves */.FQ)(under)
    ? []
    : (0,git/* fieldsOf */.Pf)(await (0,git/* git */.$Y)(['--literal-pathspecs', 'ls-tree', '-r', '--name-only', '-z', 'HEAD', '--', under], {
        cwd: root
    }));
const committed = async (root, file) => (await committedFiles(root, file)).includes(file)
    ? (0,git/* git */.$Y)(['cat-file', 'blob', `HEAD:${file}`], { cwd: root })
    : undefined;
const locks = new WeakMap();
async function committedLock({ remotes }) {
    if (locks.has(remotes))
        return locks.get(remotes);
    const file = (0,repository/* relativePath */.iZ)(remotes.store.root, remotes.store.lock);
    const bytes = await committed(remotes.store.root, file);
    locks.set(remotes, bytes && new source_file/* SourceFile */.sC(file, bytes.toString()));
    return locks.get(remotes);
}
/** A workflow beside its committed file, whatever an earlier step did to the work tree. */
async function againstHead(built) {
    const { layout, output } = built;
    const file = gitPath(layout.root, output);
    if (file === undefined)
        throw (0,failure/* usage */.C)(`the output ${output.path} is outside the repository, so no pull request can hold it`, 'write it under .github/workflows');
    const bytes = await committed(layout.root, file);
    const lock = await committedLock(built);
    return { ...built, existing: (0,compare_existing/* compareExisting */.xE)(output.path, bytes, built), provenance: (0,store_changes/* provenanceIn */.P)(lock) };
}
/** The lock and the copies that the pipeline uses, and those that were committed, which may now be gone. */
async function storedPaths(built) {
    const { store, lock, copies } = built.remotes;
    const old = await committedLock(built);
    if ((0,core_lock/* isEmptyLock */.$r)(lock) && !(old && (0,core_lock/* isOurLock */.QK)(old)))
        return [];
    const [lockPath, vendorPath] = [
        (0,repository/* relativePath */.iZ)(store.root, store.lock),
        (0,repository/* relativePath */.iZ)(store.root, store.vendor)
    ];
    return [
        lockPath,
        ...copies.map(({ place }) => place.path),
        ...(await committedFiles(store.root, vendorPath))
    ];
}

// EXTERNAL MODULE: ./node_modules/@actions/github/lib/utils.js + 20 modules
var utils = __webpack_require__(5250);
// EXTERNAL MODULE: ./node_modules/@octokit/plugin-retry/dist-bundle/index.js
var dist_bundle = __webpack_require__(9735);
// EXTERNAL MODULE: ./node_modules/@octokit/plugin-throttling/dist-bundle/index.js
var plugin_throttling_dist_bundle = __webpack_require__(6856);
;// CONCATENATED MODULE: ./src/pull-request/client.ts




// The bound on retries, which docs/pull-requests.md states.
const RETRIES = 3;
const LONGEST_WAIT_SECONDS = 120;
const REPLY_SECONDS = 60;
const isRejection = (error) => error instanceof Error && 'status' in error && 'request' in error;
const isRateLimit = ({ status, message, response }) => status === 429 ||
    (status === 403 &&
        (/rate limit/i.test(message) ||
            response?.headers['retry-after'] !== undefined ||
            response?.headers['x-ratelimit-remaining'] === '0'));
/** The innermost plugin, so that it sees each try of a request. */
function eachTry(octokit) {
    octokit.hook.wrap('request', async (request, options) => {
        await options.request.guard?.().catch((error) => {
            // The guard has had its own tries, so this request must not be tried again for it.
            throw new Error('the guard stopped the request', { cause: error });
        });
        options.request.signal = AbortSignal.timeout(REPLY_SECONDS * 1000);
        try {
            const response = await request(options);
            // Octokit takes a reply that breaks off after its headers for an empty one.
            if (response.status === 204 || typeof response.data === 'object')
                return response;
            throw Object.assign(new Error('the reply broke off'), { status: 500, request: options });
        }
        catch (error) {
            // The throttling plugin obeys "retry-after", or else waits a minute, only when it sees these words.
            if (isRejection(error) && isRateLimit(error)) {
                const { headers = {} } = error.response ?? {};
                if (headers['retry-after'] ?? headers['x-ratelimit-remaining'] !== '0')
                    error.message += ' (a secondary rate limit)';
            }
            throw error;
        }
    });
}
function clientFor(token) {
    const onLimit = (seconds, _request, _client, tries) => tries < RETRIES && seconds <= LONGEST_WAIT_SECONDS;
    const ignore = () => undefined;
    return new (utils/* GitHub */.gq.plugin(eachTry, dist_bundle/* retry */.L, plugin_throttling_dist_bundle/* throttling */.A))({
        ...(0,utils/* getOctokitOptions */.EG)(token, { userAgent: product/* COMMAND */.Wr }),
        // A server's words must not reach the log unescaped.
        log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
        retry: { retries: RETRIES, doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451] },
        throttle: { onRateLimit: onLimit, onSecondaryRateLimit: onLimit }
    });
}
/** Gives nothing where GitHub answers with one of these statuses. */
async function unless(statuses, reply) {
    try {
        return await reply;
    }
    catch (error) {
        if (isRejection(error) && statuses.includes(error.status))
            return undefined;
        throw error;
    }
}

// EXTERNAL MODULE: external "node:fs"
var external_node_fs_ = __webpack_require__(3024);
var external_node_fs_default = /*#__PURE__*/__webpack_require__.n(external_node_fs_);
;// CONCATENATED MODULE: ./src/pull-request/edits.ts





const nulSeparated = (paths) => [...paths].map(file => `${file}\0`).join('');
/** The sources that git would track. One in a submodule stands for that submodule's commit. */
async function trackable({ root, sources }, options) {
    const holderOf = (file) => (0,repository/* relativePath */.iZ)(root, (0,repository/* findRoot */.wg)(external_node_path_default().dirname(external_node_path_default().join(root, file)), root));
    const holders = new Set(sources.map(holderOf).filter(Boolean));
    const submodules = holders.size > 0
        ? (0,git/* fieldsOf */.Pf)(await (0,git/* git */.$Y)(['--literal-pathspecs', 'ls-files', '-z', '--', ...holders], options))
        : [];
    const own = sources.filter(file => holderOf(file) === '');
    // "./" keeps a leading ":" from being read as pathspec magic.
    const { stdout } = await (0,git/* tryGit */.Ii)(['check-ignore', '-z', '--stdin'], {
        ...options,
        input: nulSeparated(own.map(file => `./${file}`))
    });
    const ignored = new Set((0,git/* fieldsOf */.Pf)(stdout));
    return [...own.filter(file => !ignored.has(`./${file}`)), ...submodules.filter(file => holders.has(file))];
}
async function added({ addPaths, cwd }) {
    if (addPaths.length === 0)
        return [];
    const pathspecs = addPaths.map(spec => spec.replace(/^!/, ':(exclude)'));
    const listed = await (0,git/* git */.$Y)([
        'ls-files',
        '-z',
        '-t',
        '--full-name',
        '--cached',
        '--others',
        '--exclude-standard',
        '--with-tree=HEAD',
        '--',
        ...pathspecs
    ], { cwd });
    // "S" is a file that a sparse checkout left out, not a removed one; "/" ends another repository.
    return (0,git/* fieldsOf */.Pf)(listed).flatMap(line => (line.startsWith('S') || line.endsWith('/') ? [] : line.slice(2)));
}
async function editOf(record, file, options) {
    const [oldMode, newMode, ...hashes] = record.slice(1).split(' ');
    const [before, after] = hashes.map(hash => (/^0+$/.test(hash) ? undefined : hash));
    const mode = (after ? newMode : oldMode);
    const content = after && mode !== '160000' ? await (0,git/* git */.$Y)(['cat-file', 'blob', after], options) : undefined;
    if (!content?.toString('latin1', 0, 40).startsWith('version https://git-lfs.'))
        return { path: file, mode, before, after, content };
    throw new problem/* Refusal */.P({
        code: 'pull-request',
        at: file,
        message: "this file is kept in Git LFS, which GitHub's API cannot write",
        hint: 'leave it out of "pr-add-paths"'
    });
}
/**
 * What differs from HEAD. Git itself stages it, so that line endings, modes and links come out as a commit
 * of them would; but into an index and an object store of our own, so that the checkout's stay untouched.
 */
function editsIn(scope) {
    return (0,git/* inTemporaryFolder */.PX)(async (folder) => {
        const cwd = scope.root;
        const objects = external_node_path_default().resolve(cwd, (await (0,git/* git */.$Y)(['rev-parse', '--git-path', 'objects'], { cwd })).toString().trim());
        external_node_fs_default().mkdirSync(external_node_path_default().join(folder, 'objects/info'), { recursive: true });
        external_node_fs_default().writeFileSync(external_node_path_default().join(folder, 'objects/info/alternates'), `${objects}\n`);
        const options = {
            cwd,
            env: { GIT_INDEX_FILE: external_node_path_default().join(folder, 'index'), GIT_OBJECT_DIRECTORY: external_node_path_default().join(folder, 'objects') }
        };
        await (0,git/* git */.$Y)(['read-tree', 'HEAD'], options);
        const paths = new Set([...scope.generated, ...(await trackable(scope, options)), ...(await added(scope))]);
        await (0,git/* git */.$Y)(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], {
            ...options,
            input: nulSeparated(paths)
        });
        const fields = (0,git/* fieldsOf */.Pf)(await (0,git/* git */.$Y)(['diff-index', '--cached', '--raw', '--no-abbrev', '--no-renames', '-z', 'HEAD'], options));
        const edits = [];
        for (let index = 0; index < fields.length; index += 2)
            edits.push(await editOf(fields[index] ?? '', fields[index + 1] ?? '', options));
        return edits;
    });
}

// EXTERNAL MODULE: external "node:buffer"
var external_node_buffer_ = __webpack_require__(4573);
;// CONCATENATED MODULE: ./src/pull-request/marks.ts

// What we leave in commits and bodies, so that a later run knows its own work and how far it got.
const BY = `Generated-by: ${product/* COMMAND */.Wr}`;
const withTrailers = (message, tree) => `${message.trimEnd()}\n\n${BY}\nGenerated-tree: ${tree}`;
/** A person who amends our commit keeps its message, but not its tree. */
function isOurs(message, tree) {
    const lines = message.split(/\r?\n/).map(line => line.trimEnd());
    return lines.includes(BY) && lines.includes(`Generated-tree: ${tree}`);
}
const STAMP = new RegExp(`^<!-- ${product/* COMMAND */.Wr}: describes ([0-9a-f]+)(, details to come)? -->\\r?$`, 'm');
/** Ends a body. A run may die between moving the branch, writing the body, and setting labels and reviewers. */
const stampOf = (commit, isEarly) => `<!-- ${product/* COMMAND */.Wr}: describes ${commit}${isEarly ? ', details to come' : ''} -->`;
const lacksDetails = (body) => STAMP.exec(body)?.[2] !== undefined;
/** A body that a person rewrote has no stamp, and is left alone. */
const isUnfinished = (body, tip) => lacksDetails(body) || (STAMP.exec(body)?.[1] ?? tip) !== tip;
/** Ends the body of a pull request that we closed, when its branch had to stay. */
const WITHDRAWN = `<!-- ${product/* COMMAND */.Wr}: withdrawn -->`;

// EXTERNAL MODULE: ./src/core/collections.ts
var collections = __webpack_require__(5478);
;// CONCATENATED MODULE: ./src/pull-request/observe.ts





/** A comparison lists no more files than this. */
const MOST_FILES = 300;
async function tipOf({ client, owner, repo, branch }) {
    return (await unless([404], client.rest.git.getRef({ owner, repo, ref: `heads/${branch}` })))?.data.object
        .sha;
}
/** A fork's branch may have the same name as ours, and a deleted fork has no repository. */
const repositoryOf = ({ repo }) => repo?.id;
/** The branch's pull requests, newest first, as far as the open one. */
async function pullsOf({ client, owner, repo, branch, base }, state) {
    const pulls = [];
    const query = { owner, repo, state, head: `${owner}:${branch}`, per_page: 100 };
    for await (const { data } of client.paginate.iterator(client.rest.pulls.list, query)) {
        for (const { number, html_url: url, body, head, merged_at, ...pull } of data)
            if (head.ref === branch && repositoryOf(head) === repositoryOf(pull.base))
                pulls.push({
                    number,
                    url,
                    body: body ?? '',
                    base: pull.base.ref,
                    head: head.sha,
                    state: pull.state === 'open' ? 'open' : merged_at ? 'merged' : 'closed'
                });
        if (pulls.some(pull => pull.state === 'open' && pull.base === base))
            break;
    }
    return pulls;
}
const compare = ({ client, owner, repo, base }, commit, page = 1, size = 100) => unless([404], client.rest.repos.compareCommitsWithBasehead({
    owner,
    repo,
    basehead: `${base}...${commit}`,
    per_page: size,
    page
}));
/** Refuses a checkout that is not on the base. Gives the base's tree, and how far it is ahead. */
async function requireOnBase(remote, commit) {
    const comparison = (await compare(remote, commit, 1, 1))?.data;
    if (comparison?.ahead_by === 0)
        return { behindBy: comparison.behind_by, tree: comparison.base_commit.commit.tree.sha };
    throw new problem/* Refusal */.P({
        code: 'pull-request',
        message: `the checked-out commit ${commit.slice(0, 12)} is not on the branch ${(0,core_text/* quote */.hD)(remote.base)} of ${remote.owner}/${remote.repo}`,
        hint: 'check that branch out and make no commit before this step, or correct "pr-base" and "pr-repository"'
    });
}
/** The hashes of some paths in a tree. One read serves, but in a repository too large for GitHub to list. */
async function hashesIn(remote, tree, paths) {
    const { client, owner, repo } = remote;
    const whole = (await client.rest.git.getTree({ owner, repo, tree_sha: tree, recursive: '1' })).data;
    const listed = whole.truncated
        ? (await client.rest.git.getTree({ owner, repo, tree_sha: tree })).data
        : whole;
    const hashes = new Map(listed.tree.map(({ path, sha }) => [path, sha]));
    for (const [folder, inside] of (0,collections/* groupBy */.$z)(whole.truncated ? paths.filter(path => path.includes('/')) : [], path => path.split('/')[0] ?? '')) {
        const subtree = listed.tree.find(({ path, type }) => path === folder && type === 'tree');
        const found = subtree
            ? await hashesIn(remote, subtree.sha, inside.map(path => path.slice(folder.length + 1)))
            : [];
        for (const [path, sha] of found)
            hashes.set(`${folder}/${path}`, sha);
    }
    return hashes;
}
async function holds(remote, tree, edits, side) {
    const hashes = await hashesIn(remote, tree, edits.map(({ path }) => path));
    return edits.every(edit => hashes.get(edit.path) === edit[side]);
}
/** @param isDeclined Spares the one read that cannot then matter. */
async function branchAt(remote, tip, edits, head, isDeclined) {
    const other = { tip, hasSameContent: false, isOvertaken: false };
    const first = (await compare(remote, tip))?.data;
    // No common ancestor.
    if (!first)
        return { ...other, foreign: tip };
    const commits = [...first.commits];
    for (let page = 2;; page++) {
        const foreign = commits.find(({ commit }) => !isOurs(commit.message, commit.tree.sha));
        if (foreign)
            return { ...other, foreign: foreign.sha };
        if (commits.length >= first.total_commits)
            break;
        const more = (await compare(remote, tip, page))?.data.commits ?? [];
        if (more.length === 0)
            return { ...other, foreign: tip };
        commits.push(...more);
    }
    const { files = [], merge_base_commit: fork } = first;
    const made = new Map();
    for (const { status, previous_filename: old } of files)
        if (status === 'renamed' && old)
            made.set(old, undefined);
    for (const { status, filename, sha } of files)
        made.set(filename, status === 'removed' ? undefined : (sha ?? undefined));
    const wanted = new Map(edits.map(({ path, after }) => [path, after]));
    const hasSameContent = edits.length > 0 &&
        [...made].every(([path, hash]) => wanted.has(path) && wanted.get(path) === hash) &&
        (made.size === wanted.size ||
            (files.length >= MOST_FILES &&
                (await holds(remote, commits.at(-1)?.commit.tree.sha ?? tip, edits, 'after'))));
    const isOvertaken = hasSameContent &&
        !isDeclined &&
        fork.sha !== head.commit &&
        !(await holds(remote, fork.commit.tree.sha, edits, 'before'));
    return { tip, hasSameContent, isOvertaken, behindBy: first.behind_by };
}
/**
 * Reads the state in as few requests as it can: three, when there is nothing to do. To save one, it takes
 * an open pull request's word for the branch's tip, which may lag; `confirmed` must come before any write.
 */
async function observe(remote, edits, head) {
    const { base } = remote;
    const differs = edits.length > 0;
    const pulls = await pullsOf(remote, differs ? 'all' : 'open');
    const open = pulls.filter(({ state }) => state === 'open');
    const pull = open.find(one => one.base === base) ?? open[0] ?? pulls[0];
    if (!differs && !pull)
        return { differs, base };
    const tip = pull?.state === 'open' ? pull.head : await tipOf(remote);
    if (tip === undefined)
        return { differs, base, pull };
    // After a squash or a rebase the branch's commits are not on the base, yet nothing is lost with them.
    if (pulls.some(({ state, head: last }) => state === 'merged' && last === tip) && pull?.state !== 'open')
        return { differs, base, pull, branch: { tip, hasSameContent: false, isOvertaken: false } };
    return {
        differs,
        base,
        pull,
        branch: await branchAt(remote, tip, edits, head, pull?.state === 'closed' && pull.head === tip)
    };
}
async function withTrueTip(remote, state, edits, head) {
    if (state.pull?.state !== 'open')
        return state;
    const tip = await tipOf(remote);
    if (tip === state.branch?.tip)
        return state;
    return { ...state, branch: tip === undefined ? undefined : await branchAt(remote, tip, edits, head, false) };
}
/** The state with all that must be known before a write. */
async function confirmed(remote, observed, edits, head) {
    const base = await requireOnBase(remote, head.commit);
    const state = await withTrueTip(remote, observed, edits, head);
    const isOpen = state.pull?.state === 'open';
    const isOutdated = base.behindBy > 0 &&
        (isOpen
            ? base.behindBy > (state.branch?.behindBy ?? Infinity)
            : await holds(remote, base.tree, edits, 'after'));
    return { ...state, isOutdated };
}

;// CONCATENATED MODULE: ./src/pull-request/branch.ts




/** Text goes inside the tree's request, up to this much of it; the rest takes a request a file. */
const MOST_INLINE_BYTES = 2_000_000;
/** Someone pushed to the branch while we were at work. */
class BranchMoved extends Error {
    tip;
    constructor(tip) {
        super('the branch has moved');
        this.tip = tip;
    }
}
/** With no author or committer, GitHub signs the commit of an App. */
async function createCommit({ client, owner, repo }, head, edits, message) {
    const entries = [];
    let inline = 0;
    for (const { path, mode, after, content } of edits) {
        const entry = { path, mode, type: mode === '160000' ? 'commit' : 'blob' };
        if (!content)
            entries.push({ ...entry, sha: after ?? null });
        else if (content.length > 0 &&
            (0,external_node_buffer_.isUtf8)(content) &&
            !content.includes(0) &&
            (inline += content.length) <= MOST_INLINE_BYTES)
            entries.push({ ...entry, content: content.toString() });
        else {
            const blob = await client.rest.git.createBlob({
                owner,
                repo,
                content: content.toString('base64'),
                encoding: 'base64'
            });
            entries.push({ ...entry, sha: blob.data.sha });
        }
    }
    const tree = (await client.rest.git.createTree({ owner, repo, base_tree: head.tree, tree: entries })).data
        .sha;
    const commit = { owner, repo, tree, parents: [head.commit], message: withTrailers(message, tree) };
    return (await client.rest.git.createCommit(commit)).data.sha;
}
/** The REST API cannot move a ref only if it is where we saw it, so we look again just before each try. */
const onlyAt = (remote, ...expected) => ({
    guard: async () => {
        const tip = await tipOf(remote);
        if (tip !== undefined && !expected.includes(tip))
            throw new BranchMoved(tip);
    }
});
const causeOf = (error) => error instanceof Error && !isRejection(error) ? (error.cause ?? error) : error;
/** Moves the ref once, straight to the commit: by way of the base, it would close the pull request. */
async function moveBranch(remote, from, sha) {
    const { client, owner, repo, branch } = remote;
    try {
        if (from === undefined)
            await client.rest.git.createRef({ owner, repo, ref: `refs/heads/${branch}`, sha });
        else
            await client.rest.git.updateRef({
                owner,
                repo,
                ref: `heads/${branch}`,
                sha,
                force: true,
                request: onlyAt(remote, from, sha)
            });
    }
    catch (error) {
        if (!isRejection(error) || error.status !== 422)
            throw causeOf(error);
        // A try whose reply was lost may have done it.
        const tip = await tipOf(remote);
        if (tip !== sha)
            throw tip === undefined || tip === from ? error : new BranchMoved(tip);
    }
}
/** Gives GitHub's refusal, if a rule protects the branch. */
async function deleteBranch(remote, tip) {
    const { client, owner, repo, branch } = remote;
    try {
        await client.rest.git.deleteRef({ owner, repo, ref: `heads/${branch}`, request: onlyAt(remote, tip) });
        return undefined;
    }
    catch (error) {
        if (!isRejection(error) || ![404, 422].includes(error.status))
            throw causeOf(error);
        // A try whose reply was lost may have done it.
        return (await tipOf(remote)) === undefined ? undefined : error;
    }
}

;// CONCATENATED MODULE: ./src/pull-request/decide.ts

function decide({ differs, base, pull, branch, isOutdated }) {
    const open = pull?.state === 'open' ? pull : undefined;
    if (!differs && !open)
        return { operation: 'none', why: 'fresh' };
    if (branch?.foreign)
        return { operation: 'blocked', why: 'foreign' };
    if (open && open.base !== base)
        return { operation: 'blocked', why: 'retargeted' };
    if (isOutdated)
        return { operation: 'none', why: 'outdated' };
    if (open && !differs)
        return { operation: 'closed', pull: open };
    const push = !branch?.hasSameContent || branch.isOvertaken;
    if (open)
        return push || isUnfinished(open.body, branch.tip)
            ? { operation: 'updated', push, pull: open }
            : { operation: 'none', why: 'current' };
    const isDeclined = pull?.state === 'closed' &&
        pull.base === base &&
        !pull.body.includes(WITHDRAWN) &&
        pull.head === branch?.tip &&
        branch.hasSameContent;
    return isDeclined ? { operation: 'none', why: 'declined' } : { operation: 'created', push };
}

;// CONCATENATED MODULE: ./src/pull-request/rejections.ts



const TOKENS = `use a GitHub App's or a fine-grained token with write access to Contents, Workflows and Pull requests, or a classic one with "repo" and "workflow": ${(0,product/* manualPage */.sz)('pull-requests.md#tokens')}`;
/** What GitHub said, without the token: a proxy's error page may repeat the request. */
const wordsOf = ({ message }, token) => (0,core_text/* clip */.$Q)(message.replaceAll(token, '***').replace(/ - https:\/\/docs\.\S+/, ''), 400);
/** Why GitHub refused, and what to do about it. */
function rejectionProblem(error, { owner, repo }, edits, token) {
    const { status, request, response } = error;
    const route = `${request.method} ${request.url.replace(/^.*?\/repos\/|\?.*/g, '')}`;
    const said = `${response ? `GitHub answered ${status}` : 'GitHub did not answer'} to ${route}: ${wordsOf(error, token)}`;
    const problem = (code, message, hint) => ({
        code,
        message: `${message}; ${said}`,
        hint
    });
    const isDenied = status === 403 || status === 404 || /refusing to allow/i.test(error.message);
    const writesWorkflow = request.method !== 'GET' &&
        /\/git\/(trees|commits|refs)/.test(route) &&
        edits.some(({ path }) => path.startsWith('.github/workflows/'));
    if (isRateLimit(error))
        return problem('pull-request', "the token's rate limit is used up", 'run again later; the next run completes this one');
    if (status >= 500)
        return problem('pull-request', 'GitHub is out of reach', 'run again later; the next run completes this one');
    if (status === 401)
        return problem('token-permission', 'the token is not valid, or has expired', TOKENS);
    if (/not permitted to create or approve/i.test(error.message))
        return problem('token-permission', 'GITHUB_TOKEN may not open pull requests here', `turn on "Allow GitHub Actions to create and approve pull requests" in the repository's settings, or ${TOKENS}`);
    if (isDenied && writesWorkflow)
        return problem('token-permission', 'the token may not write workflow files, and GITHUB_TOKEN never may', TOKENS);
    if (isDenied)
        return problem('token-permission', `the token has too little access to ${owner}/${repo}`, TOKENS);
    return problem('pull-request', 'the pull request cannot be brought up to date', 'mend what GitHub reports, such as a rule on the branch, and run again');
}

;// CONCATENATED MODULE: ./src/pull-request/pulls.ts




async function openPull(remote, wording, isDraft) {
    const { client, owner, repo, base, branch } = remote;
    try {
        const { data } = await client.rest.pulls.create({
            owner,
            repo,
            base,
            head: branch,
            draft: isDraft,
            ...wording
        });
        return { number: data.number, url: data.html_url, body: wording.body };
    }
    catch (error) {
        // A try whose reply was lost may have opened it.
        const pulls = isRejection(error) && error.status === 422 ? await pullsOf(remote, 'open') : [];
        const open = pulls.find(pull => pull.base === base);
        if (!open)
            throw error;
        return open;
    }
}
async function changePull({ client, owner, repo }, number, change) {
    await client.rest.pulls.update({ owner, repo, pull_number: number, ...change });
}
/**
 * Sets labels and asks for reviews. One name that GitHub refuses fails the whole request, so they are then
 * tried one by one. Gives false when GitHub was out of reach, and the next run should try again.
 */
async function addDetails({ client, owner, repo }, number, { labels, reviewers, token }, report) {
    let isSettled = true;
    const add = async (what, names, send) => {
        try {
            if (names.length > 0)
                await send([...names]);
        }
        catch (error) {
            if (!isRejection(error))
                throw error;
            if (error.status === 422 && names.length > 1) {
                for (const name of names)
                    await add(what, [name], send);
                return;
            }
            const isPassing = error.status >= 500 || isRateLimit(error);
            isSettled &&= !isPassing;
            report({
                code: 'pull-request-detail',
                message: `cannot ${what} ${(0,core_text/* listOf */.c3)(names.map(core_text/* quote */.hD))}: ${wordsOf(error, token)}`,
                hint: isPassing
                    ? 'the next run tries again'
                    : "check the name and the token's access; a pull request's author cannot review it"
            });
        }
    };
    await add('add the label', labels, names => client.rest.issues.addLabels({ owner, repo, issue_number: number, labels: names }));
    await add('ask for a review from', reviewers.map(name => name.replace(/^@/, '')), names => client.rest.pulls.requestReviewers({
        owner,
        repo,
        pull_number: number,
        reviewers: names.filter(name => !name.includes('/')),
        team_reviewers: names.flatMap(name => name.split('/')[1] ?? [])
    }));
    return isSettled;
}

;// CONCATENATED MODULE: ./src/pull-request/reconcile.ts







const NOTHING_TO_DO = {
    fresh: 'Nothing differs, so there is no pull request.',
    outdated: 'The base has moved on since this checkout, so this run leaves things to a newer one.',
    current: 'The open pull request is up to date.',
    declined: 'A pull request with this content was closed, so it is not opened again. Delete its branch to have it back.'
};
function blocked({ branch, base }, pull, commit, report) {
    report({
        code: 'branch-blocked',
        message: commit
            ? `the branch ${(0,core_text/* quote */.hD)(branch)} has a commit that is not ours, ${commit.slice(0, 12)}, so it is left as it is`
            : `the branch ${(0,core_text/* quote */.hD)(branch)} has an open pull request into another branch than ${(0,core_text/* quote */.hD)(base)}, so it is left as it is`,
        hint: 'merge its pull request or delete the branch, or name another with "pr-branch"'
    });
    return {
        operation: 'blocked',
        pull: pull?.state === 'open' ? pull : undefined,
        verdict: "The branch holds someone's work, so it was left alone."
    };
}
async function publish(remote, proposal, tip, open, settings, report) {
    const wording = (isEarly) => ({
        title: proposal.title,
        body: `${proposal.body}\n${stampOf(tip, isEarly)}`
    });
    const hasDetails = settings.labels.length + settings.reviewers.length > 0;
    const pull = open ?? (await openPull(remote, wording(hasDetails), settings.isDraft));
    // Only once: a label that a person took off stays off.
    const isEarly = lacksDetails(pull.body) && !(await addDetails(remote, pull.number, settings, report));
    if (pull.body !== wording(isEarly).body)
        await changePull(remote, pull.number, wording(isEarly));
    return open
        ? { operation: 'updated', pull, verdict: 'Updated the pull request.' }
        : { operation: 'created', pull, verdict: 'Opened a pull request.' };
}
async function withdraw(remote, pull, branch, { token }, report) {
    // The branch goes first: left behind a closed pull request, it would pass for a declined one.
    const refusal = branch && (await deleteBranch(remote, branch.tip));
    await changePull(remote, pull.number, {
        state: 'closed',
        ...(refusal && { body: `${pull.body}\n${WITHDRAWN}` })
    });
    if (refusal)
        report({
            code: 'pull-request-detail',
            message: `cannot delete the branch ${(0,core_text/* quote */.hD)(remote.branch)}: ${wordsOf(refusal, token)}`,
            hint: 'it will be used again; exempt it from the rule to have it deleted'
        });
    return { operation: 'closed', pull, verdict: 'Nothing differs any more, so the pull request was closed.' };
}
async function carryOut(remote, proposal, state, settings, report) {
    const decision = decide(state);
    const { pull, branch } = state;
    switch (decision.operation) {
        case 'none':
            return { operation: 'none', pull, verdict: NOTHING_TO_DO[decision.why] };
        case 'blocked':
            return blocked(remote, pull, branch?.foreign, report);
        case 'closed':
            return withdraw(remote, decision.pull, branch, settings, report);
        default: {
            const tip = branch && !decision.push
                ? branch.tip
                : await createCommit(remote, proposal.head, proposal.edits, proposal.commitMessage);
            if (tip !== branch?.tip)
                await moveBranch(remote, branch?.tip, tip);
            return publish(remote, proposal, tip, decision.operation === 'updated' ? decision.pull : undefined, settings, report);
        }
    }
}
/** Brings GitHub in line with the proposal. Each step is one that a later run can take up from. */
async function reconcile(remote, proposal, settings, report) {
    const { head, edits } = proposal;
    const observed = await observe(remote, edits, head);
    const isQuiet = decide(observed).operation === 'none';
    // A proposal that is already there has passed this check, and its run has no read to spare.
    if (isQuiet && !observed.differs)
        await requireOnBase(remote, head.commit);
    const state = isQuiet ? observed : await confirmed(remote, observed, edits, head);
    try {
        return await carryOut(remote, proposal, state, settings, report);
    }
    catch (error) {
        if (error instanceof BranchMoved)
            return blocked(remote, state.pull, error.tip, report);
        throw error;
    }
}

// EXTERNAL MODULE: ./src/core/ref-name.ts
var ref_name = __webpack_require__(3724);
;// CONCATENATED MODULE: ./src/pull-request/settings.ts






function branchName(input, given) {
    const name = given.replace(/^refs\/heads\//, '');
    if ((0,ref_name/* isRefName */.p)(name))
        return name;
    throw (0,failure/* usage */.C)(`the "${input}" input is not a valid branch name: ${(0,core_text/* quote */.hD)(given)}`, 'use letters, digits, "-", "_" and "/"');
}
function baseOf({ base, repository, run }, head) {
    const isOwnRun = repository === undefined || repository.toLowerCase() === run.repository?.toLowerCase();
    if (isOwnRun && head.commit === run.sha && /^refs\/pull\/\d+\/merge$/.test(run.ref ?? ''))
        throw new problem/* Refusal */.P({
            code: 'pull-request',
            message: "the checkout is a pull request's merge commit, which is on no branch",
            hint: 'use "mode: check" on pull requests, and "mode: pull-request" on a schedule or a push'
        });
    const ofRun = run.baseRef || /^refs\/heads\/(.+)/.exec(run.ref ?? '')?.[1];
    const name = base ?? head.branch ?? (isOwnRun ? ofRun : undefined);
    if (name !== undefined)
        return branchName('pr-base', name);
    throw (0,failure/* usage */.C)('no branch is checked out, so the pull request has no base', 'name it with the "pr-base" input');
}
/** @param output The first workflow's path. */
function targetOf(settings, head, output) {
    const repository = settings.repository ?? settings.run.repository ?? '';
    const [, owner, repo] = /^([\w-][\w.-]*)\/((?!\.\.?$)[\w.-]+)$/.exec(repository) ?? [];
    if (!owner || !repo)
        throw (0,failure/* usage */.C)(`${(0,core_text/* quote */.hD)(repository)} names no repository`, 'set the "pr-repository" input to <owner>/<name>');
    const base = baseOf(settings, head);
    const name = external_node_path_default().posix.parse(output).name.replace(/[^\p{L}\p{N}_.-]+|\.\.+|^\.|\.$|\.(?=lock$)/gu, '-');
    const branch = branchName('pr-branch', settings.branch ?? `${product/* COMMAND */.Wr}/${base}/${name}`);
    if (branch !== base)
        return { owner, repo, base, branch };
    throw (0,failure/* usage */.C)(`the "pr-branch" input names the base, ${(0,core_text/* quote */.hD)(base)}`, 'name a branch that only this Action uses, or leave the input out');
}

;// CONCATENATED MODULE: ./src/pull-request/propose.ts


















async function scopeOf(root, workflows, { addPaths }, cwd) {
    const stored = (await Promise.all(workflows.map(storedPaths))).flat();
    const inside = (places) => places.flatMap(place => (place && gitPath(root, place)) ?? []);
    // Left in the repository, a package that an earlier step removed would still match its glob.
    const removed = workflows
        .flatMap(({ existing }) => (0,header/* packagePathsIn */.en)(existing.text))
        .filter(file => (0,repository/* relativePath */.iZ)(root, external_node_path_default().resolve(root, file)) === file && !(0,repository/* leaves */.FQ)(file))
        .filter(file => !(0,disk/* exists */.t2)(external_node_path_default().join(root, file)) && (0,disk/* isFolder */.lQ)(external_node_path_default().dirname(external_node_path_default().join(root, file))));
    return {
        root,
        generated: [
            ...stored,
            ...removed,
            ...inside(workflows.filter(({ existing }) => (0,compare_existing/* isStale */.QO)(existing)).map(({ output }) => output))
        ],
        sources: inside(workflows.flatMap(({ layout }) => (0,workspace_layout/* localSources */.Yk)(layout))),
        addPaths,
        cwd
    };
}
/** Writes the workflows, and keeps one pull request open for as long as anything differs from HEAD. */
async function propose(assembled, request, settings) {
    const [first] = assembled.workflows;
    if (!first)
        return { outcome: assembled };
    const { root } = first.layout;
    if (assembled.workflows.some(({ layout }) => layout.root !== root))
        throw (0,failure/* usage */.C)('the configurations are in different repositories', 'give each repository a step of its own');
    const head = await readHead(root);
    const target = targetOf(settings, head, first.output.path);
    const workflows = await Promise.all(assembled.workflows.map(againstHead));
    const outcome = (0,operations/* asRegeneration */.A4)({ ...assembled, workflows, isWritten: true }, request);
    const written = (0,diagnostic/* hasErrors */.Cs)(outcome.diagnostics) ? outcome : (0,operations/* write */.M9)(assembled, request);
    if ((0,diagnostic/* hasErrors */.Cs)(written.diagnostics))
        return { outcome: written };
    const edits = await editsIn(await scopeOf(root, workflows, settings, request.cwd));
    const subject = (0,core_text/* clip */.$Q)((0,core_text/* oneLine */.TN)(`ci: regenerate ${(0,core_text/* listOf */.c3)(workflows.map(({ output }) => external_node_path_default().posix.basename(output.path).replace(/[@#]/g, '_')), 'and', 3)}`), 200);
    const proposal = {
        head,
        edits,
        title: settings.title ?? subject,
        commitMessage: settings.commitMessage ?? subject,
        body: bodyOf(workflows, edits)
    };
    const problems = [];
    const report = problem => void problems.push(problem);
    const result = await reconcile({ ...target, client: clientFor(settings.token) }, proposal, settings, report).catch((error) => {
        if (error instanceof problem/* Refusal */.P)
            report(error.problem);
        else if (isRejection(error))
            report(rejectionProblem(error, target, edits, settings.token));
        else
            throw error;
        return undefined;
    });
    // The workflows stay in the outcome: they were written, whatever GitHub said.
    const diagnostics = [
        ...outcome.diagnostics,
        ...(0,diagnostic/* judge */.S4)(problems, first.pipeline.sources.configuration.rules, request.strict)
    ];
    return { outcome: { ...outcome, diagnostics }, result };
}


/***/ }),

/***/ 8930:
/***/ ((__unused_webpack_module, __webpack_exports__, __webpack_require__) => {

/* harmony export */ __webpack_require__.d(__webpack_exports__, {
/* harmony export */   $Y: () => (/* binding */ git),
/* harmony export */   Ii: () => (/* binding */ tryGit),
/* harmony export */   PX: () => (/* binding */ inTemporaryFolder),
/* harmony export */   Pf: () => (/* binding */ fieldsOf)
/* harmony export */ });
/* harmony import */ var node_async_hooks__WEBPACK_IMPORTED_MODULE_0__ = __webpack_require__(6698);
/* harmony import */ var node_async_hooks__WEBPACK_IMPORTED_MODULE_0___default = /*#__PURE__*/__webpack_require__.n(node_async_hooks__WEBPACK_IMPORTED_MODULE_0__);
/* harmony import */ var node_diagnostics_channel__WEBPACK_IMPORTED_MODULE_1__ = __webpack_require__(3053);
/* harmony import */ var node_diagnostics_channel__WEBPACK_IMPORTED_MODULE_1___default = /*#__PURE__*/__webpack_require__.n(node_diagnostics_channel__WEBPACK_IMPORTED_MODULE_1__);
/* harmony import */ var node_fs__WEBPACK_IMPORTED_MODULE_2__ = __webpack_require__(3024);
/* harmony import */ var node_fs__WEBPACK_IMPORTED_MODULE_2___default = /*#__PURE__*/__webpack_require__.n(node_fs__WEBPACK_IMPORTED_MODULE_2__);
/* harmony import */ var node_os__WEBPACK_IMPORTED_MODULE_3__ = __webpack_require__(8161);
/* harmony import */ var node_os__WEBPACK_IMPORTED_MODULE_3___default = /*#__PURE__*/__webpack_require__.n(node_os__WEBPACK_IMPORTED_MODULE_3__);
/* harmony import */ var node_path__WEBPACK_IMPORTED_MODULE_4__ = __webpack_require__(6760);
/* harmony import */ var node_path__WEBPACK_IMPORTED_MODULE_4___default = /*#__PURE__*/__webpack_require__.n(node_path__WEBPACK_IMPORTED_MODULE_4__);
/* harmony import */ var _actions_exec__WEBPACK_IMPORTED_MODULE_5__ = __webpack_require__(9529);
/* harmony import */ var _core_diagnostics_problem_js__WEBPACK_IMPORTED_MODULE_6__ = __webpack_require__(1267);
/* harmony import */ var _core_product_js__WEBPACK_IMPORTED_MODULE_9__ = __webpack_require__(4140);
/* harmony import */ var _core_text_js__WEBPACK_IMPORTED_MODULE_8__ = __webpack_require__(2020);
/* harmony import */ var _workspace_disk_js__WEBPACK_IMPORTED_MODULE_7__ = __webpack_require__(4016);










// `exec` keeps its child to itself. Node announces each child, and the storage says whose it is.
const adopters = new node_async_hooks__WEBPACK_IMPORTED_MODULE_0__.AsyncLocalStorage();
(0,node_diagnostics_channel__WEBPACK_IMPORTED_MODULE_1__.subscribe)('child_process', message => adopters.getStore()?.(message.process));
/** The Action's inputs hold tokens, and git has no use for them. */
const environmentOf = ({ env }) => Object.fromEntries(Object.entries({ ...process.env, LC_ALL: 'C', GIT_TERMINAL_PROMPT: '0', ...env }).filter((pair) => pair[1] !== undefined && !pair[0].startsWith('INPUT_')));
async function tryGit(args, options) {
    const [stdout, stderr] = [[], []];
    let timer;
    let isLate = false;
    const adopt = (child) => {
        // A git that fails early stops reading, and its status says more than the broken pipe.
        child.once('spawn', () => child.stdin?.on('error', () => undefined));
        const kill = () => {
            isLate = true;
            child.kill();
            // Its helpers outlive it for a moment, and hold these open.
            for (const stream of child.stdio)
                stream?.destroy();
        };
        if (options.seconds)
            timer = setTimeout(kill, options.seconds * 1000);
    };
    try {
        const status = await adopters.run(adopt, () => (0,_actions_exec__WEBPACK_IMPORTED_MODULE_5__/* .exec */ .m)('git', [...args], {
            cwd: options.cwd,
            env: environmentOf(options),
            input: Buffer.from(options.input ?? ''),
            silent: true,
            ignoreReturnCode: true,
            listeners: { stdout: data => stdout.push(data), stderr: data => stderr.push(data) }
        }));
        return {
            isOk: status === 0,
            isLate,
            stdout: Buffer.concat(stdout),
            stderr: Buffer.concat(stderr).toString().trim()
        };
    }
    catch (error) {
        const message = `cannot run git: ${(0,_core_text_js__WEBPACK_IMPORTED_MODULE_8__/* .messageOf */ .bD)(error).split('. ')[0] ?? ''}`;
        throw new _core_diagnostics_problem_js__WEBPACK_IMPORTED_MODULE_6__/* .Refusal */ .P({ code: 'git', message, hint: 'install git, and put it on the PATH' });
    }
    finally {
        clearTimeout(timer);
    }
}
/** What git prints, where nothing is expected to go wrong. */
async function git(args, options) {
    const { isOk, stdout, stderr } = await tryGit(args, options);
    if (isOk)
        return stdout;
    throw new _core_diagnostics_problem_js__WEBPACK_IMPORTED_MODULE_6__/* .Refusal */ .P({
        code: 'git',
        message: `git ${args.find(word => !word.startsWith('-')) ?? ''} failed: ${(0,_core_text_js__WEBPACK_IMPORTED_MODULE_8__/* .clip */ .$Q)(stderr, 500)}`,
        hint: 'mend what git reports, and run again'
    });
}
/** The fields of what git prints under `-z`. */
const fieldsOf = (output) => output.toString().split('\0').slice(0, -1);
async function inTemporaryFolder(work) {
    const parent = process.env.RUNNER_TEMP || node_os__WEBPACK_IMPORTED_MODULE_3___default().tmpdir();
    let folder;
    try {
        folder = node_fs__WEBPACK_IMPORTED_MODULE_2___default().mkdtempSync(node_path__WEBPACK_IMPORTED_MODULE_4___default().resolve(parent, `${_core_product_js__WEBPACK_IMPORTED_MODULE_9__/* .COMMAND */ .Wr}-`));
    }
    catch (error) {
        throw new _core_diagnostics_problem_js__WEBPACK_IMPORTED_MODULE_6__/* .Refusal */ .P({
            code: 'file',
            message: `cannot make a temporary folder in ${parent}: ${(0,_workspace_disk_js__WEBPACK_IMPORTED_MODULE_7__/* .reasonOf */ .A3)(error)}`,
            hint: 'point TMPDIR at a folder that can be written'
        });
    }
    try {
        return await work(folder);
    }
    finally {
        node_fs__WEBPACK_IMPORTED_MODULE_2___default().rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    }
}


/***/ })

};
;