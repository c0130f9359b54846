#!/usr/bin/env bash
# Fuzzes one reader with libFuzzer, under ASan and UBSan. It needs clang and its runtime.
#   tests/fuzz/run.sh job|model|table [SECONDS] [LIBFUZZER OPTION]...
# What it finds lands in build-fuzz/TARGET/. Once mended, it becomes a test of that reader.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=$1
# Not pointer-overflow, by which clang objects to adding 0 to the items of an empty list.
sanitizers="-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=pointer-overflow"
cmake -S . -B build-fuzz -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER=clang -DBUFFON_MPI=OFF \
    -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_FLAGS="-O1 -g1 $sanitizers -fno-sanitize-recover=all"
cmake --build build-fuzz --target fuzzer
mkdir -p "build-fuzz/$target/corpus"
python3 -B tests/fuzz/seeds.py "$target" "build-fuzz/$target/corpus"
find examples -name '*.csv' -exec cp {} "build-fuzz/$target" \;
cd "build-fuzz/$target"
FUZZ_TARGET=$target ../tests/fuzz/fuzzer corpus -dict=corpus.dict -max_len=4096 -timeout=120 \
    -rss_limit_mb=4096 -entropic_scale_per_exec_time=1 -print_final_stats=1 \
    -max_total_time="${2:-600}" "${@:3}"
