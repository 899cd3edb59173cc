import fs from 'node:fs'
import path from 'node:path'
import { PROJECT } from './scratch.js'

export const readProjectFile = name => fs.readFileSync(path.join(PROJECT, name), 'utf8')

export const projectFiles = (folder, pattern) =>
  fs
    .readdirSync(path.join(PROJECT, folder), { recursive: true })
    .map(name => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter(name => pattern.test(name))
    .sort()

export const PAGES = [
  ...fs.readdirSync(PROJECT).filter(name => name.endsWith('.md')),
  ...projectFiles('docs', /\.md$/),
  ...projectFiles('examples', /\.md$/)
]

const withoutCode = text => text.replace(/^```[^]*?^```$/gm, '')

export const headingsOf = page =>
  [...withoutCode(readProjectFile(page)).matchAll(/^#+ (.*)/gm)].map(match => match[1])

export const linksOf = page =>
  [...withoutCode(readProjectFile(page)).matchAll(/\]\(([^)]+)\)/g)].map(match => match[1])

/** The rows of the first table under a heading, as lists of cells. */
export function tableUnder(page, heading) {
  const text = readProjectFile(page)
  expect(text).toContain(`# ${heading}\n`)
  const [table] = /(^\|.*\n)+/m.exec(text.slice(text.indexOf(`# ${heading}\n`)))
  return table
    .trim()
    .split('\n')
    .slice(2)
    .map(row =>
      row
        .split(/(?<!\\)\|/)
        .slice(1, -1)
        .map(cell => cell.trim())
    )
}

/** What a table's first column has in code spans. */
export const namesUnder = (page, heading) =>
  tableUnder(page, heading).flatMap(([cell]) => [...cell.matchAll(/`([^`]+)`/g)].map(match => match[1]))

/** A page's YAML blocks, by the section that they are in. */
export const blocksOf = page =>
  readProjectFile(page)
    .split(/^(?=##+ )/m)
    .map(section => ({
      title: `${page}: ${/^#+ (.*)/.exec(section)[1]}`,
      section,
      blocks: [...section.matchAll(/^```yaml\n([^]*?)^```$/gm)].map(match => match[1])
    }))
