import fs from 'node:fs'

const INTERVAL_MS = 150

function stateOf(path: string): string {
  try {
    const stats = fs.statSync(path, { bigint: true })
    // A folder's names, not its time: writing a workflow there again is no change.
    if (stats.isDirectory()) return fs.readdirSync(path).join('/')
    return `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`
  } catch {
    return ''
  }
}

/**
 * Calls `run` now, and again whenever anything that it looked at changes. It polls, because `fs.watch`
 * loses a file that an editor replaces, cannot watch what does not exist yet, and is silent on shared
 * folders. Each path is noted before it is read, so a change during a run is not lost.
 */
export async function watch(run: (onAccess: (path: string) => void) => Promise<void>): Promise<never> {
  for (;;) {
    const seen = new Map<string, string>()
    await run(path => {
      if (!seen.has(path)) seen.set(path, stateOf(path))
    })
    do await new Promise(resolve => setTimeout(resolve, INTERVAL_MS))
    while ([...seen].every(([path, before]) => stateOf(path) === before))
  }
}
