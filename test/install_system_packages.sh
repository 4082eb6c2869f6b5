#!/usr/bin/env bash
# Installs the Debian packages that the tests need, and any named as arguments, if they are missing.
set -euo pipefail

wanted=(
  arduino-core-avr arduino-builder gcc-avr avr-libc # compile the firmware
  libsimavr-dev libelf-dev pkg-config               # run it on a simulated chip
  cmake ninja-build g++                             # compile the ROS interfaces
  liburdfdom-tools libsdformat-dev ignition-tools   # check the Gazebo files
  "$@"
)

carry_on_without() {
  echo "Not installed ($1): ${*:2}. The tests that need them will not run." >&2
}

if ! command -v apt-get >/dev/null; then
  echo "There is no apt-get here. The tests need your system's packages for: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  state=$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $state == installed ]] || missing+=("$package")
done
((${#missing[@]})) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null || ! sudo true; then
    carry_on_without "it takes root" "${missing[@]}"
    exit 0
  fi
  apt=(sudo "${apt[@]}")
fi

echo "Installing system packages for the tests: ${missing[*]}"
"${apt[@]}" update || echo "apt-get update failed; using the package lists as they are." >&2
available=()
for package in "${missing[@]}"; do
  if [[ $(LC_ALL=C apt-cache policy "$package") =~ Candidate:\ [0-9] ]]; then
    available+=("$package")
  else
    carry_on_without "this system has no such package" "$package"
  fi
done
((${#available[@]} == 0)) || "${apt[@]}" install --no-install-recommends "${available[@]}" >/dev/null
