// Small changes to the lines of some files.
import fc from 'fast-check'

const WORDS = [
  ...'[]{}:,-?#&*!|>\'"%@`\\\t\n\0\u00a0\u2028\ufeff',
  ...'null ~ true 1.10 0x1 .inf [] {} --- ... << *x &x __proto__ constructor ../ -- @v1 é 😀'.split(' '),
  ...'needs steps uses with as extend replace disable provided_by patch_steps merge remove if env inputs default type array locked parallel wait_for_stage permissions name'.split(
    ' '
  ),
  ...'extends include fragments enabled paths workflows from jobs actions append setup small tests.yml parts.yml ./ !** a/**'.split(
    ' '
  ),
  ...[
    '$[[ ...inputs.node ]]',
    '{remove: [main]}',
    '${{',
    '}}',
    '$[[',
    ']]',
    '$[[ inputs.directory ]]',
    '"$[[ inputs.versions ]]"',
    '${{ needs.test.result }}',
    "${{ needs['build'] }}",
    'always()',
    'staging',
    '""'
  ]
]

/** Most mutations keep the YAML whole, so that they reach what comes after the parser. */
const MUTATIONS = {
  value: (line, word) => line.replace(/(: |- ).*/, (_, lead) => lead + word),
  lastWord: (line, word) => line.replace(/[\w.-]+(?=\W*$)/, () => word),
  key: (line, word) => line.replace(/[\w-]+(?=:)/, () => word),
  sibling: (line, word, other) => `${/^ */.exec(line)[0]}${word}: ${other}\n${line}`,
  drop: () => '',
  repeat: line => `${line}\n${line}`,
  indent: line => `  ${line}`,
  insert: (line, word, _, at) =>
    line.slice(0, at % (line.length + 1)) + word + line.slice(at % (line.length + 1))
}

const word = fc.constantFrom(...WORDS)
const place = fc.noBias(fc.nat(100_000))
export const mutations = fc.array(
  fc.tuple(place, place, fc.constantFrom(...Object.keys(MUTATIONS)), word, word, place),
  { minLength: 1, maxLength: 3 }
)

export function mutated(files, names, changes) {
  const result = { ...files }
  for (const [file, at, kind, ...rest] of changes) {
    const name = names[file % names.length]
    const lines = result[name].split('\n')
    result[name] = lines
      .with(at % lines.length, MUTATIONS[kind](lines[at % lines.length], ...rest))
      .join('\n')
  }
  // The test helper takes a leading line break for indentation.
  return Object.fromEntries(Object.entries(result).map(([name, text]) => [name, Buffer.from(text)]))
}
