#!/usr/bin/env bash
# Usage: unpack_debian.sh PACKAGE... FOLDER
# Downloads Debian packages and unpacks their files into FOLDER. Installs nothing, and needs no root.
set -euo pipefail
folder=$(cd "${!#}" && pwd)
set -- "${@:1:$#-1}"
type apt-get dpkg-deb >/dev/null
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if ! apt-get download "$@"; then
  # The system's package lists may be old or absent, and only root may update them. Keep our own.
  mkdir -p lists/partial cache
  own=(-o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch/cache")
  apt-get "${own[@]}" update
  apt-get "${own[@]}" download "$@"
fi
for package in ./*.deb; do
  dpkg-deb -x "$package" "$folder"
done
