#!/usr/bin/env bash
# Installs the last commit in two empty folders, from `npm pack` and from a git URL, and uses it as a stranger would.
# It needs the npm registry, so it is not part of `npm test`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git clone --quiet "$root" "$work/clone"
git -C "$work/clone" checkout --quiet "$(git -C "$root" rev-parse HEAD)"
(cd "$work/clone" && npm ci --silent && npm pack --silent --pack-destination "$work")
tarballs=("$work"/pimc-*.tgz)

for from in "${tarballs[0]}" "git+file://$work/clone#$(git -C "$root" rev-parse HEAD)"; do
  echo "== $from"
  cd "$(mktemp -d "$work/a user XXXX")"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent "$from"
  du -sh node_modules
  for example in blur gemv dgemm; do
    npx pimc run "$(npx pimc examples "$example")" --report "$example.html" | grep -E '^(target|check +exact)'
  done
  npx pimc run blur.pim -o blurred.png >/dev/null
  npx pimc run blur.pim -t amc -i blurred.png | grep -E '^check +exact'
  npx pimc sweep gemv.pim --ordering fence,orderlight --plot plot.png
  npm install --silent typescript@5
  cp "$root/test/package/consumer.ts" .
  npx tsc --strict --module nodenext --target es2022 consumer.ts
  node consumer.js
done
echo 'Both installations work.'
