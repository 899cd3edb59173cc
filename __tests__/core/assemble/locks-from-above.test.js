import { assemble } from '../../support/cli.js'
import { follow, HEAD } from '../../support/follower.js'
import { JOB } from '../../support/scratch.js'

const kit = `id: kit
inputs: {tool: {default: trivy}, deep: {type: boolean, default: true}, extra: {type: boolean, default: false}}
env: {TOOL: '$[[ inputs.tool ]]'}
fragments:
  sweep: {steps: [{run: '$[[ inputs.tool ]]'}, {run: deep, enabled: '$[[ inputs.deep ]]'}]}
  named: {job: {env: {TOOL: '$[[ inputs.tool ]]'}}}
jobs:
  report: {${JOB}}
  publish: {enabled: '$[[ inputs.extra ]]', ${JOB}}`
const root = `${HEAD}jobs: {audit: {${JOB}}}`
const over = keys => ({ kit, root, ci: `extends: root.yml\npackages: [kit.yml]\n${keys}` })
const PATCHED = 'locked: [audit]\njobs: {audit: {extend: {patch_steps: [{prepend: [{include: sweep}]}]}}}'
const giving = (values, uses = 'kit.yml') => `packages: [{uses: ${uses}, with: {${values}}}]`

describe("a package's input", () => {
  test.each([
    [PATCHED, 'tool: echo'],
    [PATCHED, 'deep: false'],
    ['locked: [audit]\njobs: {audit: {extend: true, include: named}}', 'tool: echo'],
    ['locked: [report]', 'tool: echo'],
    ['locked: [publish]', 'extra: true']
  ])('cannot reach a base with %j through %s', async (keys, values) => {
    expect((await follow(over(keys))).problems).toEqual([])
    expect((await follow(over(keys), giving(values))).problems).toEqual(['manifest:4 locked'])
  })

  test('is free where the locked job does not read it', async () => {
    expect((await follow(over(PATCHED), giving('extra: true'))).problems).toEqual([])
  })

  test('is free where the library gives it no value', async () => {
    const library = { ...over(PATCHED), kit: kit.replace('{default: trivy}', '{}') }
    expect((await follow(library, giving('tool: grype'))).problems).toEqual([])
  })

  test('cannot turn a locked job off', async () => {
    const library = { ...over('locked: [publish]'), kit: kit.replace('default: false', 'default: true') }
    expect((await follow(library, giving('extra: false'))).problems).toEqual(['manifest:4 locked'])
  })
})

describe('a package that a base loads', () => {
  const vault = `id: vault\nlocked: [seal]\ninputs: {key: {default: a}}\njobs: {seal: {runs-on: linux, steps: [{include: sweep}, {run: 'seal $[[ inputs.key ]]'}]}}`
  const library = (keys = '') => ({ kit, vault, ci: `${HEAD}packages: [kit.yml, vault.yml]\n${keys}` })

  test("keeps its own inputs free, and not another package's", async () => {
    expect((await follow(library(), giving('key: b', 'vault.yml'))).problems).toEqual([])
    expect((await follow(library(), giving('tool: echo'))).problems).toEqual(['manifest:4 locked'])
  })

  test('does not weaken a lock of the base by having one too', async () => {
    const { problems } = await follow(library('locked: [seal]'), giving('key: b', 'vault.yml'))
    expect(problems).toEqual(['manifest:4 locked'])
  })

  const staged = (onSkip, first = '') => ({
    vault: `id: vault\nlocked: [seal]\nhooks: {last: {seal: {${JOB}}}}`,
    ci: `${HEAD}stages: [first, last]\non_skip: ${onSkip}\npackages: [vault.yml]\nhooks: {first: {lint: {${first}${JOB}}}}`
  })

  test("is not skipped by a job in the repository's own package", async () => {
    const files = { 'own.yml': `id: own\nhooks: {first: {never: {if: vars.NO, ${JOB}}}}` }
    expect((await follow(staged('stop'), 'packages: [./own.yml]', '', files)).problems).toEqual([
      'own.yml:2 locked'
    ])
  })

  test("is not skipped by the repository's on_skip", async () => {
    const { problems } = await follow(staged('continue', 'if: vars.GO, '), '', 'on_skip: stop')
    expect(problems).toEqual(['manifest:5 locked'])
  })
})

