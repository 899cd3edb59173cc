import { main } from './main.js'

void main().then(status => {
  process.exitCode = status
})
