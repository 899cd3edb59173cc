import { main } from './main.js'

process.exitCode = main()
