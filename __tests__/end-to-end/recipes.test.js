// Assembles each manifest of docs/recipes.md over the library that the tutorial makes.
import fs from 'node:fs'
import { parse } from 'yaml'
import { cli, json } from '../support/cli.js'
import { blocksOf } from '../support/manual.js'
import { adopting, libraryOf } from '../support/organization.js'
import { Folder, PROJECT, repository, temporaryFolder } from '../support/scratch.js'

const TESTS = '.github/workflows/tests.yml'
const RECIPES = Object.fromEntries(
  blocksOf('docs/recipes.md').flatMap(({ title, blocks }) =>
    blocks.length > 0 ? [[title.split(': ')[1], blocks]] : []
  )
)

let library

beforeAll(async () => {
  const folder = new Folder(temporaryFolder())
  fs.cpSync(`${PROJECT}/examples/adopt`, folder.root, { recursive: true })
  const names = ['api', 'blog', 'shop']
  for (const name of names) fs.mkdirSync(folder.path(`${name}/.git`))
  expect(await cli(folder, adopting(...names))).toMatchObject({ status: 0 })
  library = libraryOf(folder)
})

/** A repository that has generated its workflows from this manifest, with the library as a local folder. */
async function generated(manifest, preset = library['preset.yml']) {
  const files = Object.entries({ ...library, 'preset.yml': preset })
  const folder = repository({
    ...Object.fromEntries(files.map(([name, text]) => [`ci/${name}`, text])),
    '.github/pipelines.yml': manifest.replace('acme/ci@v1', './ci')
  })
  expect(await json(folder, 'generate')).toMatchObject({ status: 0, problems: [] })
  return folder
}

async function jobsOf(manifest, preset) {
  const workflows = new Folder((await generated(manifest, preset)).path('.github/workflows')).snapshot()
  return Object.assign({}, ...Object.values(workflows).map(text => parse(text).jobs))
}

const stepsOf = job => job.steps.map(step => step.uses ?? step.run)

const EXPECTATIONS = {
  'Start a new repository': async ([manifest]) => {
    expect(Object.keys(await jobsOf(manifest))).toEqual(['publish', 'unit'])
  },
  'Add a step': async ([manifest]) => {
    const { unit } = await jobsOf(manifest)
    expect(stepsOf(unit).slice(-3)).toEqual(['npm run build', 'npm test', 'npm run coverage'])
  },
  'Add a job': async ([manifest]) => {
    expect(Object.keys(await jobsOf(manifest))).toEqual(['publish', 'unit', 'docs'])
  },
  'Change a matrix': async ([throughInput, direct]) => {
    expect((await jobsOf(throughInput)).unit.strategy.matrix).toEqual({ node: [22, 24, 26] })
    expect((await jobsOf(direct)).unit.strategy.matrix).toEqual({ node: [24, 26] })
  },
  'Hold a version': async ([manifest]) => {
    for (const job of Object.values(await jobsOf(manifest)))
      expect(stepsOf(job).slice(0, 2)).toEqual(['actions/checkout@v6', 'actions/setup-node@v6'])
  },
  'Harden every job': async ([preset, optingOut]) => {
    const { unit, publish } = await jobsOf(optingOut.split('everywhere:')[0], preset)
    expect([unit['timeout-minutes'], publish['timeout-minutes']]).toEqual([10, 30])
    for (const { steps } of [unit, publish]) {
      expect(steps[0].run).toContain('monitoring')
      expect(steps[1].with).toEqual({ 'persist-credentials': false })
    }
    const optedOut = await jobsOf(optingOut, preset)
    expect(optedOut.publish.steps[0]).toEqual({ uses: 'actions/checkout@v7' })
    expect(optedOut.unit.steps[0].run).toContain('monitoring')
  },
  'Turn a workflow down': async ([manifest]) => {
    expect(Object.keys(await jobsOf(manifest))).toEqual(['unit'])
  },
  'Live with Dependabot': async ([manifest, dependabot]) => {
    const folder = await generated(manifest)
    folder.edit(TESTS, 'uses: actions/checkout@v7', 'uses: actions/checkout@v8')
    expect(await cli(folder, 'check')).toMatchObject({ status: 0 })
    expect(parse(dependabot).updates[0]['exclude-paths'].filter(name => folder.has(name))).toHaveLength(2)
  }
}

test.each(Object.keys(RECIPES))('the recipe "%s" does what it says', title =>
  EXPECTATIONS[title](RECIPES[title])
)
