import { Linter } from 'eslint'
import importOrder from '../../scripts/import-order.js'
import { Folder, temporaryFolder } from '../support/scratch.js'

function complaints(files, name) {
  const folder = new Folder(temporaryFolder()).write(files)
  const configuration = {
    files: ['**/*.ts'],
    plugins: { own: { rules: { order: importOrder } } },
    rules: { 'own/order': ['error', { root: folder.root, layers: ['low/', 'high/', ['left/', 'right/']] }] }
  }
  return new Linter({ cwd: folder.root })
    .verify(files[name], configuration, folder.path(name))
    .map(({ message }) => message)
}

const importing = path => `import { a } from '${path}.js'\n`

test.each([
  [{ 'high/a.ts': importing('../low/b'), 'low/b.ts': '' }, 0],
  [{ 'low/a.ts': importing('../high/b'), 'high/b.ts': '' }, 1],
  [{ 'left/a.ts': importing('../right/b'), 'right/b.ts': '' }, 1],
  [
    {
      'low/a.ts': importing('./b'),
      'low/b.ts': importing('./c'),
      'low/c.ts': "import type { A } from './a.js'\n"
    },
    1
  ]
])('the first file of %j has %i faults', (files, count) => {
  expect(complaints(files, Object.keys(files)[0])).toHaveLength(count)
})
