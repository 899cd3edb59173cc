// What both fronts do to their process, since a run is mostly over before V8's optimizer has anything to give.
import v8 from 'node:v8'

const V8_VERSION = process.versions.v8.split('.', 2).join('.')

/** By the version of V8, which complains of a flag that it lacks: those of Node 20 and 24. */
const LATER = new Map([
  ['11.3', '--interrupt-budget=1000000'],
  ['13.6', '--invocation-count-for-turbofan=200000 --invocation-count-for-osr=10000 --no-maglev-inlining']
])

/** A smaller run is over before it gains what setting flags costs. */
const LARGE_RUN_BYTES = 20_000
let bytesToGo = Infinity
let isOwnProcess = false

/** Leaves costly optimizing to the code that a long run spends its time in. On two cores it slows the rest down. */
export function optimizeLater(): void {
  isOwnProcess = true
  bytesToGo = LARGE_RUN_BYTES
}

/**
 * On a machine with memory to spare, V8 lets garbage pile up to several times what is in use. A run over many repositories
 * makes much garbage, and starts git some thousand times, which takes the longer the larger this process is.
 */
export function keepHeapSmall(): void {
  if (isOwnProcess && LATER.has(V8_VERSION))
    v8.setFlagsFromString('--heap-growing-percent=50 --semi-space-growth-factor=1')
}

export function noteBytesRead(count: number): void {
  if ((bytesToGo -= count) > 0) return
  bytesToGo = Infinity
  const flags = LATER.get(V8_VERSION)
  if (flags) v8.setFlagsFromString(flags)
}

/** Settles when all that was written has left the process, with the error if it could not. */
export const flushed = (stream: NodeJS.WritableStream): Promise<unknown> =>
  new Promise(resolve => stream.write('', resolve))

/** Left to end by itself, Node would wait for the optimizer's jobs. Output must have been flushed. */
export const exitNow = (status: number): never => process.exit(status)
