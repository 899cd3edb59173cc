// The library's build for Node reads `process.env.LOG_TOKENS` for every token, which is slow and, if that
// is set, prints them all. Its other build is the same parser without that, and the bundler can prune it.
export * from '../../../node_modules/yaml/browser/index.js'
