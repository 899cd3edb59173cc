// The sources that the benchmark assembles: five stages, and six steps a job.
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
