"use strict";
exports.id = 825;
exports.ids = [825];
exports.modules = {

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


/***/ }),

/***/ 5825:
/***/ ((__unused_webpack_module, __webpack_exports__, __webpack_require__) => {

// ESM COMPAT FLAG
__webpack_require__.r(__webpack_exports__);

// EXPORTS
__webpack_require__.d(__webpack_exports__, {
  refresh: () => (/* binding */ refresh)
});

// EXTERNAL MODULE: ./src/core/diagnostics/problem.ts
var problem = __webpack_require__(1267);
// EXTERNAL MODULE: ./src/core/sources/remote.ts
var sources_remote = __webpack_require__(6034);
// EXTERNAL MODULE: ./src/workspace/failure.ts
var failure = __webpack_require__(6487);
// EXTERNAL MODULE: ./src/workspace/operations.ts + 137 modules
var operations = __webpack_require__(707);
// EXTERNAL MODULE: ./src/core/text.ts
var core_text = __webpack_require__(2020);
// EXTERNAL MODULE: ./src/remote/git.ts
var git = __webpack_require__(8930);
;// CONCATENATED MODULE: ./src/remote/connection.ts



// The limits that docs/remote-packages.md states.
const SILENCE_SECONDS = 20;
const LISTING_SECONDS = 30;
const FETCH_SECONDS = 120;
/** A git hook sets these, and they would point git at the user's repository. */
const APART = Object.fromEntries([
    'DIR',
    'WORK_TREE',
    'INDEX_FILE',
    'OBJECT_DIRECTORY',
    'ALTERNATE_OBJECT_DIRECTORIES',
    'COMMON_DIR',
    'NAMESPACE',
    'SHALLOW_FILE',
    'DEFAULT_HASH'
].map(name => [`GIT_${name}`, undefined]));
const NO_PROMPTS = {
    GIT_ASKPASS: '',
    SSH_ASKPASS: 'false',
    SSH_ASKPASS_REQUIRE: 'force',
    GCM_INTERACTIVE: 'never'
};
const encoded = (token) => Buffer.from(`x-access-token:${token}`).toString('base64');
/** Settings go through the environment, so that the token is in no argument and no file. */
function environmentFor(url, token) {
    const withToken = [
        [`http.${url}/.extraHeader`, ''],
        [`http.${url}/.extraHeader`, `Authorization: Basic ${encoded(token ?? '')}`],
        // After a redirect, git would send the header to the new host too.
        ['http.followRedirects', 'false'],
        [`http.${url}/.followRedirects`, 'false'],
        // When the token is refused, git would take that for the user's stored password being wrong, and erase it.
        ['credential.helper', '']
    ];
    const settings = [['gc.auto', '0'], ['maintenance.auto', 'false'], ...(token ? withToken : [])];
    const first = Number(process.env.GIT_CONFIG_COUNT) || 0;
    const numbered = settings.flatMap(([key, value], index) => [
        [`GIT_CONFIG_KEY_${first + index}`, key],
        [`GIT_CONFIG_VALUE_${first + index}`, value]
    ]);
    return {
        ...APART,
        ...NO_PROMPTS,
        ...Object.fromEntries(numbered),
        GIT_CONFIG_COUNT: String(first + settings.length),
        GIT_HTTP_LOW_SPEED_LIMIT: '1',
        GIT_HTTP_LOW_SPEED_TIME: String(SILENCE_SECONDS)
    };
}
const FAULTS = [
    ['ref', /not our ref|couldn't find remote ref|unadvertised object/i],
    [
        'denied',
        /Authentication failed|could not read (Username|Password)|unable to get password|error: 40[13]|Permission denied/i
    ],
    ['missing', /not found|does not appear to be a git repository|error: 404/i],
    ['moved', /error: 30\d/],
    ['failing', /error: (429|5\d\d)/],
    ['unreachable', /unable to access|Could not resolve|timed out|too slow|Connection|early EOF|hung up/i]
];
const faultOf = ({ stderr, isLate }) => isLate ? 'unreachable' : (FAULTS.find(([, pattern]) => pattern.test(stderr))?.[0] ?? 'other');
function problemOf(ran, { repository, ref }, { url, token, tokenHint }) {
    const hidden = token ? ran.stderr.replaceAll(token, '***').replaceAll(encoded(token), '***') : ran.stderr;
    const said = ran.isLate
        ? 'git ran out of time'
        : (0,core_text/* clip */.$Q)(hidden.split('\n').findLast(line => /^(fatal|error):/.test(line)) ?? hidden, 300);
    const server = (0,core_text/* withoutCredentials */.ri)(url);
    const access = token ? `the token cannot read it, so ${tokenHint}` : tokenHint;
    switch (faultOf(ran)) {
        case 'ref':
            return {
                code: 'remote-missing',
                message: `${repository} has no commit or ref ${(0,core_text/* quote */.hD)(ref)}`,
                hint: 'correct it; a commit must have been pushed'
            };
        case 'denied':
            return {
                code: 'remote-denied',
                message: `${server} denies access to ${repository}`,
                hint: `${access}; a repository that does not exist looks the same`
            };
        case 'missing':
            return {
                code: 'remote-missing',
                message: `the repository ${repository} is not found on ${server}`,
                hint: `correct its name; if it is private, ${access}`
            };
        case 'moved':
            return {
                code: 'remote-missing',
                message: `the repository ${repository} has moved, and a token is not sent after it`,
                hint: 'use its new name'
            };
        case 'unreachable':
            return {
                code: 'remote-unreachable',
                message: `${server} does not answer: ${said}`,
                hint: 'check the network and GITHUB_SERVER_URL, or run again later; the stored copies still serve'
            };
        case 'failing':
            return {
                code: 'remote-unreachable',
                message: `${server} fails to serve ${repository}: ${said}`,
                hint: 'run again later; the stored copies still serve'
            };
        case 'other':
            return {
                code: 'git',
                message: `git cannot fetch ${repository}: ${said}`,
                hint: 'mend what git reports, and run again'
            };
    }
}
/** Runs git's network commands against one server. */
class Connection {
    server;
    /** A dead server is waited for once, not for each repository. */
    #silence;
    constructor(server) {
        this.server = server;
    }
    /** Runs `git <command> -- <url> <refspecs>` in a bare repository, with the token and failing that without. */
    async run(command, revision, refspecs, cwd) {
        if (this.#silence)
            throw this.#silence;
        const { url } = this.server;
        const args = ['--git-dir=.', ...command, '--', `${url}/${revision.repository}`, ...refspecs];
        const ask = (token) => (0,git/* tryGit */.Ii)(args, {
            cwd,
            env: environmentFor(url, token),
            seconds: command[0] === 'fetch' ? FETCH_SECONDS : LISTING_SECONDS
        });
        const token = /^https?:/i.test(url) ? this.server.token : undefined;
        const first = await ask(token);
        // The user's own credentials, or none at all, may open what the token does not.
        const last = token && !first.isOk && ['denied', 'missing', 'moved'].includes(faultOf(first)) ? await ask() : first;
        if (last.isOk)
            return last.stdout.toString();
        const refusal = new problem/* Refusal */.P(problemOf(faultOf(last) === 'ref' ? last : first, revision, this.server));
        if (faultOf(first) === 'unreachable')
            this.#silence = refusal;
        throw refusal;
    }
}

// EXTERNAL MODULE: external "node:path"
var external_node_path_ = __webpack_require__(6760);
var external_node_path_default = /*#__PURE__*/__webpack_require__.n(external_node_path_);
// EXTERNAL MODULE: ./src/core/diagnostics/suggest.ts
var suggest = __webpack_require__(8046);
// EXTERNAL MODULE: ./src/core/limits.ts
var limits = __webpack_require__(6419);
// EXTERNAL MODULE: ./src/core/workflow.ts
var workflow = __webpack_require__(5590);
// EXTERNAL MODULE: ./src/workspace/read.ts
var read = __webpack_require__(9225);
;// CONCATENATED MODULE: ./src/remote/fetcher.ts










const REFUSED_MODES = { '120000': 'a link', '160000': 'a submodule' };
function once(cache, key, make) {
    const value = cache.get(key) ?? make();
    cache.set(key, value);
    return value;
}
/** Resolves refs and reads files of remote repositories: one listing for each, and one fetch for each ref. */
class Fetcher {
    connection;
    folder;
    #listings = new Map();
    #fetches = new Map();
    #repositories = 0;
    #empty;
    /** @param folder A temporary one, outside the checkout and so out of reach of its credentials. */
    constructor(connection, folder) {
        this.connection = connection;
        this.folder = folder;
    }
    async commitOf(revision) {
        return (await this.#resolve(revision)).commit;
    }
    async packageOf(remote) {
        const { cwd, commit } = await once(this.#fetches, (0,sources_remote/* revisionKey */.d7)(remote), () => this.#fetch(remote));
        const local = (...args) => (0,git/* git */.$Y)(['--git-dir=.', '--literal-pathspecs', ...args], { cwd, env: APART });
        const where = `${remote.repository} at ${(0,core_text/* quote */.hD)(remote.ref)}`;
        // Upwards from the file, since nothing is listed behind a link or inside a submodule.
        for (let file = remote.path; file !== '.'; file = external_node_path_default().posix.dirname(file)) {
            const [mode = '', type, hash = '', size] = (await local('ls-tree', '--long', '-z', commit, '--', file))
                .toString()
                .split(/\s+/);
            const isFile = file === remote.path;
            const refused = REFUSED_MODES[mode] ?? (isFile && type === 'tree' ? 'a folder' : undefined);
            if (refused)
                throw new problem/* Refusal */.P({
                    code: 'remote-refused',
                    message: `${(0,core_text/* quote */.hD)(file)} is ${refused} in ${where}`,
                    hint: "name the package's file itself, in the repository that holds it"
                });
            if (isFile && Number(size) > limits/* MAX_FILE_BYTES */.gZ)
                throw (0,read/* fileTooLarge */.M)();
            if (isFile && type)
                return { commit, bytes: await local('cat-file', 'blob', hash) };
        }
        const files = (0,git/* fieldsOf */.Pf)(await local('ls-tree', '-r', '--name-only', '-z', commit)).filter(file => /\.ya?ml$/.test(file));
        const hint = files.length > 0 ? (0,suggest/* suggest */.ZA)(remote.path, files, 'its YAML files are') : 'it has no YAML files';
        throw new problem/* Refusal */.P({ code: 'remote-missing', message: `${where} has no file ${(0,core_text/* quote */.hD)(remote.path)}`, hint });
    }
    async #newRepository() {
        const name = String(this.#repositories++);
        await (0,git/* git */.$Y)(['init', '--quiet', '--bare', '--template=', name], { cwd: this.folder, env: APART });
        return external_node_path_default().join(this.folder, name);
    }
    async #list(revision) {
        const listing = await this.connection.run(['ls-remote', '--heads', '--tags'], revision, [], await (this.#empty ??= this.#newRepository()));
        return new Map([...listing.matchAll(/^([0-9a-f]{40})\t(.+)$/gm)].map(([, hash = '', name = '']) => [name, hash]));
    }
    async #resolve(revision) {
        const { repository, ref } = revision;
        const fault = (0,sources_remote/* revisionFault */.gf)(revision);
        if (fault)
            throw new problem/* Refusal */.P({ code: 'invalid-remote', message: fault, hint: 'write <owner>/<repo>@<ref>' });
        if ((0,workflow/* isCommit */.WM)(ref))
            return { name: ref.toLowerCase(), commit: ref.toLowerCase() };
        const refs = await once(this.#listings, repository.toLowerCase(), () => this.#list(revision));
        const [name, other] = [`refs/tags/${ref}`, `refs/heads/${ref}`, ref].filter(one => refs.has(one));
        if (other)
            throw new problem/* Refusal */.P({
                code: 'remote-refused',
                message: `${(0,core_text/* quote */.hD)(ref)} is both a tag and a branch of ${repository}`,
                hint: 'name a commit, or a tag that is not also a branch'
            });
        // An annotated tag is listed twice, the second time with its commit.
        const commit = name && (refs.get(`${name}^{}`) ?? refs.get(name));
        if (name && commit)
            return { name, commit };
        const names = [...refs.keys()]
            .filter(one => !one.endsWith('^{}'))
            .map(one => one.replace(/^refs\/\w+\//, ''));
        const hint = /^[0-9a-f]{7,39}$/i.test(ref)
            ? 'a commit takes all of its 40 digits'
            : names.length > 0
                ? (0,suggest/* suggest */.ZA)(ref, names.reverse(), 'it has')
                : 'it is empty';
        throw new problem/* Refusal */.P({
            code: 'remote-missing',
            message: `${repository} has no tag or branch ${(0,core_text/* quote */.hD)(ref)}`,
            hint
        });
    }
    async #fetch(revision) {
        const { name } = await this.#resolve(revision);
        const cwd = await this.#newRepository();
        await this.connection.run(['fetch', '--quiet', '--depth=1', '--no-tags', '--no-recurse-submodules'], revision, [name], cwd);
        // Not the listed commit: the ref may have moved since.
        const commit = await (0,git/* git */.$Y)(['--git-dir=.', 'rev-parse', '--verify', 'FETCH_HEAD^{commit}'], {
            cwd,
            env: APART
        });
        return { cwd, commit: commit.toString().trim() };
    }
}

;// CONCATENATED MODULE: ./src/remote/refresh.ts







const AT_A_TIME = 4;
/** Answers from what has arrived, and notes what has not. */
class Answers {
    keyOf;
    ask;
    #known = new Map();
    #open = new Map();
    constructor(keyOf, ask) {
        this.keyOf = keyOf;
        this.ask = ask;
    }
    get = (question) => {
        const answer = this.#known.get(this.keyOf(question));
        if (answer instanceof problem/* Refusal */.P)
            throw answer;
        if (answer === undefined)
            this.#open.set(this.keyOf(question), question);
        return answer;
    };
    /** Asks all that is open. Gives false if nothing was. */
    async settle() {
        const queue = [...this.#open];
        this.#open.clear();
        const work = async () => {
            for (let next; (next = queue.shift());) {
                const answer = await this.ask(next[1]).catch((error) => {
                    if (error instanceof problem/* Refusal */.P)
                        return error;
                    throw error;
                });
                this.#known.set(next[0], answer);
            }
        };
        return (await Promise.all(queue.slice(0, AT_A_TIME).map(work))).length > 0;
    }
}
/**
 * Assembles the workflows from what the server has now, and writes nothing. Only assembling tells what to
 * fetch, and a fetched package has actions to pin, so it goes round until nothing more is asked for.
 */
function refresh(request, access) {
    if (/[^!-~]/.test(access.token ?? ''))
        throw (0,failure/* usage */.C)('the token has characters that no token has', 'check how it is set');
    return (0,git/* inTemporaryFolder */.PX)(async (folder) => {
        const fetcher = new Fetcher(new Connection({ ...access, url: request.server }), folder);
        const packages = new Answers(sources_remote/* remoteText */.SW, remote => fetcher.packageOf(remote));
        const pins = new Answers(sources_remote/* revisionKey */.d7, revision => fetcher.commitOf(revision));
        for (;;) {
            const outcome = (0,operations/* check */.z6)({ ...request, upstream: { packageOf: packages.get, commitOf: pins.get } });
            if (!(await packages.settle()) && !(await pins.settle()))
                return outcome;
        }
    });
}


/***/ })

};
;