#!/usr/bin/env bash
# Sourced by the scripts that build, from the top of the checkout. It decides where the compiler and the
# libraries come from (docs/systems.md), and sets:
#   build     the build folder: SOURCESCOPE_BUILD, or build
#   packages  system or conda: SOURCESCOPE_PACKAGES, or what the build folder has used, or what suits this system
#   tools     the folder of cmake and ctest with its slash, or nothing for those in PATH

build=$(realpath -m "${SOURCESCOPE_BUILD:-build}")
environment=$(pwd -P)/build-environment

conda_program() { type -P micromamba || type -P mamba || type -P conda; }

suited_packages() {
  if [[ -f $build/CMakeCache.txt ]]; then
    if grep -qF "$environment" "$build/CMakeCache.txt"; then echo conda; else echo system; fi
  elif ! conda_program >/dev/null; then
    echo system
  elif grep -qsx VERSION_CODENAME=bookworm /etc/os-release && scripts/install-packages --possible build; then
    echo system
  else
    echo conda
  fi
}

# The copy of environment.yml is made last, so an installation that was cut short is begun again.
install_environment() {
  local program
  ! cmp -s environment.yml "$environment/environment.yml" || return 0
  if ! program=$(conda_program); then
    echo "error: The packages from conda-forge need micromamba, mamba or conda in PATH. None of them needs root." >&2
    return 1
  fi
  echo "Installing the compiler and the libraries from conda-forge into $environment" >&2
  rm -rf "$environment"
  "$program" env create --yes --prefix "$environment" --file environment.yml >&2
  cp environment.yml "$environment"
}

packages=${SOURCESCOPE_PACKAGES:-$(suited_packages)}
# shellcheck disable=SC2034
case $packages in
  system) tools= ;;
  conda) tools=$environment/bin/ ;;
  *)
    echo "error: SOURCESCOPE_PACKAGES must be system or conda, and is $packages." >&2
    exit 2
    ;;
esac
