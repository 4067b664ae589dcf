#!/usr/bin/env bash
# build_libewf.sh FOLDER: builds a libewf that writes Ex01 as FOLDER/libewf.so, for LIBEWF to name.
# Debian's is too old for that and PyPI's wheel only reads, but PyPI's source has the whole library.
set -euo pipefail
mkdir -p "${1:?give a folder}"
cd "$1"
[ ! -f libewf.so ] || exit 0
pip download --quiet --disable-pip-version-check --no-deps --no-binary libewf-python libewf-python
tar -xzf libewf*.tar.gz --strip-components 1
./configure --quiet --prefix "$PWD/installed" --disable-static --disable-nls --without-libfuse --without-openssl CFLAGS=-O1 >/dev/null
for folder in $(sed -n '/^SUBDIRS/,/^[[:space:]]*libewf /p' Makefile.am | grep -o '\<lib[a-z0-9]*'); do
    make --silent -j2 -C "$folder" >/dev/null
done
cp libewf/.libs/libewf.so libewf.so
