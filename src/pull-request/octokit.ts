// Loading these takes longer than a whole check, so scripts/bundle.js makes this file a bundle of its own.
export { getOctokitOptions, GitHub } from '@actions/github/lib/utils'
export { retry } from '@octokit/plugin-retry'
export { throttling } from '@octokit/plugin-throttling'
