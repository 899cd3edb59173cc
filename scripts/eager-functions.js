// V8 skims a function at load, and parses it again at its first call, unless it stands in parentheses. That costs a
// tenth of a small run. So a bundle is run on samples, and each function that is called there gets that form.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import ts from 'typescript'
import { benchManifest, benchPipeline, writeRepository } from './bench-pipeline.js'

/** The places, as `start-end`, of the functions that each front calls to write a workflow and to check it. */
export function calledFunctions(dist) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-bundle-')))
  const [coverage, output] = [path.join(scratch, 'coverage'), path.join(scratch, 'output')]
  const env = {
    NODE_V8_COVERAGE: coverage,
    GITHUB_OUTPUT: output,
    GITHUB_STEP_SUMMARY: output,
    INPUT_MODE: 'check'
  }
  const entry = front => fs.realpathSync(path.join(dist, front, 'index.js'))
  try {
    fs.writeFileSync(output, '')
    for (const files of [benchPipeline(2, 1), benchManifest(1)]) {
      const cwd = writeRepository(scratch, files)
      for (const args of [[entry('cli'), 'generate'], [entry('cli'), 'check'], [entry('action')]]) {
        const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' })
        if (status !== 0) throw new Error(`the bundle fails on a sample:\n${(stdout + stderr).slice(-2000)}`)
      }
    }
    const scripts = fs
      .readdirSync(coverage)
      .flatMap(file => JSON.parse(fs.readFileSync(path.join(coverage, file), 'utf8')).result)
    const placesIn = front =>
      scripts
        .filter(({ url }) => url === pathToFileURL(entry(front)).href)
        .flatMap(({ functions }) => functions)
        .flatMap(({ ranges: [whole] }) => (whole.count > 0 ? `${whole.startOffset}-${whole.endOffset}` : []))
    return { cli: new Set(placesIn('cli')), action: new Set(placesIn('action')) }
  } finally {
    fs.rmSync(scratch, { recursive: true })
  }
}

/** Minified code, with the functions at these places in parentheses. A method cannot be. */
export function withEagerFunctions(code, places) {
  const isCalled = node => ts.isFunctionLike(node) && places.has(`${node.getStart()}-${node.end}`)
  function textOf(node) {
    // Node 20 takes the hint only from a `function`.
    if (
      ts.isArrowFunction(node) &&
      isCalled(node) &&
      !/\b(this|arguments|super|async|target)\b/.test(node.getText())
    )
      return `function(${node.parameters.map(textOf)})${ts.isBlock(node.body) ? textOf(node.body) : `{return ${textOf(node.body)}}`}`
    const isBody = ts.isBlock(node) && ts.isFunctionLike(node.parent)
    let [text, hoisted, done] = ['', '', node.pos]
    ts.forEachChild(node, child => {
      const own = textOf(child)

      text += code.slice(done, child.pos)
      done = child.end
      if (isCalled(child) && isBody && ts.isFunctionDeclaration(child))
        hoisted += `var ${child.name.text}=(${own.replace(/(?<=function[ *])[\w$]+/, '')});`
      else
        text +=
          isCalled(child) && (ts.isArrowFunction(child) || ts.isFunctionExpression(child)) ? `(${own})` : own
    })
    text += code.slice(done, node.end)
    return hoisted ? text.replace(/^\{("use strict";)?/, start => start + hoisted) : text
  }
  return textOf(ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest, true))
}
