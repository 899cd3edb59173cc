// What the job that finds the changed files runs. It is the same in every workflow, since all that varies
// comes through variables. It needs no program but git, and keeps to what bash 3.2, that of macOS, has.
// `workflow/path-filters.ts` reads patterns in the same way. Its text counts for drift, so after a change here the old text
// must still be taken as fresh: see `first-finder.ts`.

/** A self-hosted runner keeps its workspace, and a later checkout in the same folder would stay sparse and partial. */
export const CHECKOUT_FOLDER = '.changed-paths'

export const PATHS_SCRIPT = String.raw`# A job is left out only by the output "false", so in doubt it runs.
export LC_ALL=C MSYS_NO_PATHCONV=1
everything() { echo "Every job runs: $1."; exit 0; }
fetch() { git fetch --quiet --no-tags --no-recurse-submodules --filter=blob:none --depth="$1" origin "@{@:2}" || true; }
compare_with_merge_base() {
  local head; head=$(git rev-parse HEAD)
  fetch 200 "+$BASE:refs/base" "$head"
  BASE=$(git merge-base refs/base HEAD) || everything 'the base cannot be found'
  [[ $BASE != "$head" ]] || everything 'the base has this commit already'
}

[[ $EVENT =~ ^(push|pull_request|merge_group)$ ]] || everything "the event is $EVENT"
[[ -n $BASE ]] || everything 'the event names no base'
cd ${CHECKOUT_FOLDER}
case $EVENT in
  push)
    [[ $REF != refs/tags/* ]] || everything 'this is a tag'
    [[ $BASE == *[!0]* ]] || everything 'the branch is new'
    fetch 1 "$BASE" ;;
  pull_request)
    # GitHub checks out the merge, whose first parent is the base as it is now.
    if [[ -n $TIP && $(git rev-parse --quiet --verify 'HEAD^2') == "$TIP" ]]; then BASE='HEAD^1'; else compare_with_merge_base; fi ;;
  merge_group)
    # The base is the queue's branch, since the checks of the last entry can decide for those ahead of it.
    compare_with_merge_base ;;
esac
cd .git
git diff-tree -r -z --raw --no-renames --ignore-submodules=none "$BASE" HEAD -- >changed.z || everything 'the base is gone'
while IFS= read -r -d '' modes && IFS= read -r -d '' file; do
  file=@{file//$'\n'/$'\t'}
  printf '%s\n' "$file"
  if [[ $modes == *[:\ ]160000\ * ]]; then printf '%s/\n' "$file" >&3; fi
done <changed.z >changed 3>submodules

search() { [[ -s $1 ]] && git grep --no-index --text --quiet --extended-regexp "@{@:2}" --and -e . -- "$1"; }
# Fails if these patterns take no changed file. The last one that matches a file decides.
# Git shows no files of a submodule, so "beneath" asks whether a pattern could match any file in that folder.
next=$'^([*][*]|[[][^]]*]|[\\]?.[\200-\277]*)'
matches() {
  local rest join regex piece last test=(-e '^$') beneath=(-e '^$') folders
  for rest; do
    join=(--or) regex='' last=/ folders=(-e '^$')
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
      if [[ $piece == / || $piece == '**' ]]; then folders+=(-e "^$regex\$"); fi
    done
    test=('(' "@{test[@]}" "@{join[@]}" -e "^$regex\$" ')')
    if [[ $join == --or ]]; then beneath=('(' "@{beneath[@]}" "@{folders[@]}" ')')
    elif [[ $last == '**' ]]; then beneath=('(' "@{beneath[@]}" "@{join[@]}" -e "^$regex\$" ')'); fi
  done
  # A status above 1 is an error, which counts as a match.
  search changed "@{test[@]}" || (($? != 1)) || search submodules "@{beneath[@]}" || (($? != 1))
}

if matches "$WORKFLOW"; then everything 'the workflow itself changed'; fi
patterns=()
while IFS= read -r line; do
  if [[ $line == '  '* ]]; then patterns+=("@{line:2}"); continue; fi
  if ((@{#patterns[@]})); then
    if matches "@{patterns[@]}"; then result=true; else result=false; fi
    echo "$name: $result"
    echo "$name=$result" >>"$GITHUB_OUTPUT"
  fi
  name=@{line%:} patterns=()
done <<<"$PATHS"$'\n'
`.replaceAll('@{', '${')
