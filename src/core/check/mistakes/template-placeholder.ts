import { quote } from '../../text/text.js'
import { locate } from '../../yaml/locate.js'
import { eachScalar } from '../../yaml/tree.js'
import type { Rule } from '../subject.js'

const REPLACEMENTS: Readonly<Record<string, string>> = {
  'default-branch': "the branch's name, such as main",
  'protected-branches': "the branches' names",
  'cron-daily': "a schedule, such as '17 3 * * *'"
}
const PLACEHOLDER = new RegExp(String.raw`(?<!\\)\$(${Object.keys(REPLACEMENTS).join('|')})(?![\w-])`, 'g')

/** In a script, `$default-branch` may start with a variable of its own, or be text that the script looks for. */
const isMeantInScript = (script: string, name: string): boolean =>
  new RegExp(String.raw`\b(${name.replace(/-.*/, '')}=|sed\b|grep\b|replace)`).test(script)

/** GitHub fills these in only when someone makes a workflow from a template on its website. */
export const templatePlaceholders: Rule = ({ parts }, report) => {
  for (const { body } of parts)
    eachScalar(body, (node, path) => {
      if (typeof node.value !== 'string' || !node.value.includes('$')) return
      const isScript = path.at(-1) === 'run' || path.at(-1) === 'script'
      for (const { 0: text, 1: name = '', index } of node.value.matchAll(PLACEHOLDER))
        if (!isScript || !isMeantInScript(node.value, name))
          report({
            code: 'template-placeholder',
            at: locate(node, index, index + text.length),
            message: `${quote(text)} is a placeholder of GitHub's workflow templates, and nothing fills it in here`,
            hint: `write ${REPLACEMENTS[name] ?? ''}, or read an input where repositories differ`
          })
    })
}
