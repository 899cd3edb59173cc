#!/usr/bin/env node
import { codeOf } from '../workspace/disk.js'
import { main } from './main.js'

// A reader that has seen enough, such as `head`, is no error. Any other lost output is one.
let isOutputLost = false
for (const stream of [process.stdout, process.stderr])
  stream.on('error', error => {
    if (codeOf(error) === 'EPIPE') return
    isOutputLost = true
    process.exitCode = 1
  })

void main(process.argv.slice(2), process).then(status => {
  process.exitCode = isOutputLost ? 1 : status
})
