#!/usr/bin/env bash
# Releases the checked-out branch as the given version. The Release workflow runs it.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-}
major=v1
if ! [[ v$version =~ ^$major\.[0-9]+\.[0-9]+(-[0-9A-Za-z.]+)?$ ]]; then
  echo "\"$version\" is not a version of $major, such as 1.4.0 or 1.4.0-rc.1." >&2
  exit 1
fi

# The bundle holds the version.
npm version "$version" --no-git-tag-version --allow-same-version
npm run bundle
bash .ci/run

git add --all
git -c user.name='github-actions[bot]' -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
  commit --allow-empty --message "Release $version"
git tag "v$version"
git push --atomic origin HEAD "v$version"

if [[ $version == *-* ]]; then
  gh release create "v$version" --verify-tag --generate-notes --prerelease
else
  gh release create "v$version" --verify-tag --generate-notes
  # Last, since this is what reaches every user.
  git push --force origin "HEAD:refs/tags/$major"
fi
