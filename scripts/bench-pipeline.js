// The sources that the benchmark assembles: five stages, and six steps a job.
import fs from 'node:fs'
import path from 'node:path'

const STAGES = ['lint', 'build', 'test', 'package', 'deploy']

const job = index => `
    # Job ${index}.
    job-${index}:
      name: Job ${index}
      runs-on: ubuntu-latest
      timeout-minutes: 10
      steps:
        - uses: actions/checkout@v5
        - uses: actions/setup-node@v5
          with:
            node-version: 24
            cache: npm
        - run: npm ci
        - name: Build
          run: |
            npm run build -- --target ${index}
            echo "built \${{ github.sha }}"
        - name: Test
          if: github.event_name == 'push'
          run: npm test
        - run: ./report.sh`

/** @param stageOf The stage of the nth job, as an index. By default the jobs are spread evenly. */
export function benchPipeline(jobs, packages, stageOf = index => index % STAGES.length) {
  const files = {
    'configuration.yml': `version: 1\nname: CI\non: [push, pull_request]\npermissions: {contents: read}\nstages: [${STAGES}]\npackages: [pkg_*.yml]\nproject: project.yml\n`,
    'project.yml': 'hooks:\n  lint:\n    job-0:\n      extend: {provided_by: p0}\n      timeout-minutes: 20\n'
  }
  const size = jobs / packages
  for (let number = 0; number < packages; number++) {
    const own = Array.from({ length: size }, (_, index) => number * size + index)
    const hooks = STAGES.map(
      (stage, at) =>
        `  ${stage}:${own
          .filter(index => stageOf(index) === at)
          .map(job)
          .join('')}`
    )
    files[`pkg_${number}.yml`] = `id: p${number}\nenv: {PACKAGE: p${number}}\nhooks:\n${hooks.join('\n')}\n`
  }
  return files
}

/** A package whose one job has a map of this many keys, which a quadratic duplicate check would choke on. */
export function widePipeline(keys) {
  const env = Array.from({ length: keys }, (_, index) => `        K${index}: v\n`).join('')
  const body = `      runs-on: linux\n      steps: [{run: make}]\n      env:\n${env}`
  return { ...benchPipeline(1, 1), 'pkg_0.yml': `id: p0\nhooks:\n  lint:\n    job-0:\n${body}` }
}

/** A manifest whose workflows extend one base of four jobs, each with a value and a patch of its own. */
export function benchManifest(workflows) {
  const entry = index =>
    `  w${index}.yml:\n    extends: base.yml\n    with: {name: W${index}}\n    jobs: {job-0: {extend: {patch_steps: [{before: Test, steps: [{run: make ${index}}]}]}}}\n`
  return {
    '.github/pipelines.yml': `version: 1\nfrom: ./library\nworkflows:\n${Array.from({ length: workflows }, (_, index) => entry(index)).join('')}`,
    'library/base.yml': `inputs: {name: {}}\nname: $[[ inputs.name ]]\non: [push, pull_request]\npermissions: {contents: read}\njobs:${[0, 1, 2, 3].map(job).join('')}\n`
  }
}

const range = length => Array.from({ length }, (_, index) => index)
const START = 'on: push\npermissions: {contents: read}\n'
const extending = base => ({
  '.github/pipelines.yml': `version: 1\nfrom: ./library\nworkflows:\n  ci.yml: {extends: ${base}}\n`
})

/** The longest chain of bases, in which each patches every job. */
export function benchBases(jobs) {
  const patch = level => index => `  job-${index}: {extend: {}, env: {LEVEL: ${level}}}\n`
  const chain = range(15).map(level => [
    `library/b${level + 1}.yml`,
    `extends: b${level}.yml\njobs:\n${range(jobs).map(patch(level)).join('')}`
  ])
  return {
    ...extending('b15.yml'),
    'library/b0.yml': `${START}jobs:${range(jobs).map(job).join('')}\n`,
    ...Object.fromEntries(chain)
  }
}

/** Jobs that each include a fragment ten times, which includes another. */
export function benchFragments(includes) {
  const steps = range(10).map(index => `{include: outer, with: {target: t${index}}}`)
  const jobs = range(includes / 20).map(index => `  job-${index}: {runs-on: linux, steps: [${steps}]}\n`)
  const fragments = `fragments:
  inner: {inputs: {target: {}}, steps: [{run: "make $[[ inputs.target ]]"}]}
  outer: {inputs: {target: {}}, steps: [{include: inner, with: {target: "$[[ inputs.target ]]"}}]}\n`
  return { ...extending('base.yml'), 'library/base.yml': `${START}${fragments}jobs:\n${jobs.join('')}` }
}

/** Jobs with a filter each, of which every tenth is needed by the nine after it. */
export function benchPaths(jobs) {
  const one = index =>
    `  job-${index}: {paths: ['s${index}/**', '!**.md'], needs: [${index % 10 ? `job-${index - (index % 10)}` : ''}], runs-on: linux, steps: [{run: make}]}\n`
  return { ...extending('base.yml'), 'library/base.yml': `${START}jobs:\n${range(jobs).map(one).join('')}` }
}

/** Makes a repository with these files in `parent`, and gives its folder. */
export function writeRepository(parent, files) {
  const folder = fs.mkdtempSync(path.join(parent, 'repository-'))
  fs.mkdirSync(path.join(folder, '.git'))
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true })
    fs.writeFileSync(path.join(folder, file), text)
  }
  return folder
}

/** The manifest of `benchManifest`, with ten changes under `everywhere`: to workflows, to jobs and to steps. */
export function benchEverywhere(workflows) {
  const files = benchManifest(workflows)
  files['.github/pipelines.yml'] += `everywhere:
  read-only: {workflows: '*', default: {permissions: {contents: read}}}
  time-zone: {workflows: '*', default: {env: {TZ: UTC}}}
  timeouts: {jobs: '*', default: {timeout-minutes: 30}}
  runners: {jobs: '*', where: {runs-on: ubuntu-latest}, extend: {runs-on: large}}
  harden: {jobs: ['*', '!job-3'], extend: {patch_steps: [{prepend: [{uses: actions/harden@v2}]}]}}
  windows: {jobs: 'windows-*', default: {defaults: {run: {shell: bash}}}}
  deploys: {jobs: '*', where: {environment: production}, default: {concurrency: production}}
  no-token: {steps: actions/checkout, default: {with: {persist-credentials: false}}}
  retention: {steps: actions/upload-artifact, default: {with: {retention-days: 5}}}
  slow-tests: {steps: Test, default: {timeout-minutes: 20}}
`
  return files
}
