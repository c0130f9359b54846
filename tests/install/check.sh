#!/usr/bin/env bash
# Uses Buffon as its users get it, away from the checkout: installed, from its Debian package, and
# fetched by git into another project.
#   tests/install/check.sh BUILD_FOLDER
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
build=$(cd "$1" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The clients print the Black-Scholes prices at three strikes.
check_client() {
    "$@" | awk 'BEGIN { truth[90] = 16.6994; truth[100] = 10.4506; truth[110] = 6.0401 }
                { print; good += ($2 - truth[$1])^2 < 0.003^2 } END { exit good != 3 }'
}

check_program() {
    "$1" run "$2/asian.yaml" --replications 1e6 --json -o /dev/null | python3 -c '
import json, sys
price = json.load(sys.stdin)["estimates"]["price"]
sys.exit(abs(price["value"] - 5.83685) > 4 * price["stderr"])'
}

build_with_cmake() {
    local folder=$1
    shift
    cmake -S "$examples/library" -B "$folder" -G Ninja --log-level=WARNING "$@"
    cmake --build "$folder" | tail -n 20
}

check_prefix() {
    local prefix=$1 flags
    examples=$prefix/share/doc/buffon/examples
    check_program "$prefix/bin/buffon" "$examples"
    test -s "$prefix/share/man/man1/buffon.1" -a -s "$prefix/share/bash-completion/completions/buffon"

    PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name buffon.pc)")
    export PKG_CONFIG_PATH
    read -ra flags <<< "$(pkg-config --cflags --libs buffon)"
    flags+=("-Wl,-rpath,$(pkg-config --variable=libdir buffon)")
    cc -o c-client "$examples/library/client.c" "${flags[@]}" -lm
    check_client ./c-client
    gfortran -o fortran-client "$prefix/include/buffon.f90" "$examples/library/client.f90" "${flags[@]}"
    check_client ./fortran-client

    build_with_cmake "$prefix-client" -DCMAKE_PREFIX_PATH="$prefix"
    check_client "$prefix-client/client"
}

echo "--- cmake --install"
cmake --install "$build" --prefix "$scratch/installed" > /dev/null
check_prefix "$scratch/installed"

echo "--- the Debian package"
cpack --config "$build/CPackConfig.cmake" -B "$scratch/package"
dpkg-deb --field package/buffon_*.deb Depends | grep libhdf5
dpkg-deb --extract package/buffon_*.deb unpacked
check_prefix "$scratch/unpacked/usr"

# A repository of the files as they stand. The project's fast maths must not reach Buffon's bits.
echo "--- fetched by git"
git init -q -b main origin
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null -T - -c | tar -C origin -x
git -C origin add -A
git -C origin -c user.name=test -c user.email=test@localhost commit -qm "The tree under test"
build_with_cmake fetched -DBUFFON_URL="file://$scratch/origin" -DCMAKE_C_FLAGS=-ffast-math
check_client fetched/client
check_program fetched/_deps/buffon-build/buffon "$examples"
for program in fetched/_deps/buffon-build/buffon installed/bin/buffon; do
    "$program" run "$examples/asian.yaml" --replications 1e5 --json -o /dev/null |
        python3 -c 'import json, sys; print(json.load(sys.stdin)["estimates"])'
done | uniq | awk '{ print } END { exit NR != 1 }'
