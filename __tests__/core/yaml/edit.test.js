import { decode } from '../../../src/core/yaml/decode.js'
import { bytesOfDraft, unchangedDraft, withTreeChanged } from '../../../src/core/yaml/draft.js'
import { entry, get, mapping, omit, scalar, set, withText } from '../../../src/core/yaml/tree.js'

function edited(text, change, isDisposable) {
  const bytes = Buffer.from(text)
  const draft = withTreeChanged(unchangedDraft(decode('a.yml', bytes)), change, isDisposable)
  return String(bytesOfDraft(draft, bytes))
}

const inA = change => root => set(root, 'a', change(get(root, 'a')))
const withItems = change => inA(list => ({ ...list, items: change(list.items) }))
const withoutB = inA(map => omit(map, 'b'))
const SHA = 'c'.repeat(40)

describe.each(['\n', '\r\n'])('with the line ending %j', ending => {
  test.each([
    [
      'a removed key leaves the comments above, beside and within it',
      'a:\n  x: 1\n\n  # Above.\n\n  b: # Beside.\n      # Within.\n      c: 1\n  y: 2\n',
      withoutB,
      'a:\n  x: 1\n\n  # Above.\n\n  # Beside.\n  # Within.\n  y: 2\n'
    ],
    [
      'a comment that is left does not become a line of the script before it',
      'a:\n  x: |\n    make\n  b:\n    # Within.\n    c: 1\n',
      withoutB,
      'a:\n  x: |\n    make\n  # Within.\n'
    ],
    [
      'of two equal comments, the one that goes is written again',
      'a:\n  b: 1 # Why?\n  x: 1 # Why?\n',
      withoutB,
      'a:\n  # Why?\n  x: 1 # Why?\n'
    ],
    [
      'the version after a commit goes with its line, and a sentence stays',
      `a:\n  x: 1\n  b:\n    - o/r@${SHA} # v1.2.0\n    - o/s@${SHA} # Held for the old API.\n`,
      withoutB,
      'a:\n  x: 1\n  # Held for the old API.\n'
    ],
    [
      'a new first item goes above the comment of the old one',
      'a:\n  # About one.\n  - one\n',
      withItems(items => [scalar('zero'), ...items]),
      'a:\n  - zero\n  # About one.\n  - one\n'
    ],
    [
      'an item that moves takes its comment along',
      'a:\n  # About one.\n  - one\n  - two\n',
      withItems(([one, two]) => [two, { ...one, span: { ...one.span } }]),
      'a:\n  - two\n  # About one.\n  - one\n'
    ],
    [
      'a key with no value keeps the comments under it when it gets one',
      'a: # Beside.\n  # b: off\nz: 1\n',
      inA(({ comment }) => ({ ...mapping([entry('c', scalar(1))]), comment })),
      'a: # Beside.\n  c: 1\n  # b: off\nz: 1\n'
    ],
    [
      'a comment far under a key with no value does not become a line of its new script',
      'a:\n      # b: off\n',
      inA(() => mapping([entry('c', scalar('one\ntwo\n'))])),
      '# b: off\na:\n  c: |\n    one\n    two\n'
    ],
    [
      'a comment stays where it is when the new item merely lacks it',
      'a:\n  # One.\n\n  # Two.\n  - one\n',
      withItems(([{ span }]) => [scalar('two', span), scalar('three')]),
      'a:\n  # One.\n\n  # Two.\n  - two\n  - three\n'
    ],
    [
      'blank lines do not join a script that keeps its last ones',
      'a:\n  x: |+\n    make\n  b: 1\n\n  y: 2\n',
      withoutB,
      'a:\n  x: |+\n    make\n  y: 2\n'
    ],
    [
      'a key that a merge key brings is removed by writing the others out',
      'x: &x {b: 1, c: 2}\na:\n  <<: *x # Shared.\n  d: 3\n',
      withoutB,
      'x: &x {b: 1, c: 2}\n# Shared.\na:\n  c: 2\n  d: 3\n'
    ],
    [
      'the old comment beside a map goes above that map, not above the last key that changed in it',
      'a: # Old.\n  b: 1\n',
      inA(map => ({ ...set(map, 'b', scalar(2)), comment: '# New.' })),
      '# Old.\na: # New.\n  b: 2\n'
    ],
    [
      'a key is added after a last line that has no ending',
      'z: 0\na: 1 # Last.',
      root => set(root, 'b', scalar(2)),
      'z: 0\na: 1 # Last.\nb: 2\n'
    ],
    [
      'a map that is emptied keeps its comments under its key',
      'a:\n  # Above.\n  b: 1\nz: 1\n',
      withoutB,
      'a: {}\n  # Above.\nz: 1\n'
    ],
    [
      'a value that is replaced keeps the comment beside it',
      'a: 1   # Beside.\n',
      inA(() => scalar(2)),
      'a: 2   # Beside.\n'
    ],
    [
      'a new comment beside a value pushes the old one up',
      'a: 1 # Old.\n',
      inA(() => ({ ...scalar(2), comment: '# New.' })),
      '# Old.\na: 2 # New.\n'
    ],
    [
      'a list in brackets keeps the comment of a removed item',
      'a: [\n  one, # First.\n  two # Second.\n ]\n',
      withItems(items => items.slice(1)),
      '# First.\na:\n  - two # Second.\n'
    ],
    [
      'brackets are opened for a comment inside them',
      'a: {b: {c: 1}, d: 2}\n',
      inA(map => set(map, 'b', set(get(map, 'b'), 'c', { ...scalar(1), comment: '# New.' }))),
      'a:\n  b:\n    c: 1 # New.\n  d: 2\n'
    ],
    [
      'comments are added beside and below a list, whose items are not written again',
      'a:\n    -   one\nz: 1\n',
      inA(list => ({ ...list, comment: '# Beside.', below: ['# Below.'] })),
      'a: # Beside.\n    -   one\n    # Below.\nz: 1\n'
    ],
    [
      'a comment is added beside a script',
      'a: |\n  make\n',
      inA(script => ({ ...withText(script, 'make all\n'), comment: '# New.' })),
      'a: | # New.\n  make all\n'
    ],
    [
      'the top of the file stays there when a key is put first',
      '# Top.\n# More.\na: 1\n',
      root => ({ ...root, entries: [entry('first', scalar(0)), ...root.entries] }),
      '# Top.\n# More.\nfirst: 0\na: 1\n'
    ],
    [
      'a file that is all in brackets keeps the comment of a removed key',
      '{a: 1, # Beside.\n b: 2}\n',
      root => omit(root, 'a'),
      '# Beside.\nb: 2\n\n'
    ]
  ])('%s', (_, text, change, expected) => {
    expect(edited(text.replaceAll('\n', ending), change)).toBe(expected.replaceAll('\n', ending))
  })
})

test('a disposable comment goes only with what it stands on', () => {
  const text = 'a:\n  # Old.\n  x: 1\n  # Old.\n  # Kept.\n  b: 1 # Old.\n'
  expect(edited(text, withoutB, comment => comment === '# Old.')).toBe('a:\n  # Old.\n  x: 1\n  # Kept.\n')
})
