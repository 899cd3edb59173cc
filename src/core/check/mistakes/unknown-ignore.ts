import { ADJUSTABLE_CODES, isCode } from '../../diagnostics/codes.js'
import { IGNORE_COMMENT } from '../../diagnostics/diagnostic.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { ownFilesOf } from '../../sources/sources.js'
import { manualPage } from '../../text/product.js'
import { quote } from '../../text/text.js'
import type { Rule } from '../subject.js'

/** A comment that silences nothing looks as if it did. */
export const unknownIgnores: Rule = ({ sources }, report) => {
  // A copy may be written for a later release, and is not this repository's to mend.
  for (const file of ownFilesOf(sources).filter(one => one.mentionsIgnore))
    for (const { 0: comment, 1: list = '', index } of file.text.matchAll(IGNORE_COMMENT))
      for (const { 0: code, index: offset } of list.matchAll(/[^\s,]+/g)) {
        if (ADJUSTABLE_CODES.includes(code)) continue
        const start = index + comment.indexOf('[') + 1 + offset
        report({
          code: 'unknown-ignore',
          at: file.span(start, start + code.length),
          message: isCode(code)
            ? `${quote(code)} is always an error, so this comment silences nothing`
            : `there is no warning ${quote(code)}, so this comment silences nothing`,
          hint:
            (isCode(code) ? undefined : didYouMean(code, ADJUSTABLE_CODES)) ??
            `remove the code from the comment; the codes are at ${manualPage('diagnostics.md')}`
        })
      }
}
