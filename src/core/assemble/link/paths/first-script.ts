// The script of the first form of the job that finds the changed files. It is only compared with, so never change it.

export const FIRST_SCRIPT = String.raw`# A job is left out only by the output "false", so in doubt it runs.
export LC_ALL=C MSYS_NO_PATHCONV=1
everything() { echo "Every job runs: $1."; exit 0; }
fetch() { git fetch --quiet --no-tags --no-recurse-submodules --filter=blob:none --depth="$1" origin "@{@:2}" || true; }

case $EVENT in
  push | merge_group)
    [[ $REF != refs/tags/* ]] || everything 'this is a tag'
    [[ $BASE == *[!0]* ]] || everything 'the branch is new'
    fetch 1 "$BASE" ;;
  pull_request)
    # GitHub checks out the merge, whose first parent is the base as it is now.
    if [[ -n $TIP && $(git rev-parse --quiet --verify 'HEAD^2') == "$TIP" ]]; then BASE='HEAD^1'; else
      fetch 200 "$BASE" "$(git rev-parse HEAD)"
      BASE=$(git merge-base "$BASE" HEAD) || everything 'the base cannot be found'
    fi ;;
  *) everything "the event is $EVENT" ;;
esac
cd "$(git rev-parse --git-dir)"
git diff-tree -r -z --name-only --no-renames --ignore-submodules=none "$BASE" HEAD -- >changed.z || everything 'the base is gone'
while IFS= read -r -d '' file; do printf '%s\n' "@{file//$'\n'/$'\t'}"; done <changed.z >changed

# Fails with 1 if these patterns take no changed file. The last one that matches a file decides.
next=$'^([*][*]|[[][^]]*]|[\\]?.[\200-\277]*)'
matches() {
  local rest join regex piece last test=(-e '^$')
  for rest; do
    join=(--or) regex='' last=/
    if [[ $rest == '!'* ]]; then join=(--and --not) rest=@{rest:1}; fi
    while [[ $rest =~ $next ]]; do
      piece=@{BASH_REMATCH[0]} rest=@{rest:@{#BASH_REMATCH[0]}}
      case $piece in
        '**') if [[ $last$rest == //* && $rest != /[?+]* ]]; then regex+='(.*/)?' rest=@{rest:1} piece=/; else regex+='.*'; fi ;;
        '*') regex+='[^/]*' ;;
        [?+] | '['*) regex+=$piece ;;
        *)
          [[ $piece != \\?* ]] || piece=@{piece:1}
          if [[ '.[\()*+?{|^$' == *"$piece"* ]]; then regex+=\\$piece; elif [[ $piece == ? ]]; then regex+=$piece; else regex+="($piece)"; fi ;;
      esac
      last=$piece
    done
    test=('(' "@{test[@]}" "@{join[@]}" -e "^$regex\$" ')')
  done
  git grep --no-index --text --quiet --extended-regexp "@{test[@]}" --and -e . -- changed
}

if matches "$WORKFLOW"; then everything 'the workflow itself changed'; fi
patterns=()
while IFS= read -r line; do
  if [[ $line == '  '* ]]; then patterns+=("@{line:2}"); continue; fi
  if ((@{#patterns[@]})); then
    if matches "@{patterns[@]}" || (($? != 1)); then result=true; else result=false; fi
    echo "$name: $result"
    echo "$name=$result" >>"$GITHUB_OUTPUT"
  fi
  name=@{line%:} patterns=()
done <<<"$PATHS"$'\n'
`.replaceAll('@{', '${')
