import fs from 'node:fs'
import path from 'node:path'
import { Refusal } from '../../core/diagnostics/problem.js'
import { codeOf, isFolder, namesIn, reasonOf } from './disk.js'
import type { Place } from './repository.js'

export interface FileChange {
  readonly place: Place
  /** Absent to remove the file. */
  readonly content: string | Uint8Array | undefined
  /** Absent to leave the run bit as it is. */
  readonly isExecutable?: boolean
}

/** What `stage` calls a file while it writes it: the id of the process, and a random part. */
const TEMPORARY_NAME = /^\.(\d{1,10})-[a-z0-9]{1,14}\.tmp$/

/** No run takes this long between writing a file and renaming it. */
const LONGEST_WRITE_MS = 60_000

function quietly(undo: () => void): void {
  try {
    undo()
  } catch {
    // The first fault is the one to report.
  }
}

/** Writes the content beside its place, and notes in `undo` how to take that back. */
function stage({ place, content, isExecutable }: FileChange, undo: (() => void)[]): string | undefined {
  const folder = path.dirname(place.real)
  if (content === undefined) {
    fs.accessSync(folder, fs.constants.W_OK)
    return undefined
  }
  if (isFolder(place.real)) throw new Error('it is a folder')
  const created = fs.mkdirSync(folder, { recursive: true })
  if (created !== undefined)
    undo.push(() => {
      for (let empty = folder; empty !== path.dirname(path.resolve(created)); empty = path.dirname(empty))
        fs.rmdirSync(empty)
    })

  // Not a .yml name: if the process is killed here, GitHub must not take the leftover for a workflow.
  const temporary = path.join(folder, `.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`)
  const descriptor = fs.openSync(temporary, 'wx')
  undo.push(() => {
    fs.rmSync(temporary, { force: true })
  })
  try {
    const old = fs.statSync(place.real, { throwIfNoEntry: false })?.mode
    if (isExecutable !== undefined) {
      const plain = (old ?? fs.fstatSync(descriptor).mode) & ~0o111
      // Whoever may read it may run it.
      fs.fchmodSync(descriptor, isExecutable ? plain | ((plain & 0o444) >> 2) : plain)
    } else if (old !== undefined) fs.fchmodSync(descriptor, old)
    fs.writeFileSync(descriptor, content)
    fs.fsyncSync(descriptor)
  } finally {
    fs.closeSync(descriptor)
  }
  return temporary
}

/** A way to put a file back as it is now, should a later one fail. */
function restorer(file: string): () => void {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false })
  const bytes = stats?.isFile() ? fs.readFileSync(file) : undefined
  return () => {
    fs.mkdirSync(path.dirname(file), { recursive: true })
    if (bytes) fs.writeFileSync(file, bytes, { mode: stats?.mode })
    else if (!stats) fs.rmSync(file, { force: true })
  }
}

/** Removes a file, and the folders below the root that this leaves empty. */
function remove(place: Place): void {
  fs.rmSync(place.real, { force: true })
  quietly(() => {
    for (let up = 1; up < place.path.split('/').length; up++)
      fs.rmdirSync(path.resolve(place.real, '../'.repeat(up)))
  })
}

/** Writes every file in full beside its place before it renames any, so a full disk changes none of them. */
export function writeAll(changes: readonly FileChange[]): void {
  const undo: (() => void)[] = []
  const guarded = <Result>({ place }: FileChange, work: () => Result): Result => {
    try {
      return work()
    } catch (error) {
      undo.reverse().forEach(quietly)
      throw new Refusal({
        code: 'file',
        message: `cannot write ${place.path}: ${reasonOf(error)}`,
        hint: 'the file was not changed; mend the cause, and run again'
      })
    }
  }
  const staged = changes.map(change => ({ change, temporary: guarded(change, () => stage(change, undo)) }))
  for (const { change, temporary } of staged)
    guarded(change, () => {
      if (staged.length > 1) undo.push(restorer(change.place.real))
      if (temporary) fs.renameSync(temporary, change.place.real)
      else remove(change.place)
    })
}

function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) === 'EPERM'
  }
}

/** Removes the temporary files that a killed run left beside these files. Those of a run that is at work stay. */
export function clearLeftovers(files: readonly string[]): void {
  for (const folder of new Set(files.map(file => path.dirname(file))))
    for (const name of namesIn(folder)) {
      const pid = TEMPORARY_NAME.exec(name)?.[1]
      if (pid === undefined) continue
      quietly(() => {
        const file = path.join(folder, name)
        const stats = fs.lstatSync(file)
        // Another process may have been given the same id since.
        const isAbandoned = !isRunning(Number(pid)) || Date.now() - stats.mtimeMs > LONGEST_WRITE_MS
        if (stats.isFile() && isAbandoned) fs.rmSync(file)
      })
    }
}
