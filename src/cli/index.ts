#!/usr/bin/env node
import { codeOf } from '../workspace/files/disk.js'
import { main } from './main.js'
import { outputTo } from './output.js'

// A reader that has seen enough, such as `head`, is no error. Any other lost output is one.
let isOutputLost = false
function onError(error: unknown): void {
  if (codeOf(error) === 'EPIPE' || codeOf(error) === 'EOF') return
  isOutputLost = true
  process.exitCode = 1
}

const terminal = {
  stdout: outputTo('stdout', onError),
  stderr: outputTo('stderr', onError),
  env: process.env,
  cwd: () => process.cwd()
}

void main(process.argv.slice(2), terminal).then(status => {
  process.exitCode = isOutputLost ? 1 : status
})
