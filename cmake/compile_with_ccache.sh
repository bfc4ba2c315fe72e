#!/usr/bin/env bash
# Runs a compiler under ccache, set up so that different checkouts share their objects.
# Usage: compile_with_ccache.sh SOURCE_FOLDER COMPILER ARGUMENT...
set -euo pipefail
root=$1
shift

# ccache's manual asks for this sloppiness where headers are precompiled.
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1 CCACHE_SLOPPINESS=pch_defines,time_macros
export CCACHE_PCH_EXTSUM=1
ccache "$@"

# GCC never writes the same precompiled header twice, so ccache is to hash a .sum file in its place.
# That file covers what the header was made from: the command, and the files that it read.
output='' dependencies='' previous=''
for argument; do
  case $previous in
    -o) output=$argument ;;
    -MF) dependencies=$argument ;;
  esac
  previous=$argument
done
[[ $output == *.gch && -f $dependencies ]] || exit 0
mapfile -t inputs < <(sed -e 's/^[^ ]*://' -e 's/\\$//' "$dependencies" | xargs printf '%s\n')
{
  echo "${*//"$root"/}"
  cat -- "${inputs[@]}"
} | sha256sum >"$output.sum"
