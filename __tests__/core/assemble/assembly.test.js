import { assemble, withJob } from '../../support/cli.js'
import { JOB, onePackage } from '../../support/scratch.js'

const API = `
  id: api
  env: {REGION: eu, LEVEL: package-file, KEPT: yes}
  hooks:
    build:
      lint: {${JOB}}
      image:
        name: Image
        needs: build--api--lint
        runs-on: linux
        environment: production
        env: {LEVEL: package-job, OWN: one}
        services: {db: {image: postgres, ports: [5432]}}
        steps: [{run: make image}]
    deploy:
      ship: {${JOB}}
`

const changing = (lines, root = '') =>
  assemble({
    'pkg_api.yml': API,
    'project.yml': `hooks:\n  build:\n    image:\n${lines.replace(/^/gm, '      ')}\n${root}`
  })
const extending = (lines, root) => changing(`extend: {provided_by: api}\n${lines}`, root)

describe('stages', () => {
  test('a job waits for the nearest earlier stage that has jobs, after its own needs', async () => {
    const { jobs } = await assemble({
      'pkg_b.yml': onePackage('b'),
      'pkg_c.yml': onePackage('a'),
      'project.yml': `hooks: {deploy: {z: {${JOB}}, Y: {needs: [z, build--b--x, z], ${JOB}}}}`
    })
    expect(Object.keys(jobs)).toEqual(['build--a--x', 'build--b--x', 'Y', 'z'])
    expect(jobs['build--a--x']).not.toHaveProperty('needs')
    expect(jobs.z.needs).toEqual(['build--a--x', 'build--b--x'])
    expect(jobs.Y.needs).toEqual(['z', 'build--b--x', 'build--a--x'])
  })

  test('a stage whose jobs are all disabled is passed over', async () => {
    const { jobs, text } = await assemble({
      'pkg_a.yml': `id: a\nhooks: {build: {x: {${JOB}}}, test: {y: {${JOB}}}, deploy: {z: {${JOB}}}}`,
      'project.yml': 'hooks: {test: {y: {disable: {provided_by: a}}}}'
    })
    expect(jobs['deploy--a--z'].needs).toEqual(['build--a--x'])
    expect(text).toContain('test--a--y (a, disabled)')
  })

  test('more than 4,000 needs entries is a warning', async () => {
    const stage = count => Array.from({ length: count }, (_, index) => `j${index}: {${JOB}}`).join(', ')
    const problems = async count =>
      (await assemble({ 'pkg_a.yml': `id: a\nhooks: {build: {${stage(50)}}, test: {${stage(count)}}}` }))
        .problems
    expect(await problems(80)).toEqual([])
    expect(await problems(81)).toEqual(['warning configuration.yml:4 many-dependencies'])
  })

  test('ids may look like numbers, or like properties of an object', async () => {
    const { jobs } = await assemble({
      'pkg_a.yml': `id: 2024\nhooks: {build: {007: {${JOB}}, __proto__: {env: {__proto__: a}, ${JOB}}}}`,
      'project.yml': `hooks: {build: {007: {extend: {provided_by: 2024}, timeout-minutes: 1}, constructor: {${JOB}}}}`
    })
    expect(Object.keys(jobs)).toEqual(['build--2024--007', 'build--2024--__proto__', 'constructor'])
    expect(jobs['build--2024--007']['timeout-minutes']).toBe(1)
    expect(Object.entries(jobs['build--2024--__proto__'].env)).toEqual([['__proto__', 'a']])
  })
})

describe('names', () => {
  test.each([
    ['stage-first', ['[build] a · Make', '[build] a · y', '[test] Lint', '[test] z']],
    ['name-first', ['Make - a [build]', 'y - a [build]', 'Lint [test]', 'z [test]']],
    ['source', ['Make', undefined, 'Lint', undefined]]
  ])('%s', async (form, names) => {
    const { jobs } = await assemble({
      more: `job_names: ${form}`,
      'pkg_a.yml': `id: a\nhooks: {build: {x: {name: Make, ${JOB}}, y: {${JOB}}}}`,
      'project.yml': `hooks: {test: {lint: {name: Lint, ${JOB}}, z: {${JOB}}}}`
    })
    expect(Object.values(jobs).map(job => job.name)).toEqual(names)
  })

  test.each([
    ['"it\'s: #1"', "it's: #1"],
    ['${{ matrix.os }}', '${{ matrix.os }}'],
    ['true', 'true'],
    ['>-\n  two\n  lines', 'two lines'],
    ['""', 'x']
  ])('the name %j stays text', async (written, name) => {
    const { jobs } = await assemble(withJob(`name: ${written}\nruns-on: linux\nsteps: [{run: a}]`))
    expect(jobs['build--a--x'].name).toBe(`[build] a · ${name}`)
  })
})

