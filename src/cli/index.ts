#!/usr/bin/env node
import { codeOf } from '../workspace/files/disk.js'
import { exitNow, optimizeLater } from '../workspace/process.js'
import { main } from './main.js'
import { outputTo } from './output.js'

// A reader that has seen enough, such as `head`, is no error. Any other lost output is one.
let isOutputLost = false
function onError(error: unknown): void {
  isOutputLost ||= codeOf(error) !== 'EPIPE' && codeOf(error) !== 'EOF'
}

const terminal = {
  stdout: outputTo('stdout', onError),
  stderr: outputTo('stderr', onError),
  env: process.env,
  cwd: () => process.cwd()
}

optimizeLater()
void main(process.argv.slice(2), terminal).then(async status => {
  await Promise.all([terminal.stdout.flush(), terminal.stderr.flush()])
  exitNow(isOutputLost ? 1 : status)
})
