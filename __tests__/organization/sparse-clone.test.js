import fs from 'node:fs'
import path from 'node:path'
import { SparseClone } from '../../src/organization/read/sparse-clone.js'
import { FOLLOWS, MANIFEST } from '../support/fake-owner.js'
import { fileServer } from '../support/git-server.js'
import { Folder, temporaryFolder } from '../support/scratch.js'

it('gives no link a target through which a file outside the clone could be read', async () => {
  const around = new Folder(temporaryFolder()).write({ secret: 'outside' })
  const links = {
    absolute: around.path('secret'),
    climbing: '../secret',
    'a/top': '..',
    'through-another': 'a/top/../secret',
    settings: '.git/config',
    inside: 'a/file'
  }
  const server = fileServer()
  const web = server.repository('o/web', { [MANIFEST]: FOLLOWS, 'a/file': 'inside' })
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, web.path(name))
  web.commit({})
  fs.mkdirSync(around.path('clone'))
  const revision = { repository: 'o/web', ref: web.git('branch', '--show-current') }
  const clone = await SparseClone.of(revision, { url: server.url, tokenHint: '' }, around.path('clone'))
  const fileOf = name => path.join(clone.root, name)
  await clone.bring(Object.keys(links).map(fileOf))
  expect(Object.keys(links).filter(name => fs.existsSync(fileOf(name)))).toEqual(['a/top', 'inside'])
})
