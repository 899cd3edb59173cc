import { exitNow, flushed, optimizeLater } from '../workspace/process.js'
import { main } from './main.js'

optimizeLater()
void main().then(async status => {
  await flushed(process.stdout)
  exitNow(status)
})
