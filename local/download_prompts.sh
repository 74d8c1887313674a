#!/usr/bin/env bash
# Usage: download_prompts.sh LANGUAGE FOLDER
# Fetches Asterisk's prompts from Debian's packages, or else from Asterisk's own site. Needs no root.
set -euo pipefail
language=$1
folder=$2
packages=("asterisk-core-sounds-$language" "asterisk-core-sounds-$language-wav")
archive=https://downloads.asterisk.org/pub/telephony/sounds/releases/asterisk-core-sounds-$language-wav-1.6.1.tar.gz

from_site() {
  curl --fail --silent --show-error --location --connect-timeout 20 "$archive" | tar -xz -C "$folder"
}

"$(dirname "$0")/../utils/unpack_debian.sh" "${packages[@]}" "$folder" || from_site
