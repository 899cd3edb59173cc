import { digits } from '../core/text/text.js'
import type { Progress } from '../workspace/operations/checkouts.js'
import type { Terminal } from './terminal.js'

/** One line that rewrites itself, on a terminal only. */
export function progressOn({ stderr }: Terminal): { onProgress: Progress; clear: () => void } {
  let shown = 0
  const onProgress: Progress = (doing, done, all) => {
    if (!stderr.isTTY || performance.now() < shown) return
    stderr.write(`\r\x1b[K${doing}: ${digits(done)} of ${digits(all)}`)
    shown = performance.now() + 100
  }
  return { onProgress, clear: () => shown > 0 && stderr.write('\r\x1b[K') }
}
