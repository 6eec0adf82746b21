#!/bin/sh
# Installs or upgrades xlplan and its Excel add-in for this user:  sh installer/macos.sh [--remove]
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
home="$HOME/.local/share/xlplan"
link="$HOME/.local/bin/xlplan"

fail() {
  echo "xlplan: $1" >&2
  exit 2
}

case "${1:-}" in
"") ;;
--remove)
  [ -d "$home" ] || fail "It is not installed in $home."
  "$home/current/bin/xlplan" addin remove || fail "The add-in could not be removed. Install again, then remove."
  [ "$(readlink "$link")" != "$home/current/bin/xlplan" ] || rm "$link"
  rm -rf "$home/current" "$home/a" "$home/b"
  rmdir "$home" 2>/dev/null || true
  echo "Removed xlplan. Your workbooks and results stay."
  exit
  ;;
*) fail "The only option is --remove." ;;
esac

for python in python3.13 python3.12 python3.11 python3 ""; do
  [ -n "$python" ] || fail "Install Python 3.11 or later from https://www.python.org/downloads/ and run this again."
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then break; fi
done

# A virtual environment cannot be moved, so two places take turns, and a failed upgrade leaves the old one working.
new=a old=b
[ "$(readlink "$home/current")" != a ] || new=b old=a
give_up() {
  rm -rf "${home:?}/$new"
  fail "Nothing was changed. The reason is above."
}
echo "Installing xlplan. This takes a few minutes."
"$python" -m venv --clear "$home/$new" || give_up
"$home/$new/bin/python" -m pip install --quiet "$checkout" || give_up
code=0
"$home/$new/bin/xlplan" addin install || code=$?
[ "$code" -le 1 ] || give_up # 1: it is in place, but its check found a problem
ln -sfn "$new" "$home/current"
rm -rf "${home:?}/$old"
mkdir -p "$(dirname "$link")"
ln -sf "$home/current/bin/xlplan" "$link"
echo "The command is $link"
exit "$code"
