"use strict";
exports.id = 932;
exports.ids = [932];
exports.modules = {

/***/ 2932:
/***/ ((__unused_webpack_module, __webpack_exports__, __webpack_require__) => {

// ESM COMPAT FLAG
__webpack_require__.r(__webpack_exports__);

// EXPORTS
__webpack_require__.d(__webpack_exports__, {
  init: () => (/* binding */ init)
});

// EXTERNAL MODULE: ./src/core/compare/existing.ts
var existing = __webpack_require__(5286);
// EXTERNAL MODULE: ./src/core/product.ts
var product = __webpack_require__(4140);
// EXTERNAL MODULE: ./src/core/text.ts
var core_text = __webpack_require__(2020);
// EXTERNAL MODULE: ./src/core/yaml/tree.ts
var tree = __webpack_require__(4323);
// EXTERNAL MODULE: ./src/report/verdict.ts
var verdict = __webpack_require__(687);
// EXTERNAL MODULE: ./src/workspace/failure.ts
var failure = __webpack_require__(6487);
// EXTERNAL MODULE: external "node:path"
var external_node_path_ = __webpack_require__(6760);
var external_node_path_default = /*#__PURE__*/__webpack_require__.n(external_node_path_);
// EXTERNAL MODULE: ./src/core/diagnostics/diagnostic.ts
var diagnostic = __webpack_require__(3337);
// EXTERNAL MODULE: ./src/core/changes/changes.ts + 5 modules
var changes = __webpack_require__(203);
// EXTERNAL MODULE: ./src/core/compare/meaning.ts
var meaning = __webpack_require__(924);
// EXTERNAL MODULE: ./src/core/compile.ts + 94 modules
var compile = __webpack_require__(6943);
// EXTERNAL MODULE: ./src/core/diagnostics/codes.ts
var codes = __webpack_require__(5386);
// EXTERNAL MODULE: ./src/core/diagnostics/problem.ts
var problem = __webpack_require__(1267);
// EXTERNAL MODULE: ./src/core/phrase.ts
var phrase = __webpack_require__(3650);
// EXTERNAL MODULE: ./src/core/sources/configuration.ts
var sources_configuration = __webpack_require__(3816);
// EXTERNAL MODULE: ./src/core/sources/package.ts + 1 modules
var sources_package = __webpack_require__(8760);
// EXTERNAL MODULE: ./src/core/sources/project.ts + 1 modules
var sources_project = __webpack_require__(7876);
// EXTERNAL MODULE: ./src/core/yaml/source-file.ts
var source_file = __webpack_require__(5413);
// EXTERNAL MODULE: ./src/core/assemble/root-keys.ts
var root_keys = __webpack_require__(4959);
// EXTERNAL MODULE: ./src/core/expressions/condition.ts
var condition = __webpack_require__(9290);
// EXTERNAL MODULE: ./src/core/expressions/reads.ts
var expressions_reads = __webpack_require__(4958);
// EXTERNAL MODULE: ./src/core/limits.ts
var limits = __webpack_require__(6419);
// EXTERNAL MODULE: ./src/core/render/writer.ts + 1 modules
var render_writer = __webpack_require__(8892);
// EXTERNAL MODULE: ./src/core/sources/ids.ts
var ids = __webpack_require__(1160);
// EXTERNAL MODULE: ./src/core/yaml/splice.ts
var splice = __webpack_require__(7391);
;// CONCATENATED MODULE: ./src/core/import/draft.ts









const packageFile = (id) => `pkg_${id}.yml`;
const ours = (name, value, ...above) => ({
    key: { ...(0,tree/* scalar */.d_)(name), above },
    value
});
const listed = (names) => ({
    ...(0,tree/* sequence */.K2)(names.map(name => (0,tree/* scalar */.d_)(name))),
    flow: true
});
const spaced = ({ key, value }, isFirst = false) => ({
    key: {
        ...key,
        above: [...(isFirst ? [] : ['']), ...(key.above ?? []).filter((line, index) => line !== '' || index > 0)]
    },
    value
});
/** Outside the package, `jobs.build` has to be `jobs.<package>--build`. */
function withPackageOutputs(member, id) {
    const value = (0,tree/* mapScalars */.ih)(member.value, (node, [event, key]) => {
        const reads = event === 'workflow_call' && key === 'outputs' ? (0,expressions_reads/* readsOf */.J)('jobs', (0,tree/* textOf */.b6)(node)) : [];
        return (0,splice/* spliced */.Z)(node, reads.flatMap(({ names: [word] }) => (word ? { ...word, text: id + ids/* SEPARATOR */.w + word.text } : [])));
    });
    return (0,tree/* nameOf */.Vb)(member) === 'on' ? { key: member.key, value } : member;
}
/** A workflow's own nodes, comments and all, arranged as sources. */
function draftOf(workflow, stages, { output, packageId }) {
    const entries = workflow.entries.map(root_keys/* withoutSchemaComment */.h6);
    const rootKeys = entries
        .filter(member => (0,tree/* nameOf */.Vb)(member) !== 'jobs')
        .map(member => (packageId ? withPackageOutputs(member, packageId) : member));
    const hasSkips = stages
        .slice(0, -1)
        .some(({ jobs }) => jobs.some(({ value }) => (0,condition/* maySkip */.N4)((0,condition/* conditionOf */.rI)(value))));
    const configuration = (0,tree/* mapping */.pq)([
        ours('version', { ...(0,tree/* scalar */.d_)('1'), style: 'double' }),
        ...rootKeys.map((member, index) => (index === 0 ? spaced(member) : member)),
        ours('stages', listed(stages.map(({ name }) => name)), '', '# Each job waits for every job of the stage before its own.'),
        ...(hasSkips
            ? [
                ours('on_skip', (0,tree/* scalar */.d_)('stop'), '# As in any workflow, a skipped job skips all that waits for it. "continue" lets later stages run.')
            ]
            : []),
        ours('job_names', (0,tree/* scalar */.d_)('source'), '# The checks keep their names.'),
        ...(packageId ? [ours('packages', listed([packageFile(packageId)]))] : []),
        ours('project', (0,tree/* scalar */.d_)('project.yml')),
        ours('output', (0,tree/* scalar */.d_)(output))
    ], workflow.span);
    const old = entries.find(member => (0,tree/* nameOf */.Vb)(member) === 'jobs');
    const hooks = {
        ...(0,tree/* mapping */.pq)(stages.map(({ name, jobs }, index) => spaced((0,tree/* entry */.f_)(name, (0,tree/* mapping */.pq)(jobs.map((job, at) => spaced(job, at === 0)))), index === 0))),
        comment: old?.value.comment,
        below: [...((0,tree/* asMapping */.dw)(old?.value)?.below ?? []), ...(workflow.below ?? [])]
    };
    const body = spaced(ours('hooks', hooks, ...(old?.key.above ?? [])), !packageId);
    return {
        configuration,
        jobs: (0,tree/* mapping */.pq)([...(packageId ? [ours('id', (0,tree/* scalar */.d_)(packageId))] : []), body], workflow.span)
    };
}
function sourceText(kind, root) {
    const writer = new render_writer/* Writer */.A(limits/* MAX_FILE_BYTES */.gZ);
    writer.comments([(0,product/* schemaComment */.Jv)(kind), ''], '');
    for (const member of root.entries)
        writer.entry(member, '');
    return writer.toString();
}

// EXTERNAL MODULE: ./src/core/diagnostics/suggest.ts
var suggest = __webpack_require__(8046);
// EXTERNAL MODULE: ./src/core/sources/hooks.ts
var hooks = __webpack_require__(6234);
// EXTERNAL MODULE: ./src/core/yaml/read.ts + 4 modules
var read = __webpack_require__(9467);
;// CONCATENATED MODULE: ./src/core/import/importable.ts









const notImportable = (at, message, hint) => new problem/* Refusal */.P({ code: 'not-importable', at, message, hint });
/** The workflow in a file, with what stands in the way of an import reported. */
function workflowIn(file, report) {
    if (file.text.trim() !== '' && (0,existing/* isGenerated */.UK)(file.text))
        throw notImportable(file.path, 'this workflow is already generated', 'edit the sources that its header lists');
    const document = (0,read/* readYaml */.g)(file, report);
    if (!document)
        return undefined;
    const workflow = (0,tree/* asMapping */.dw)(document.root);
    if (document.hasMergeKeys)
        throw notImportable(file.path, 'GitHub does not accept "<<", so this is not a working workflow', 'write the merged keys out first');
    if (!workflow || !(0,tree/* find */.I6)(workflow, 'on') || (0,tree/* entriesOf */.Mc)((0,tree/* get */.Jt)(workflow, 'jobs')).length === 0)
        throw notImportable(file.path, 'this is not a workflow: it needs "on" and at least one job under "jobs"', 'name a file under .github/workflows');
    const known = [...root_keys/* WORKFLOW_KEYS */.DN, 'jobs'];
    for (const { key } of workflow.entries.filter(member => !known.includes((0,tree/* nameOf */.Vb)(member))))
        report({
            code: 'unknown-key',
            at: key.span,
            message: `unknown key ${(0,core_text/* quote */.hD)((0,tree/* textOf */.b6)(key))} in the workflow`,
            hint: (0,suggest/* suggest */.ZA)((0,tree/* textOf */.b6)(key), known, 'the keys here are')
        });
    const jobs = (0,tree/* entriesOf */.Mc)((0,tree/* get */.Jt)(workflow, 'jobs'));
    for (const { key } of jobs.filter(job => (0,tree/* nameOf */.Vb)(job).includes(ids/* SEPARATOR */.w)))
        report(notImportable(key.span, `the job id ${(0,core_text/* quote */.hD)((0,tree/* textOf */.b6)(key))} has "${ids/* SEPARATOR */.w}", which is kept for the ids of packages' jobs`, 'rename the job first; give it a "name" to keep its check').problem);
    for (const { key } of jobs
        .flatMap(job => (0,tree/* entriesOf */.Mc)(job.value))
        .filter(member => [...hooks/* DIRECTIVES */.F, 'wait_for_stage'].includes((0,tree/* nameOf */.Vb)(member))))
        report({
            code: 'unknown-key',
            at: key.span,
            message: `GitHub does not know the key ${(0,core_text/* quote */.hD)((0,tree/* textOf */.b6)(key))}`,
            hint: 'remove it'
        });
    return { ...workflow, entries: workflow.entries.filter(member => known.includes((0,tree/* nameOf */.Vb)(member))) };
}
/** Such a value is empty today. Assembly would give it, and so change what the workflow does. */
function refuseHiddenReads({ jobs }, report) {
    for (const job of jobs)
        for (const need of job.needs)
            if (need.reason === 'read')
                report(notImportable(need.at, `this reads job ${(0,core_text/* quote */.hD)(need.id)}, which is not in the "needs" of ${(0,core_text/* quote */.hD)(job.id)}, so it is empty today and would not be after the import`, 'add that job to "needs" first, or remove this').problem);
}

// EXTERNAL MODULE: ./src/core/assemble/cycles.ts
var cycles = __webpack_require__(4693);
// EXTERNAL MODULE: ./src/core/collections.ts
var collections = __webpack_require__(5478);
;// CONCATENATED MODULE: ./src/core/import/cut-stages.ts

/**
 * Cuts jobs into as many stages as it can. Each job of a stage gets every job of the one before in its
 * `needs`, so a cut is made only where they all have those already.
 * @param order Each job after all that it needs.
 */
function cutIntoStages(order) {
    const depths = new Map();
    for (const { id, needs } of order)
        depths.set(id, needs.reduce((most, need) => Math.max(most, (depths.get(need.id) ?? 0) + 1), 0));
    const levels = (0,collections/* groupBy */.$z)(order, ({ id }) => depths.get(id));
    const needsByDepth = new Map(order.map(job => [job, (0,collections/* groupBy */.$z)(job.needs, ({ id }) => depths.get(id))]));
    /** The lowest depth from which a job needs every job, up to but not including `first`. */
    const reachOf = (job, first) => {
        let depth = first;
        while (depth > 0 && needsByDepth.get(job)?.get(depth - 1)?.length === levels.get(depth - 1)?.length)
            depth--;
        return depth;
    };
    const best = (runs) => runs.reduce((most, run) => (most && most.count >= run.count ? most : run), undefined);
    const endingAt = Array.from({ length: levels.size }, (_, last) => [{ first: 0, last, count: 1 }]);
    for (let first = 1; first < levels.size; first++)
        for (let last = first, reach = 0; last < levels.size; last++) {
            for (const job of levels.get(last) ?? [])
                reach = Math.max(reach, reachOf(job, first));
            const lowest = reach;
            const previous = best(endingAt[first - 1]?.filter(run => run.first >= lowest) ?? []);
            if (!previous)
                break;
            endingAt[last]?.push({ first, last, count: previous.count + 1, previous });
        }
    const stages = [];
    for (let run = best(endingAt.at(-1) ?? []); run; run = run.previous) {
        const { first, last } = run;
        stages.unshift(Array.from({ length: last - first + 1 }, (_, index) => levels.get(first + index) ?? []).flat());
    }
    return stages;
}

;// CONCATENATED MODULE: ./src/core/import/stage-names.ts
/** What stages are usually called, and the words in the ids of their jobs. */
const USUAL = [
    ['prepare', /\b(setup|prepare|init|changes|install)\b/],
    ['check', /\b(lint\w*|format|fmt|check\w*|scan\w*|audit|analy[sz]\w+|clippy|typecheck|validate)\b/],
    ['test', /\b(test\w*|unit|e2e|integration|spec|coverage|acceptance)\b/],
    ['build', /\b(build\w*|compile|package|bundle|image|docker)\b/],
    ['release', /\b(release|publish\w*)\b/],
    ['deploy', /\b(deploy\w*|staging|production|prod)\b/],
    ['report', /\b(notify|report|summary|cleanup)\b/]
];
const wordsOf = (id) => id
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? [];
function ownName(ids) {
    const words = ids.map(wordsOf);
    const [first = []] = words;
    const shared = first
        .filter((_, index) => words.every(other => first.slice(0, index + 1).every((word, at) => word === other[at])))
        .join('-');
    if (/^[a-z]/.test(shared) && shared.length <= 24)
        return shared;
    const kinds = [
        ...new Set(words.map(some => USUAL.find(([, pattern]) => pattern.test(some.join(' ')))?.[0]))
    ];
    const known = USUAL.map(([name]) => name).filter(name => kinds.includes(name));
    return known.length > 0 && known.length <= 2 ? known.join('-and-') : undefined;
}
/** A name for each stage, from its jobs' ids. */
function stageNames(stages) {
    const taken = new Set();
    return stages.map((ids, index) => {
        const wanted = ownName(ids) ?? (stages.length === 1 ? 'main' : `stage-${index + 1}`);
        let name = wanted;
        for (let count = 2; taken.has(name); count++)
            name = `${wanted}-${count}`;
        taken.add(name);
        return name;
    });
}

;// CONCATENATED MODULE: ./src/core/import/stages.ts





/** Drops the entries of `needs` that the stage now gives, but for one with a comment. */
function withoutStageNeeds({ key, value }, automatic) {
    const needs = (0,tree/* find */.I6)(value, 'needs');
    const hasComment = (node) => node.comment !== undefined || !!node.above?.some(Boolean);
    if (!needs ||
        value.kind !== 'mapping' ||
        hasComment(needs.key) ||
        hasComment(needs.value) ||
        'below' in needs.value)
        return { key, value };
    const items = (0,tree/* oneOrMany */.Pl)(needs.value).filter(item => hasComment(item) || !automatic.has((0,tree/* asText */.e1)(item)?.toLowerCase() ?? ''));
    if (items.length === 0)
        return { key, value: (0,tree/* omit */.cJ)(value, 'needs') };
    return {
        key,
        value: needs.value.kind === 'sequence' ? (0,tree/* set */.hZ)(value, 'needs', { ...needs.value, items }) : value
    };
}
/** A workflow's jobs in stages, each in the order that they were written. */
function stagesOf(jobs, pipeline) {
    const cut = cutIntoStages((0,cycles/* inRunOrder */.n)(pipeline.jobs, () => undefined));
    const places = new Map(cut.flatMap((members, index) => members.map(({ id }) => [id, index])));
    const members = (0,collections/* groupBy */.$z)(jobs, job => places.get((0,tree/* nameOf */.Vb)(job)));
    return stageNames(cut.map(stage => stage.map(({ id }) => id))).map((name, index) => {
        const automatic = new Set(cut[index - 1]?.map(({ id }) => id.toLowerCase()));
        return { name, jobs: (members.get(index) ?? []).map(job => withoutStageNeeds(job, automatic)) };
    });
}

;// CONCATENATED MODULE: ./src/core/import/import.ts
















/** Compiles drafts, whose places are still the workflow's, or else their texts. */
function compiled(files, draft, { packageId }, report) {
    const configuration = (0,sources_configuration/* readConfiguration */.T)(files[0], report, draft?.configuration);
    const owner = packageId === undefined ? undefined : (0,sources_package/* readPackage */.L)(files[1], report, draft?.jobs);
    const project = packageId === undefined ? (0,sources_project/* readProject */.W)(files[1], report, draft?.jobs) : undefined;
    const sources = configuration && {
        configuration,
        packages: owner ? [owner] : [],
        project,
        isComplete: true
    };
    return (sources && (0,compile/* compile */.w)(sources, { command: '', pinOf: () => undefined, existing: () => undefined }, report));
}
/** Turns a workflow into sources. Gives nothing after an error, which is reported at the workflow's own line. */
function importWorkflow(file, plan, report) {
    const errors = [];
    // Warnings are left for the new sources, where they can be mended.
    const note = problem => void (codes/* CODES */.L[problem.code] !== 'warning' && errors.push(problem));
    const files = (0,problem/* attempt */.C)(note, () => {
        const workflow = workflowIn(file, note);
        if (!workflow || errors.length > 0)
            return undefined;
        const jobs = (0,tree/* entriesOf */.Mc)((0,tree/* get */.Jt)(workflow, 'jobs'));
        const asProject = { output: plan.output };
        const flat = compiled([file, file], draftOf(workflow, [{ name: 'all', jobs }], asProject), asProject, note);
        if (flat)
            refuseHiddenReads(flat.pipeline, note);
        if (!flat || errors.length > 0)
            return undefined;
        const stages = stagesOf(jobs, flat.pipeline);
        const textsOf = ({ configuration, jobs: hooks }, kind) => [sourceText('configuration', configuration), sourceText(kind, hooks)];
        const [configuration, project] = textsOf(draftOf(workflow, stages, asProject), 'project');
        const again = compiled([new source_file/* SourceFile */.sC('configuration.yml', configuration), new source_file/* SourceFile */.sC('project.yml', project)], undefined, asProject, note);
        if (again && !(0,meaning/* meansTheSame */.Yc)(workflow, again.workflow)) {
            const differences = (0,changes/* changesIn */.N0)((0,changes/* comparisonOf */.jb)(workflow, again.workflow), []).map(({ message }) => (0,phrase/* phraseText */.tN)(message));
            throw notImportable(file.path, `the sources would not give the same workflow: ${(0,core_text/* listOf */.c3)(differences, 'and', 3)}`, 'remove keys that have no value, and try again');
        }
        if (plan.packageId === undefined)
            return new Map([
                ['configuration.yml', configuration],
                ['project.yml', project]
            ]);
        const draft = draftOf(workflow, stages, plan);
        compiled([file, file], draft, plan, note);
        const [withPackage, owner] = textsOf(draft, 'package');
        return new Map([
            ['configuration.yml', withPackage],
            [packageFile(plan.packageId), owner],
            ['project.yml', emptyProject(plan.packageId)]
        ]);
    });
    errors.forEach(report);
    return errors.length > 0 ? undefined : files;
}
const emptyProject = (id) => `${(0,product/* schemaComment */.Jv)('project')}\n\n# This repository's own jobs, and its changes to those of package ${id}.\nhooks: {}\n`;

// EXTERNAL MODULE: ./src/workspace/disk.ts
var disk = __webpack_require__(4016);
// EXTERNAL MODULE: ./src/workspace/operations.ts + 12 modules
var operations = __webpack_require__(7015);
// EXTERNAL MODULE: ./src/workspace/read.ts
var workspace_read = __webpack_require__(9225);
// EXTERNAL MODULE: ./src/workspace/repository.ts
var repository = __webpack_require__(4969);
;// CONCATENATED MODULE: ./src/workspace/starter.ts

// What `init` writes.
const starterSources = (output) => new Map([
    [
        'configuration.yml',
        `${(0,product/* schemaComment */.Jv)('configuration')}

version: "1"

name: CI
on:
  push: {branches: [main]}
  pull_request: {}
permissions: {contents: read}

# Each job waits for every job of the stage before its own.
stages: [build, test, deploy]
# A job that its "if" skips does not turn the later stages off.
on_skip: continue
# The one check for branch protection to require.
required_check: CI passed

packages: [pkg_*.yml]
project: project.yml
output: ${output}
`
    ],
    [
        'pkg_app.yml',
        `${(0,product/* schemaComment */.Jv)('package')}

# A package: jobs that other repositories could use too.
id: app

hooks:
  build:
    compile:
      name: Compile
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v5
          with: {persist-credentials: false}
        - id: build
          run: echo "Build here."

  test:
    unit:
      name: Unit tests
      runs-on: ubuntu-latest
      steps:
        - uses: actions/checkout@v5
          with: {persist-credentials: false}
        - id: test
          run: echo "Test here."
`
    ],
    [
        'project.yml',
        `${(0,product/* schemaComment */.Jv)('project')}

# This repository's own jobs, and its changes to the packages' jobs.
hooks:
  test:
    unit:
      extend:
        provided_by: app
        patch_steps:
          - before: test
            steps:
              - run: echo "Only this repository does this."
      timeout-minutes: 10
`
    ]
]);
const DRIFT_CHECK = `# Fails a pull request whose generated workflows are stale.
#
# It is a workflow of its own, so that a broken or stale generated one cannot switch it off. It has no
# "paths" filter: a required check that is filtered out stays pending for ever.
name: Check workflows

on:
  pull_request:
  merge_group:

permissions:
  contents: read

jobs:
  drift:
    name: Workflows are up to date
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: ${product/* REPOSITORY */.Bw}@${product/* MAJOR_TAG */.Xr}
        with:
          mode: check
`;

// EXTERNAL MODULE: ./src/workspace/write.ts
var write = __webpack_require__(3978);
;// CONCATENATED MODULE: ./src/workspace/init.ts











const WORKFLOWS = '.github/workflows';
const DRIFT_CHECK_PATH = `${WORKFLOWS}/check-workflows.yml`;
const pipelineFolder = (name) => `.github/pipelines/${name}`;
/** Writes new files, all or none, and assembles the pipeline among them. */
function create(root, folder, sources, others, request) {
    const files = [...[...sources].map(([name, text]) => [`${folder}/${name}`, text]), ...others];
    const taken = files.filter(([name]) => (0,disk/* exists */.t2)(external_node_path_default().join(root, name)));
    const hint = 'init never overwrites; edit that pipeline, or move it away first';
    const problems = taken.map(([at]) => ({
        code: 'exists',
        at,
        message: 'this file exists already',
        hint
    }));
    if (problems.length > 0)
        return failed(problems);
    (0,write/* writeAll */.f)(files.map(([name, content]) => ({ place: (0,repository/* confined */.dg)(root, external_node_path_default().join(root, name)), content })));
    return {
        outcome: (0,operations/* check */.z6)({ ...request, cwd: root, conf: [`${folder}/configuration.yml`] }),
        created: files.map(([name]) => name)
    };
}
const failed = (problems) => ({
    outcome: { diagnostics: (0,diagnostic/* judge */.S4)(problems), workflows: [], isWritten: false },
    created: []
});
/** Writes a starter pipeline, its workflow, and a drift check unless there is one. */
function initStarter(request) {
    const root = (0,repository/* findRoot */.wg)(request.cwd, request.cwd);
    const isFree = (name) => !(0,disk/* exists */.t2)(external_node_path_default().join(root, name));
    let output = `${WORKFLOWS}/ci.yml`;
    for (let count = 2; !isFree(output); count++)
        output = `${WORKFLOWS}/ci-${count}.yml`;
    const others = isFree(DRIFT_CHECK_PATH) ? [[DRIFT_CHECK_PATH, DRIFT_CHECK]] : [];
    const { outcome, created } = create(root, pipelineFolder('ci'), starterSources(output), others, request);
    return { outcome: (0,diagnostic/* hasErrors */.Cs)(outcome.diagnostics) ? outcome : (0,operations/* write */.M9)(outcome, request), created };
}
/** Turns a workflow into sources, and leaves it as it is. */
function initFrom(typed, packageId, request) {
    const problems = [];
    const report = problem => void problems.push(problem);
    if (packageId !== undefined && !(0,ids/* checkId */.i)('package id', (0,tree/* scalar */.d_)(packageId), report))
        return failed(problems);
    const file = (0,repository/* resolveTyped */.T3)(request.cwd, typed);
    const root = (0,repository/* findRoot */.wg)(external_node_path_default().dirname(file), request.cwd);
    const place = (0,repository/* confined */.dg)(root, file);
    const sources = importWorkflow((0,workspace_read/* readSource */.o)(place), { output: place.path, packageId }, report);
    return sources
        ? create(root, pipelineFolder(external_node_path_default().posix.parse(place.path).name), sources, [], request)
        : failed(problems);
}

;// CONCATENATED MODULE: ./src/cli/init.ts







const numbered = (steps) => [
    '',
    'Next:',
    ...steps.map((step, index) => `  ${index + 1}. ${step}`),
    ''
];
const CHECK_STEP = `Have pull requests checked for drift, with "mode: check": ${(0,product/* manualPage */.sz)('action.md')}`;
function afterStarter(built, created, cwd) {
    const isRenamed = !built.output.path.endsWith('/ci.yml');
    return [
        (0,verdict/* verdict */.WJ)(built, true),
        ...(isRenamed
            ? [
                `ci.yml was taken. To turn a workflow that you have into sources, use ${product/* COMMAND */.Wr} init --from <workflow>.`
            ]
            : []),
        ...numbered([
            `Put your own jobs in ${built.layout.configuration.path.replace(/[^/]*$/, '')}.`,
            `Run ${(0,verdict/* mendCommand */.G9)(built, cwd)}`,
            'Commit the sources and the workflows, and have branch protection require "CI passed".',
            created.includes(DRIFT_CHECK_PATH) ? 'Require "Workflows are up to date" too.' : CHECK_STEP
        ])
    ];
}
function afterImport(built, cwd) {
    const path = (0,core_text/* oneLine */.TN)(built.output.path);
    const stages = `${(0,core_text/* plural */.LS)(built.pipeline.jobs.length, 'job')} in ${(0,core_text/* plural */.LS)(built.pipeline.stages.length, 'stage')} (${(0,core_text/* listOf */.c3)(built.pipeline.stages)})`;
    if (!(0,existing/* isStale */.QO)(built.existing))
        return [
            `The sources have ${stages}, and mean the same as ${path}, which is left as it was.`,
            ...numbered([
                `Before you edit anything, run ${(0,verdict/* mendCommand */.G9)(built, cwd)}\n     Only then does the workflow get the header that lets it be regenerated.`,
                'Commit the sources and the workflow.',
                CHECK_STEP
            ])
        ];
    // A check goes by its job's id only when the job has no name.
    const renamed = built.pipeline.jobs
        .filter(job => !(0,tree/* get */.Jt)(job.body, 'name'))
        .map(({ sourceId, id }) => `  ${sourceId} -> ${id}`);
    return [
        `The package has ${stages}. ${path} is left as it was.`,
        ...(renamed.length > 0
            ? ['These check names will change, and branch protection may require the old ones:', ...renamed]
            : ["The jobs' ids will change, but no check name: each job has a name."]),
        ...numbered([
            `Run ${(0,verdict/* mendCommand */.G9)(built, cwd)}\n     The first time takes --force, since the ids change.`,
            'Commit the sources and the workflow.',
            CHECK_STEP
        ])
    ];
}
function init(args, request) {
    const [from, packageId] = [args.value('from'), args.value('as-package')];
    if (from === undefined && packageId !== undefined)
        throw (0,failure/* usage */.C)('--as-package needs --from', `write ${product/* COMMAND */.Wr} init --from <workflow> --as-package <id>`);
    const { outcome, created } = from === undefined ? initStarter(request) : initFrom(from, packageId, request);
    const text = (built) => [
        ...created.map(file => `Wrote ${(0,core_text/* oneLine */.TN)(file)}.`),
        ...(from === undefined ? afterStarter(built, created, request.cwd) : afterImport(built, request.cwd))
    ].join('\n');
    return [outcome, { text, json: () => ({ created }) }];
}


/***/ })

};
;