describe('env', () => {
  test("a file's env reaches only the jobs that the file declares, in four layers", async () => {
    const { workflow, jobs } = await extending(
      'env: {OWN: project-job}',
      `    mine: {${JOB}}\nenv: {LEVEL: project-file, OWN: project-file}`
    )
    expect(workflow).not.toHaveProperty('env')
    expect(jobs['build--api--image'].env).toEqual({
      REGION: 'eu',
      KEPT: 'yes',
      LEVEL: 'project-file',
      OWN: 'project-job'
    })
    expect(jobs['build--api--lint'].env).toEqual({ REGION: 'eu', KEPT: 'yes', LEVEL: 'package-file' })
    expect(jobs.mine.env).toEqual({ LEVEL: 'project-file', OWN: 'project-file' })
  })

  test('it skips a job that an extend turns into a call', async () => {
    const { jobs } = await assemble({
      'pkg_a.yml': `env: {A: b}\n${onePackage('a')}`,
      'project.yml':
        'env: {C: d}\nhooks: {build: {x: {extend: {provided_by: a}, runs-on: ~, steps: ~, uses: ./.github/workflows/b.yml}}}'
    })
    expect(jobs['build--a--x']).toEqual({ name: '[build] a · x', uses: './.github/workflows/b.yml' })
  })

  test('it skips an env that is one expression, unless an extend replaces that', async () => {
    const files = {
      'pkg_a.yml': `id: a\nenv: {A: b}\nhooks: {build: {x: {env: "\${{ fromJSON(vars.E) }}", ${JOB}}}}`
    }
    const kept = await assemble(files)
    expect(kept.problems).toEqual(['warning pkg_a.yml:3 env-not-merged'])
    expect(kept.jobs['build--a--x'].env).toBe('${{ fromJSON(vars.E) }}')

    const replaced = await assemble({
      ...files,
      'project.yml': 'hooks: {build: {x: {extend: {provided_by: a}, env: {C: d}}}}'
    })
    expect(replaced.problems).toEqual(['warning project.yml:1 value-dropped'])
    expect(replaced.jobs['build--a--x'].env).toEqual({ A: 'b', C: 'd' })
  })

  test('keys that differ only in case both stay, and are an error', async () => {
    const { problems, diagnostics } = await extending('env: {region: us}')
    expect(problems).toEqual(['project.yml:5 github-syntax'])
    expect(diagnostics[0].related).toMatchObject([{ file: 'pkg_api.yml', line: 2 }])
  })
})

