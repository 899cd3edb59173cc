import { assemble } from '../../support/cli.js'
import { JOB, onePackage } from '../../support/scratch.js'

/** Package a: `image` in build, `unit` in test, and `ship` in deploy with these lines from line 8 on. */
const shipping = lines => `id: a
hooks:
  build: {image: {outputs: {image: a, o: b}, ${JOB}}}
  test: {unit: {${JOB}}}
  deploy:
    ship:
      runs-on: linux
${lines.replace(/^/gm, '      ')}
`
const running = text => shipping(`steps:\n  - run: ${JSON.stringify(text)}`)
const ID = 'build--a--image'

test.each([
  ['${{ needs.image.outputs.image }}', `\${{ needs.${ID}.outputs.image }}`],
  ["${{ NEEDS [ 'Image' ].result }}", `\${{ NEEDS [ '${ID}' ].result }}`],
  [
    '${{ needs.a--image.result }} ${{needs.image.result}}',
    `\${{ needs.${ID}.result }} \${{needs.${ID}.result}}`
  ],
  [
    "needs.image ${{ format('}} needs.image\n{0}', needs.image.result) }}",
    `needs.image \${{ format('}} needs.image\n{0}', needs.${ID}.result) }}`
  ],
  ['${{ github.event.needs.image }} ${{ toJSON(needs.*.result) }}', undefined]
])('%j becomes %j', async (text, expected) => {
  const { jobs, problems } = await assemble({ 'pkg_a.yml': running(text) })
  const { steps, needs } = jobs['deploy--a--ship']
  expect([problems, steps[0].run, needs]).toEqual([
    [],
    expected ?? text,
    [...(expected ? [ID] : []), 'test--a--unit']
  ])
})

test('a bare if and a key are rewritten, an input named "if" is not, and line breaks survive', async () => {
  const lines = `if: >-\n  needs.image.result != ''\n  && true # text\nenv: {"\${{ needs.image.result }}": 1}\nsteps:\n  - uses: ./x\n    if: true &&\n      needs.image.result # why\n    with: {if: needs.image}`
  const { text } = await assemble({ 'pkg_a.yml': shipping(lines.replace(' # text', '')) })
  expect(text).toContain(
    `if: >-\n      needs.${ID}.result != ''\n      && true\n    env: {"\${{ needs.${ID}.result }}": 1}`
  )
  expect(text).toContain(`if: true &&\n          needs.${ID}.result # why\n        with: {if: needs.image}`)
})

test('a name means what it does in the file that it was written in', async () => {
  const { jobs, problems } = await assemble({
    'pkg_a.yml': shipping('needs: image\nsteps: [{run: x}]'),
    'project.yml': `
      hooks:
        build: {image: {${JOB}}}
        deploy:
          ship: {extend: {provided_by: a}, needs: [image, unit], env: {A: "\${{ needs.image.result }}"}}
          tell: {needs: a--ship, ${JOB}}`
  })
  expect(problems).toEqual(['warning pkg_a.yml:8 shadowed-job'])
  expect(jobs['deploy--a--ship']).toMatchObject({
    needs: ['image', 'test--a--unit', ID],
    env: { A: '${{ needs.image.result }}' }
  })
  expect(jobs.tell.needs).toEqual(['deploy--a--ship', 'test--a--unit'])
})

test("each copy of a package means its own jobs, and the configuration can name one's outputs", async () => {
  const { jobs, workflow, problems } = await assemble({
    'configuration.yml': `version: 1\npermissions: {}\nstages: [build, test, deploy]\npackages: [a.yml, {uses: a.yml, as: b}]\non: {workflow_call: {outputs: {o: {value: "\${{ jobs.b--image.outputs.o }}"}}}}`,
    'a.yml': shipping('needs: image\nsteps: [{run: x}]')
  })
  expect([problems, jobs['deploy--a--ship'].needs[0], jobs['deploy--b--ship'].needs[0]]).toEqual([
    [],
    ID,
    'build--b--image'
  ])
  expect(workflow.on.workflow_call.outputs.o.value).toBe('${{ jobs.build--b--image.outputs.o }}')
})

const DISABLING = { 'project.yml': 'hooks: {build: {image: {disable: {provided_by: a}}}}' }

test.each([
  [
    'a name in two stages',
    { 'pkg_a.yml': shipping('needs: image\nsteps: [{run: x}]').replace('unit', 'image') },
    'pkg_a.yml:8 ambiguous-job',
    /build--a--image and test--a--image/
  ],
  [
    "another package's short name",
    { 'pkg_a.yml': shipping('needs: x\nsteps: [{run: x}]'), 'pkg_b.yml': onePackage('b') },
    'pkg_a.yml:8 unknown-job',
    /did you mean "b--x"/
  ],
  [
    'a disabled job in needs',
    { 'pkg_a.yml': shipping('needs: image\nsteps: [{run: x}]'), ...DISABLING },
    'pkg_a.yml:8 unknown-job',
    /disabled/
  ],
  [
    'a read of a disabled job',
    { 'pkg_a.yml': running('${{ needs.image.result }}'), ...DISABLING },
    'warning pkg_a.yml:9 needs-unavailable',
    /disabled/
  ],
  [
    'a read of itself',
    { 'pkg_a.yml': running('${{ needs.ship.result }}') },
    'warning pkg_a.yml:9 needs-unavailable',
    /does not wait/
  ],
  [
    'a read of no job',
    {
      'pkg_a.yml': shipping(
        'steps:\n  - run: |\n      ${{ needs.image.result }}\n      ${{ needs.imgae.result }}'
      )
    },
    'warning pkg_a.yml:11 needs-unavailable',
    /did you mean "image"/
  ],
  [
    'a mistake after a rewritten name',
    {
      'pkg_a.yml': shipping('steps:\n  - run: |\n      ${{ needs.image.result }} build\n      ${{ build }}')
    },
    'pkg_a.yml:11 github-syntax',
    /build/
  ]
])('reports %s', async (_, files, problem, words) => {
  const { problems, diagnostics } = await assemble(files)
  expect(problems).toEqual([problem])
  expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toMatch(words)
})

test('joined needs keep the comments of both lists', async () => {
  const { text } = await assemble({
    'pkg_a.yml': shipping('# Above.\nneeds: [image] # Theirs.\nsteps: [{run: x}]'),
    'project.yml': 'hooks:\n  deploy:\n    ship:\n      extend: {provided_by: a}\n      needs: [unit] # Ours.'
  })
  expect(text).toContain('# Above.\n    needs: # Ours. # Theirs.\n      - test--a--unit')
})
