const FORBIDDEN = /[\0-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|(^|\/)\.|\.lock(\/|$)|^[-/]|[./]$|^@?$/

/** Whether git takes this as the name of a branch or a tag, and could take it for nothing else. */
export const isRefName = (name: string): boolean => !FORBIDDEN.test(name)