describe('extend', () => {
  test('maps merge, lists and scalars replace, and needs are joined', async () => {
    const { jobs } = await extending(
      'needs: mine\nenvironment: {name: staging}\nservices: {db: {ports: [1]}, cache: {image: redis}}',
      `    mine: {${JOB}}`
    )
    expect(jobs['build--api--image']).toMatchObject({
      name: '[build] api · Image',
      needs: ['mine', 'build--api--lint'],
      environment: { name: 'staging' },
      services: { db: { image: 'postgres', ports: [1] }, cache: { image: 'redis' } },
      steps: [{ run: 'make image' }]
    })
  })

  test('null removes a key at any depth', async () => {
    const { jobs, problems } = await extending(
      'name: null\nneeds: ~\nenv: {KEPT: null, OWN: ~}\nservices: {db: {ports: null}}'
    )
    expect(problems).toEqual([])
    expect(jobs['build--api--image']).toEqual({
      name: '[build] api · image',
      'runs-on': 'linux',
      environment: 'production',
      env: { REGION: 'eu', LEVEL: 'package-job' },
      services: { db: { image: 'postgres' } },
      steps: [{ run: 'make image' }]
    })
  })

  test('null on a key that is not there is pointed out, and not written', async () => {
    const { jobs, problems, diagnostics } = await extending('enviroment: null')
    expect(problems).toEqual(['warning project.yml:5 nothing-to-remove'])
    expect(diagnostics[0].hint).toBe('did you mean "environment"?')
    expect(jobs['build--api--image']).not.toHaveProperty('enviroment')
  })

  test.each([
    'environment:\n  # name: staging',
    'env:',
    'needs:',
    'services: {db: }',
    'container: {image: }'
  ])('a key with no value is an error: %j', async lines => {
    const { problems } = await extending(lines)
    expect(problems).toContain('project.yml:5 empty-value')
  })

  test('inside env, no value is an empty one', async () => {
    const { jobs, text } = await extending('env:\n  REGION:')
    expect(jobs['build--api--image'].env.REGION).toBeNull()
    expect(text).toContain('      REGION:\n')
  })

  test.each(['runs-on', 'steps'])('removing %s is reported where it is removed', async key => {
    expect((await extending(`${key}: null`)).problems).toEqual(['project.yml:5 github-syntax'])
  })
})

describe('replace and disable', () => {
  test("replace keeps the id and the name, and takes only the project's env", async () => {
    const { jobs } = await changing(
      'replace: {provided_by: api}\nruns-on: mac\nsteps: [{run: mine}]',
      'env: {A: b}'
    )
    expect(jobs['build--api--image']).toEqual({
      name: '[build] api · Image',
      'runs-on': 'mac',
      env: { A: 'b' },
      steps: [{ run: 'mine' }]
    })
  })

  test('job: picks the target, whose id and default name stay', async () => {
    const { jobs } = await changing(
      'replace: {provided_by: api, job: lint}\nruns-on: mac\nsteps: [{run: mine}]'
    )
    expect(jobs['build--api--lint']).toMatchObject({ name: '[build] api · lint', 'runs-on': 'mac' })
    expect(jobs['build--api--image']['runs-on']).toBe('linux')
  })

  test('keys beside disable are pointed out', async () => {
    const { jobs, problems } = await changing('disable: {provided_by: api}\ntimeout-minutes: 1')
    expect(problems).toEqual(['warning project.yml:5 ignored-keys'])
    expect(Object.keys(jobs)).toEqual(['build--api--lint', 'deploy--api--ship'])
  })
})

describe('permissions', () => {
  const asking = (id, permissions) => `permissions: ${permissions}\n${onePackage(id)}`
  const configured = permissions =>
    `version: 1\non: push\nstages: [build]\npackages: [pkg_*.yml]\npermissions: ${permissions}\n`

  test('the later file wins, and only lowering another package is pointed out', async () => {
    const { workflow, problems } = await assemble({
      'pkg_a.yml': asking('a', '{contents: none, issues: write, pages: write}'),
      'pkg_b.yml': asking('b', '{issues: read}'),
      'project.yml': 'permissions: {pages: read}'
    })
    expect(workflow.permissions).toEqual({ contents: 'none', issues: 'read', pages: 'read' })
    expect(problems).toEqual(['warning pkg_b.yml:1 permission-lowered'])
  })

  test.each([
    ['{}', '{}', {}],
    ['', '{}', {}],
    ['read-all', '{}', 'read-all']
  ])('%j and %j give %j', async (first, second, merged) => {
    const { workflow } = await assemble({
      'configuration.yml': configured(first),
      'pkg_a.yml': asking('a', second)
    })
    expect(workflow.permissions).toEqual(merged)
  })

  test.each([
    ['read-all', '{issues: write}', 'pkg_a.yml:1 permission-conflict'],
    ['{}', 'write-all', 'pkg_a.yml:1 invalid-source']
  ])('%j and %j are an error', async (first, second, problem) => {
    const { problems } = await assemble({
      'configuration.yml': configured(first),
      'pkg_a.yml': asking('a', second)
    })
    expect(problems).toEqual([problem])
  })
})
