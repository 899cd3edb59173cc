// The checkouts that the benchmark adopts: eight kinds of workflow, each copy drifted in its own way.
const KINDS = ['lint', 'test', 'build', 'release', 'docs', 'scan', 'deploy', 'stale']

function workflow(kind, repository) {
  const drift = (repository * 31 + KINDS.indexOf(kind) * 17) % 20
  const job = id => `  ${kind}-${id}:
    runs-on: ubuntu-latest
    timeout-minutes: ${drift < 3 ? 20 + repository : 10}
    steps:
      - uses: actions/checkout@v${5 + (repository % 3)}
      - uses: example-org/setup-${kind}@v2
        with:
          ${kind}-version: '${drift % 4}'
${drift === 7 ? `      - run: ./prepare.sh ${repository}\n` : ''}      - name: ${kind} ${id}
        run: ${kind}-tool ${id} --project service-${repository} --${kind}-report
`
  const jobs = ['first', 'second', ...(drift === 11 ? [] : ['third'])].map(job).join('')
  return `name: ${kind}\non: [push, pull_request]\npermissions: {contents: read}\njobs:\n${jobs}`
}

export const checkoutNames = count => Array.from({ length: count }, (_, index) => `r${index}`)

export const benchOrganization = count =>
  Object.fromEntries(
    checkoutNames(count).flatMap((name, index) => [
      [`${name}/.git/HEAD`, ''],
      ...KINDS.map(kind => [`${name}/.github/workflows/${kind}.yml`, workflow(kind, index)])
    ])
  )
