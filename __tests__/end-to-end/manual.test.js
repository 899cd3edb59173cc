import fs from 'node:fs'
import path from 'node:path'
import { parse } from 'yaml'
import { COMMANDS, FLAGS } from '../../src/cli/commands.js'
import { OTHER_KINDS, RISKY_KINDS } from '../../src/core/changes/change.js'
import { CODES } from '../../src/core/diagnostics/codes.js'
import { ROOT_KEYS } from '../../src/core/sources/validators.js'
import { cli, codesOf, json } from '../support/cli.js'
import {
  blocksOf,
  headingsOf,
  linksOf,
  namesUnder,
  PAGES,
  projectFiles,
  readProjectFile,
  tableUnder
} from '../support/manual.js'
import { ACTION, runCli } from '../support/processes.js'
import { JOB, pipeline, PROJECT, repository } from '../support/scratch.js'

const sorted = names => names.toSorted()

describe('the tables', () => {
  test('of inputs and outputs are those of action.yml', () => {
    expect(
      tableUnder('docs/action.md', 'Inputs').map(([name, preset]) => [name, /^`([^`]*)`$/.exec(preset)?.[1]])
    ).toEqual(Object.entries(ACTION.inputs).map(([name, input]) => [`\`${name}\``, input.default]))
    expect(namesUnder('docs/action.md', 'Outputs')).toEqual(Object.keys(ACTION.outputs))
  })

  test('and the code name the same inputs and outputs', () => {
    const code = projectFiles('src/action', /\.ts$/).map(readProjectFile).join('')
    const named = pattern => sorted([...new Set([...code.matchAll(pattern)].map(match => match[1]))])
    expect(named(/\b(?:text|lines|flag)\('([\w-]+)'\)/g)).toEqual(sorted(Object.keys(ACTION.inputs)))
    expect(named(/setOutput\(\s*'([\w-]+)'/g)).toEqual(sorted(Object.keys(ACTION.outputs)))
  })

  test('of commands and flags are those of the CLI', () => {
    expect(namesUnder('docs/cli.md', 'Commands').map(name => name.split(' ')[0])).toEqual(
      Object.keys(COMMANDS)
    )
    expect(namesUnder('docs/cli.md', 'Flags')).toEqual(
      Object.entries(FLAGS).flatMap(([name, { short }]) => [...(short ? [`-${short}`] : []), `--${name}`])
    )
  })

  test('of codes have each code at its level, with what is wrong and how to mend it', () => {
    const codes = isWarning =>
      sorted(Object.keys(CODES).filter(code => (CODES[code] === 'warning') === isWarning))
    const entries = readProjectFile('docs/diagnostics.md')
      .split(/^## (?:Errors|Warnings)$/m)
      .slice(1)
      .map(part => [...part.matchAll(/^\| `([\w-]+)` +\| \S.*\. +\| \S.*\. +\|$/gm)].map(match => match[1]))
    expect(entries.map(sorted)).toEqual([codes(false), codes(true)])
  })

  test('of changes has each kind, in the order of the report', () => {
    expect(namesUnder('docs/reports.md', 'The change report')).toEqual([...RISKY_KINDS, ...OTHER_KINDS])
  })

  test.each(['Configuration', 'Package', 'Project', 'Manifest'])(
    'of %s keys are those of the schema',
    kind => {
      expect(
        sorted(namesUnder(`docs/${kind === 'Manifest' ? 'manifest' : 'format'}.md`, `${kind} keys`))
      ).toEqual(sorted(ROOT_KEYS[kind.toLowerCase()]))
    }
  )
})

test.each(PAGES)('%s links only to what exists, and never to the name on npm', page => {
  const anchorOf = heading =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  const broken = linksOf(page).filter(link => {
    if (/^https?:/.test(link)) return false
    const [file, anchor] = link.split('#')
    const target = file ? path.join(path.dirname(page), file) : page
    return (
      !fs.existsSync(path.join(PROJECT, target)) ||
      (anchor && !headingsOf(target).map(anchorOf).includes(anchor))
    )
  })
  expect(broken).toEqual([])
  expect(readProjectFile(page)).not.toContain('npx gh-ci-assembler')
})

// A block that starts with a file's name is that file. One under .github/workflows shows jobs of the result.
const examples = PAGES.flatMap(blocksOf).flatMap(({ title, blocks }) => {
  const named = blocks.flatMap(text =>
    /^# [\w./-]+\.yml\b/.test(text) ? [[/[\w./-]+\.yml/.exec(text)[0], text]] : []
  )
  const result = named.find(([name]) => name.startsWith('.github/workflows/'))
  return result ? [[title, Object.fromEntries(named.filter(one => one !== result)), parse(result[1])]] : []
})

test.each(examples)('the example of %s gives what it shows', async (_, files, shown) => {
  const folder =
    files['configuration.yml'] || files['.github/pipelines.yml'] ? repository(files) : pipeline(files)
  const { problems, workflows } = await json(folder, 'generate --dry-run')
  expect(problems).toEqual([])
  const { jobs, ...root } = parse(workflows[0].content)
  expect({ ...root, jobs: shown.jobs }).toMatchObject(shown)
  expect(Object.fromEntries(Object.keys(shown.jobs).map(id => [id, jobs[id]]))).toEqual(shown.jobs)
})

test('each audit rule has its section, and a safe form that raises no alarm', async () => {
  const rules = projectFiles('src/core/check/audit', /\.ts$/)
    .map(file => path.parse(file).name)
    .filter(name => name in CODES)
  const sections = blocksOf('docs/security.md').filter(({ title }) => title.split(': ')[1] in CODES)
  expect(sorted(sections.map(({ title }) => title.split(': ')[1]))).toEqual(rules)
  for (const { title, blocks } of sections) {
    const forms = blocks.map(block => {
      const { steps = [{ run: 'make' }], ...root } = parse(block.replace('<commit>', 'a'.repeat(40)))
      const rules = title.includes('unpinned') ? {} : { 'unpinned-action': 'off' }
      return codesOf(steps, { root: { rules, ...root } })
    })
    expect(await Promise.all(forms)).toEqual([[title.split(': ')[1]], []])
  }
})

const walkthroughs = blocksOf('docs/getting-started.md').flatMap(({ title, section }) =>
  [...section.matchAll(/^```sh\n([^]*?)\n```/gm)].map(([, lines]) => [title, lines])
)

test.each(walkthroughs)('the commands of %s succeed in order', async (_, lines) => {
  const folder = repository({
    '.github/workflows/build.yml': `on: push\npermissions: {}\njobs: {build: {${JOB}}}\n`
  })
  for (const line of lines.split('\n'))
    expect(await cli(folder, line.replace(/^gh-ci-assembler /, ''))).toMatchObject({ status: 0, stderr: '' })
})

test("the README's command for a clone prints the example", async () => {
  const [, args] = /^node dist\/cli\/index.js (.+?) +#/m.exec(readProjectFile('README.md'))
  const { status, stdout } = await runCli({ root: PROJECT }, args.split(' '))
  const [, , shown] = examples.find(([title]) => title.startsWith('README.md'))
  expect(status).toBe(0)
  expect(parse(stdout)).toEqual(shown)
})

test('the README links every page of the manual', () => {
  const linked = linksOf('README.md').map(link => link.split('#')[0])
  expect(PAGES.filter(page => page.startsWith('docs/') && !linked.includes(page))).toEqual([])
})
