#!/bin/sh
# Cross-builds the kernels for 64-bit Arm, runs them under qemu-user, and compares their bits with
# this machine's. Needs Debian's gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.
# SLEEF for Arm is unpacked into the build folder, so this needs no root and installs nothing.
# Usage: tests/kernels/neon.sh [BUILD_FOLDER]
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "${1:-$root/build/neon}"
cd "${1:-$root/build/neon}"

for tool in aarch64-linux-gnu-gcc qemu-aarch64; do
    if ! command -v "$tool" >/dev/null; then
        echo "neon.sh: no $tool; install gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user" >&2
        exit 1
    fi
done

arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt" \
        -o Dir::State::status=/dev/null -o APT::Sandbox::User="$(id -un)" "$@"
}

if [ ! -d sleef ]; then
    mkdir -p apt/lists/partial
    arm_apt update
    arm_apt download libsleef-dev libsleef3
    for package in libsleef*_arm64.deb; do
        dpkg-deb --extract "$package" unpacked
    done
    mv unpacked sleef
fi

build() {
    folder=$1
    shift
    cmake -S "$root" -B "$folder" -DBUFFON_KERNELS_ONLY=ON -DBUFFON_WERROR=ON "$@" >/dev/null
    cmake --build "$folder" --parallel 2 >/dev/null
}

libraries=$PWD/sleef/usr/lib/aarch64-linux-gnu
build host
build arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DSLEEF_LIBRARY="$libraries/libsleef.so" \
    -DSLEEF_INCLUDE_DIR="$PWD/sleef/usr/include/aarch64-linux-gnu"

host/kernel_digests auto >host.txt
for isa in neon scalar; do
    qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" \
        arm/kernel_digests "$isa" >"$isa.txt"
    diff host.txt "$isa.txt"
    echo "Arm's $isa kernels give this machine's bits in all $(wc -l <host.txt) digests."
done
