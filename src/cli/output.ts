import fs from 'node:fs'
import { codeOf } from '../workspace/files/disk.js'
import { flushed } from '../workspace/process.js'
import type { Stream } from './terminal.js'

function isDevice(descriptor: number): boolean {
  try {
    return fs.fstatSync(descriptor).isCharacterDevice()
  } catch {
    return true
  }
}

/**
 * Stdout or stderr. Node's own streams take a twentieth of a small run to load, so they are used only for a
 * terminal, and for a pipe that will not wait.
 */
export function outputTo(
  name: 'stdout' | 'stderr',
  onError: (error: unknown) => void
): Stream & { flush(): Promise<void> } {
  const descriptor = name === 'stdout' ? 1 : 2
  let stream = isDevice(descriptor) ? process[name].on('error', onError) : undefined
  return {
    isTTY: stream?.isTTY,
    write(text) {
      let rest = Buffer.from(text)
      try {
        while (!stream && rest.length > 0) rest = rest.subarray(fs.writeSync(descriptor, rest))
      } catch (error) {
        if (codeOf(error) === 'EAGAIN') stream = process[name].on('error', onError)
        else onError(error)
      }
      stream?.write(rest)
    },
    async flush() {
      const error = stream && (await flushed(stream))
      // A stream that an earlier error has closed gives another code here.
      if (error) onError(stream?.errored ?? error)
    }
  }
}
