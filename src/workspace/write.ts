import fs from 'node:fs'
import path from 'node:path'
import { Refusal } from '../core/diagnostics/problem.js'
import { reasonOf } from './disk.js'
import type { Place } from './repository.js'

export interface FileChange {
  readonly place: Place
  readonly content: string | Uint8Array
}

function quietly(undo: () => void): void {
  try {
    undo()
  } catch {
    // The first fault is the one to report.
  }
}

/** Writes the content beside its place, and notes in `undo` how to take that back. */
function stage({ place, content }: FileChange, undo: (() => void)[]): string {
  const folder = path.dirname(place.real)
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
    const mode = fs.statSync(place.real, { throwIfNoEntry: false })?.mode
    if (mode !== undefined) fs.fchmodSync(descriptor, mode)
    fs.writeFileSync(descriptor, content)
    fs.fsyncSync(descriptor)
  } finally {
    fs.closeSync(descriptor)
  }
  return temporary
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
        hint: 'the file is as it was; mend that and run again'
      })
    }
  }
  const staged = changes.map(change => ({ change, temporary: guarded(change, () => stage(change, undo)) }))
  for (const { change, temporary } of staged)
    guarded(change, () => {
      fs.renameSync(temporary, change.place.real)
    })
}