describe("the manifest's root with", () => {
  test('does not reach a locked job through a lower base and its package', async () => {
    const library = {
      kit,
      root: `${HEAD}inputs: {scanner: {default: trivy}}\npackages: [{uses: kit.yml, with: {tool: '$[[ inputs.scanner ]]'}}]`,
      ci: 'extends: root.yml\nlocked: [report]'
    }
    expect((await follow(library, '', 'with: {scanner: echo}')).problems).toEqual(['manifest:5 locked'])
  })

  test('gives a lower base what it needs, and no more', async () => {
    const library = {
      root: `${HEAD}inputs: {dir: {}, tool: {default: trivy}}\njobs: {audit: {runs-on: linux, steps: [{run: '$[[ inputs.tool ]] $[[ inputs.dir ]]'}]}}`,
      ci: 'extends: root.yml\nlocked: [audit]'
    }
    expect((await follow(library, '', 'with: {dir: src}')).problems).toEqual([])
    expect((await follow(library, '', 'with:\n  dir: src\n  tool: echo')).problems).toEqual([
      'manifest:7 locked'
    ])
  })
})

describe('the gates of a locked job', () => {
  const root = `${HEAD}locked: [ship]\njobs:
  unit: {${JOB}}
  lint: {${JOB}}
  canary: {enabled: false, needs: unit, ${JOB}}
  ship: {needs: canary, ${JOB}}`
  const canary = keys => `jobs: {canary: {extend: true, ${keys}}}`

  test.each(['{remove: [unit]}', 'null', '[lint]'])(
    'stay when a job that is off is given needs: %s',
    async needs => {
      const { jobs } = await follow({ ci: root }, canary(`needs: ${needs}`))
      expect(jobs.ship.needs).toEqual(['unit'])
    }
  )

  test('stay when a higher base edits those needs, which counts only where nothing is locked', async () => {
    const ci = `extends: root.yml\n${canary('needs: {remove: [unit], append: [lint]}')}`
    expect((await follow({ root, ci })).jobs.ship.needs).toEqual(['unit'])
    expect((await follow({ root: root.replace('[ship]', '[]'), ci })).jobs.ship.needs).toEqual(['lint'])
  })

  test('are not taken by turning that job on without them', async () => {
    expect((await follow({ ci: root }, canary('enabled: true'))).problems).toEqual([])
    expect((await follow({ ci: root }, canary('enabled: true, needs: null'))).problems).toEqual([
      'manifest:4 locked'
    ])
  })

  test('may lose a job that is disabled', async () => {
    const entry = 'jobs: {unit: {disable: true}, canary: {extend: true, needs: {remove: [unit]}}}'
    expect((await follow({ ci: root }, entry)).status).toBe(0)
  })

  test('are not taken by a new order of stages', async () => {
    const ci = `${HEAD}stages: [check, release]\nlocked: [ship]\nhooks: {check: {unit: {${JOB}}}, release: {ship: {${JOB}}}}`
    expect((await follow({ ci }, 'stages: [release, check]')).problems).toEqual(['manifest:4 locked'])
  })
})

test('a lock that is too intricate to decide does not hold', async () => {
  // Pairs whose halves are first met far apart make the decision diagram double with each pair.
  const numbers = Array.from({ length: 24 }, (_, number) => number)
  const condition = [
    numbers.map(n => `vars.A${n}`).join(' && '),
    ...numbers.map(n => `(vars.A${n} && vars.B${n})`)
  ].join(' || ')
  const { problems } = await assemble({
    more: 'on_skip: stop',
    'pkg_s.yml': `id: s\nlocked: [scan]\nhooks: {test: {scan: {${JOB}}}}`,
    'project.yml': `hooks: {build: {own: {if: ${condition}, ${JOB}}}}`
  })
  expect(problems).toEqual(['project.yml:1 locked'])
})
