import picomatch from 'picomatch/posix'
import type { Use } from './uses.js'

/** Tells whether a use fits any of these globs of `<owner>/<repo>[/<path>]` or `docker://<image>`. Case is ignored. */
export function actionMatcher(patterns: readonly string[]): (use: Use) => boolean {
  const matchers = patterns.filter(Boolean).map(pattern => {
    // An image's name has any number of parts, so there "*" takes "/" too.
    const isImage = pattern.startsWith('docker://')
    const matches = picomatch(pattern, {
      nocase: true,
      dot: true,
      bash: isImage,
      nonegate: true,
      noextglob: true
    })
    const hasPath = isImage || pattern.split('/').length > 2
    return ({ name, remote }: Use): boolean => matches(hasPath ? name : (remote?.repository ?? ''))
  })
  return use => !use.name.includes('/..') && matchers.some(matches => matches(use))
}
