// What both fronts do to their process, since a run is mostly over before V8's optimizer has anything to give.
import v8 from 'node:v8'

/** Node 20 has no quick tier below its optimizer, and so starts that too early. Later versions lack this flag. */
export function optimizeLater(): void {
  if (process.versions.v8.startsWith('11.3.')) v8.setFlagsFromString('--interrupt-budget=1000000')
}

/** Settles when all that was written has left the process, with the error if it could not. */
export const flushed = (stream: NodeJS.WritableStream): Promise<unknown> =>
  new Promise(resolve => stream.write('', resolve))

/** Left to end by itself, Node would wait for the optimizer's jobs. Output must have been flushed. */
export const exitNow = (status: number): never => process.exit(status)
