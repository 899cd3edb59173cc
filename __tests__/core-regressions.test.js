import { assemble } from './support/cli.js'
import { JOB } from './support/scratch.js'

describe.each([
  ['a guard', `build: {a: {if: vars.A, ${JOB}}}`, ''],
  ['its paths', `build: {a: {${JOB}}}`, 'paths: [src/**], ']
])('a job that gets an "if" for %s', (_, before, keys) => {
  test.each([`[github.ref == 'refs/heads/main']`, '{branch: main}', '"${{ }}"'])(
    'does not lose its own, %s, which GitHub refuses',
    async condition => {
      const { problems } = await assemble({
        more: 'on_skip: continue',
        'project.yml': `hooks:\n  ${before}\n  deploy: {b: {if: ${condition}, ${keys}${JOB}}}\n`
      })
      expect(problems).toEqual(['project.yml:3 github-syntax'])
    }
  )
})
